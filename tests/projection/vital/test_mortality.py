import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rantau.errors import InputError
from rantau.projection import west_level, west_life_expectancy, west_survival
from rantau.projection.cohort.indicators import life_expectancy
from rantau.projection.vital.mortality import west_imr
from rantau.projection.vital.west import repaired_survival

SEXES = ["male", "female"]


@pytest.fixture(scope="module")
def full(validation):
    table = pd.read_csv(validation / "coale_demeny_west_25_levels.csv")
    return {(sex.lower(), level): rows for (sex, level), rows in table.groupby(["sex", "level"])}


@pytest.mark.parametrize("sex", SEXES)
@pytest.mark.parametrize(("open_age", "error"), [(60, 0.0005), (75, 0.002), (80, 0.006)])
def test_survival_matches_the_full_west_tables(full, sex, open_age, error):
    for level in range(15, 26):
        years = full[sex, level]["Lx"].to_numpy()
        lived = np.r_[5, years[:2].sum(), years[2:]]
        n = open_age // 5 + 1
        ratios = west_survival(sex, level, open_age=open_age)
        assert list(ratios.index) == list(range(-5, open_age + 1, 5))
        np.testing.assert_allclose(ratios.iloc[:-1], lived[1 : n + 1] / lived[:n], atol=4e-5)
        assert ratios[open_age] == pytest.approx(lived[n + 1 :].sum() / lived[n:].sum(), abs=error)


@pytest.mark.parametrize("sex", SEXES)
def test_the_printed_imr_is_the_death_rate_under_one_not_the_probability(full, sex):
    for level in range(15, 26):
        infant = full[sex, level].iloc[0]
        assert west_imr(sex, level) == pytest.approx(1000 * infant["mx"], abs=0.025)
        assert west_life_expectancy(sex, level) == pytest.approx(infant["ex"], abs=0.01)
    assert west_imr(sex, 15) > 1000 * full[sex, 15]["qx"].iloc[0] + 5


@pytest.mark.parametrize("sex", SEXES)
def test_the_extensions_are_nearer_outside_tables_than_the_nearest_printed_level(
    validation, full, sex
):
    un = pd.read_csv(validation / "west_extended_un.csv").query("sex == @sex and e0 > 80")
    cases = [(level, 15, full[sex, level]["Lx"]) for level in range(9, 15)]
    for years, table in un.groupby("e0"):
        cases.append((west_level(sex, life_expectancy=years), 25, table["Lx"] / 1e5))
    for level, nearest, years in cases:
        lived = np.r_[5, years.iloc[:2].sum(), years.iloc[2:]]
        theirs = np.r_[lived[1:18] / lived[:17], lived[18:].sum() / lived[17:].sum()]
        ours, held = (
            (west_survival(sex, n, open_age=80) - theirs).abs().mean() for n in (level, nearest)
        )
        assert ours < held / 2


def test_as_published_keeps_the_printed_cells():
    assert west_survival("female", 17, as_published=True)[[35, 75]].tolist() == [0.97289, 0.55889]


def test_both_sexes_are_weighted_as_at_birth():
    assert west_imr("both", 22) == pytest.approx((105 * 31.85 + 100 * 23.29) / 205)


@given(st.sampled_from(SEXES), st.floats(9, 29.9))
def test_levels_invert_and_survival_rises_with_them(sex, level):
    assert west_level(sex, life_expectancy=west_life_expectancy(sex, level)) == pytest.approx(level)
    assert west_level(sex, imr=west_imr(sex, level)) == pytest.approx(level)
    ratios = west_survival(sex, level)
    assert ratios.between(0, 1).all()
    assert (west_survival(sex, level + 0.05) > ratios).all()


@given(st.sampled_from(SEXES), st.floats(40, 90), st.sampled_from(range(50, 101, 5)))
def test_a_table_has_the_life_expectancy_asked_for_at_any_open_age(sex, years, open_age):
    level = west_level(sex, life_expectancy=years)
    ratios = west_survival(sex, level, open_age=open_age)
    assert ratios.between(0, 1, inclusive="neither").all()
    # The guide's linear step between two printed levels is not exact.
    error = 0.05 if 15 < level < 25 else 0.002
    assert life_expectancy(ratios.to_numpy()) == pytest.approx(years, abs=error)


@pytest.mark.parametrize("sex", SEXES)
def test_the_extension_keeps_the_printed_ratios_and_joins_them(sex):
    for level, printed in repaired_survival().xs(sex).items():
        ratios = west_survival(sex, level, open_age=100)
        np.testing.assert_allclose(ratios.loc[:75], printed, atol=1e-10)
        assert (ratios.loc[10:].diff().dropna() < 0).all()
        for near in (level - 1e-6, level + 1e-6):
            np.testing.assert_allclose(west_survival(sex, near, open_age=100), ratios, atol=1e-6)
            assert west_imr(sex, near) == pytest.approx(west_imr(sex, level), abs=1e-4)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: west_level("female", life_expectancy=93), "female life expectancy 93 is outside"),
        (lambda: west_level("both", imr=0.02), r"\(per 1,000\) 0.02 is outside"),
        (lambda: west_level("male"), "exactly one"),
        (lambda: west_level("both", life_expectancy=70), "not 'both'"),
        (lambda: west_life_expectancy("male", np.nan), "level nan is outside"),
        (lambda: west_survival("male", 8), "level 8 is outside"),
        (lambda: west_survival("male", 26, as_published=True), "from level 15 to 25"),
        (lambda: west_survival("male", 20, open_age=105), "not 105"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(InputError, match=message):
        call()
