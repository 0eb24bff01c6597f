from pathlib import Path

import pandas as pd
import pytest

from rantau.errors import InputError
from rantau.projection import project
from rantau.tables import read_scenario
from rantau.tables.paths import book_root

FROZEN = Path(__file__).parents[1] / "stored" / "scenario_version_1.toml"
DECK = book_root() / "data" / "examples" / "yogyakarta.prn"


def edited(tmp_path, source, old, new):
    text = source.read_text()
    assert old in text
    (tmp_path / "input").write_text(text.replace(old, new, 1))
    return read_scenario(tmp_path / "input")


def test_version_1_keeps_its_meaning():
    scenario = read_scenario(FROZEN)
    assert (scenario.start_year, scenario.end_year) == (2000, 2035)
    assert scenario.population.at[75, "male"] == pytest.approx(39_050)
    assert scenario.tfr[2005] == 1.4041
    assert scenario.life_expectancy.at[2030, "female"] == 78.71
    assert scenario.fertility_pattern[2030][40] == 0.0884
    assert scenario.net_migration[2030].at[20, "male"] == 49.5
    closed, replacing = scenario.variants.values()
    assert not closed.net_migration[2000].any(axis=None)
    assert (closed.tfr[2005], replacing.tfr[2005]) == (1.4041, 2.1)


@pytest.mark.parametrize("source", [FROZEN, DECK])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_both_formats_agree_however_they_are_saved(tmp_path, source, encoding):
    (tmp_path / "a.toml").write_bytes(source.read_text().replace("\n", "\r\n").encode(encoding))
    found = project(read_scenario(tmp_path / "a.toml")).population
    pd.testing.assert_frame_equal(found, project(read_scenario(FROZEN)).population)


def test_migration_is_by_current_age_unless_the_file_says_otherwise(tmp_path):
    changed = edited(tmp_path, FROZEN, "fertility]\ntfr = 2.1", 'migration]\nage = "End"')
    variant = changed.variants["replacement fertility"]
    assert (changed.migration_age, variant.migration_age) == (None, "end")
    men = project(variant).population["male"]
    closed = project(changed.variants["no migration"]).population["male"]
    gain = 5 * 49.5 / 1000 * (men[2000, 20] + men[2005, 20]) / 2
    assert men[2005, 20] - closed[2005, 20] == pytest.approx(gain)


def test_a_variant_may_bring_its_own_survival_ratios(tmp_path):
    own = f"mortality.survival]\nmale = {[0.9] * 17}\nfemale = {[[0.5] * 17] * 7}"
    variant = edited(tmp_path, FROZEN, "fertility]\ntfr = 2.1", own).variants[
        "replacement fertility"
    ]
    found = project(variant).population.at[(2005, 5), "female"]
    assert found == pytest.approx(96_310 * 0.5 * (1 + 2.5 * (6.28 + 0.07) / 1000))


@pytest.mark.parametrize(
    ("source", "old", "new", "message"),
    [
        (FROZEN, "version = 1", "version = 2\nnew = 1", "line 3: version is 2, but"),
        (FROZEN, "version = 1", "", "version = 1"),
        (FROZEN, "female = [", "femal = [", "line 15: population.femal .* mean female"),
        (FROZEN, "tfr = 2.1", "tfrr = 2.1", r"line \d+: variants.replacement fertility.fertility"),
        (FROZEN, "1.4582", "1,4582", "fertility.tfr has 8 entries"),
        (FROZEN, "99.71", '"99.710"', "line 11: population.male has '99.710'"),
        (FROZEN, '"thousands"', '"ten thousands"', "population.unit must be"),
        (FROZEN, "version = 1", "version = true", "version is True"),
        (FROZEN, "version = 1", 'VERSION = "2"', "line 3: version is 2, but"),
        (FROZEN, "fertility]\ntfr = 2.1", "migration]\nage = 5", r"line \d+: .*age must be .cur"),
        (FROZEN, "99.71", "nan", "has nan"),
        (FROZEN, "5.82, ", "", "16 values by age, not 15"),
        (FROZEN, "start_year = 2000", "", "start_year is missing"),
        (FROZEN, "[fertility]", "[fertility", "line 21"),
        (DECK, "FEND", "SEXRATIO 105", "line 23: unknown card 'SEXRATIO"),
        (DECK, "FEND", "MORTALITY", "line 23: card MORTALITY repeats line 11"),
        (DECK, "WEST", "SOUTH", "line 1: card SOUTH"),
        (DECK, "96.31", "96.3l", "line 5: card INIT.F.A: '96.3L'"),
        (DECK, "96.31", "", "line 5: card INIT.F.A: 6 values"),
        (DECK, "78,71", "", "line 12: card MORT.EZ.F: 6 values"),
        (DECK, "FERDIST2.1", "FERDIST2.2", "both cover period 3"),
        (DECK, "RATES\n", "", "needs the card RATES"),
        (DECK, "HALT", "HALT\nWEST", "WEST follows the end"),
    ],
)
def test_a_fault_is_named_with_its_place(tmp_path, source, old, new, message):
    with pytest.raises(InputError, match=message):
        edited(tmp_path, source, old, new)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        *(("version = 1", f"version = {one}") for one in ('"1"', "1.0", '"1.0"')),
        *(('"thousands"', f'"{unit}"') for unit in ("THOUSANDS", " Thousand", "ribu jiwa")),
        ("start_year = 2000", 'start_year = "2000"'),
        ("start_year = 2000", "Start_Year = 2000.0"),
        ("[fertility]", "[FERTILITY]"),
        ("tfr = 2.1", 'TFR = "2.1"'),
        ("99.71", '"99,71"'),
    ],
)
def test_a_spelling_with_one_meaning_is_no_fault(tmp_path, old, new):
    scenario = edited(tmp_path, FROZEN, old, new)
    assert scenario.start_year == 2000 and isinstance(scenario.start_year, int)
    assert scenario.population.equals(read_scenario(FROZEN).population)
    assert scenario.population.at[0, "male"] == pytest.approx(99_710)
    assert set(scenario.variants["replacement fertility"].tfr) == {2.1}


def test_a_deck_that_stops_before_migration_says_so(tmp_path):
    (tmp_path / "input").write_text(DECK.read_text().partition("MIGRATION")[0])
    assert "no MIGR cards, so no migration" in read_scenario(tmp_path / "input").notes
