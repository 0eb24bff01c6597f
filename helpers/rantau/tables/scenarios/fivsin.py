"""The input deck of the program FIVSIN, as far as Badan Pusat Statistik (2010, A.5) shows it."""

import re
from typing import NamedTuple

import pandas as pd

from rantau.errors import InputError
from rantau.projection.cohort.scenario import FERTILE_AGES, STEP, Scenario, by_age
from rantau.tables._reader.files.text import folded, plain

_SEXES = {"male": "M", "female": "F"}
_HEADING = re.compile(
    r"WEST|YEAR\.TITLE|INIT\.POP|MORTALITY|FERTILITY|FEND|MIGRATION|RATES|MEND|END PROJECTION|HALT"
)
_PRINTING = re.compile(r"(PUNCH\.FIVE|REGROUP|PYRAMIDS)|(GROUPS)[-\d. ]*|(YEARS)[\d. ]*")
_TITLE = re.compile(r"YR\.(\d{4})(?:\.(.*))?", re.IGNORECASE)
_VALUES = re.compile(
    r"INIT\.[FM]\.[ABC]|MORT\.EZ\.[FM]|TOTAL\.FERT|FERDIST\d\d?\.\d\d?|MIGR[FM]\d\d?\.\d\d?\.[ABC]"
)
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)")
_PER_CARD = 7


class _Card(NamedTuple):
    line: int
    values: list[float]


def is_deck(text: str) -> bool:
    """Whether any line opens as only a card does."""
    return bool(
        re.search(
            r"^\s*(YEAR\.TITLE|YR\.\d|INIT\.|MORT\.EZ|TOTAL\.FERT)[^=\n]*$", text, re.I | re.M
        )
    )


def parse_deck(text: str) -> Scenario:
    """The scenario of a deck, with its population, which is in thousands, turned into persons."""
    cards, title, printing = _scan(text)
    for name in ("WEST", "YR", "TOTAL.FERT", "MORT.EZ.M", "MORT.EZ.F"):
        _card(cards, name)
    start, tfr = int(cards["YR"].values[0]), cards["TOTAL.FERT"].values
    years = [start + STEP * period for period in range(len(tfr))]
    people = {sex: _joined(cards, f"INIT.{letter}") for sex, letter in _SEXES.items()}
    groups = len(people["female"])
    _counted(cards, "INIT.M.A", people["male"], groups, "as INIT.F has")
    expectancy = {
        sex: _counted(cards, name, cards[name].values, len(years), "as TOTAL.FERT has")
        for sex, name in (("male", "MORT.EZ.M"), ("female", "MORT.EZ.F"))
    }
    patterns = [
        _counted(cards, name, cards[name].values, len(FERTILE_AGES), "for ages 15-19 to 45-49")
        for name in _by_period(cards, "FERDIST", len(years))
    ]
    notes = ["read as a FIVSIN deck, with its population in thousands"]
    if (migration := _migration(cards, years, groups)) is None:
        notes.append("no MIGR cards, so no migration")
    if printing:
        notes.append(f"no effect, as they only lay out FIVSIN's printout: {', '.join(printing)}")
    return Scenario(
        name=title,
        start_year=start,
        end_year=years[-1] + STEP,
        population=1000 * by_age(people),
        tfr=pd.Series(tfr, years),
        fertility_pattern={
            year: pd.Series(row, FERTILE_AGES) for year, row in zip(years, patterns, strict=True)
        },
        life_expectancy=pd.DataFrame(expectancy, years),
        net_migration=migration,
        notes=tuple(notes),
    )


def _scan(text: str) -> tuple[dict[str, _Card], str, list[str]]:
    """The cards by name, the title, and the cards that concern only the printout."""
    cards: dict[str, _Card] = {}
    title, previous, printing = "", "", []
    for number, raw in enumerate(text.split("\n"), 1):
        if not (line := folded(plain(raw)).upper()):
            continue
        name, *words = line.split()
        if "HALT" in cards or ("END PROJECTION" in cards and line != "HALT"):
            raise InputError(f"line {number}: {name} follows the end; give one projection a file")
        if layout := _PRINTING.fullmatch(line):
            previous = next(filter(None, layout.groups()))
            printing.append(f"{previous} (line {number})")
            continue
        if previous == "GROUPS" and line.isdecimal():
            previous = ""
            printing.append(f"{line} (line {number})")
            continue
        if _HEADING.fullmatch(line):
            name, words = line, []
        elif dated := _TITLE.fullmatch(plain(raw)):
            name, words, title = "YR", [dated[1]], (dated[2] or "").strip()
        elif line in ("NORTH", "SOUTH", "EAST"):
            raise InputError(f"line {number}: card {line}: only the WEST life tables are built in")
        elif not _VALUES.fullmatch(name):
            raise InputError(f"line {number}: unknown card {plain(raw)[:40]!r}")
        elif not words:
            raise InputError(f"line {number}: card {name} has no values")
        if name in cards:
            raise InputError(f"line {number}: card {name} repeats line {cards[name].line}")
        for word in words:
            if not _NUMBER.fullmatch(word):
                raise InputError(f"line {number}: card {name}: {word!r} is not a number")
        cards[name] = _Card(number, [float(word.replace(",", ".")) for word in words])
        previous = name
    return cards, title, printing


def _card(cards: dict[str, _Card], name: str) -> _Card:
    if name not in cards:
        raise InputError(f"the deck has no card {name}")
    return cards[name]


def _counted(
    cards: dict[str, _Card], name: str, values: list[float], count: int, why: str
) -> list[float]:
    if len(values) != count:
        raise InputError(
            f"line {cards[name].line}: card {name}: {len(values)} values, but {count} are needed, "
            f"{why}"
        )
    return values


def _joined(cards: dict[str, _Card], stem: str) -> list[float]:
    """The values by age that run over the cards A, B and C."""
    names = [f"{stem}.{part}" for part in ("ABC" if f"{stem}.C" in cards else "AB")]
    for name in names[:-1]:
        _counted(cards, name, _card(cards, name).values, _PER_CARD, "to fill the card")
    return [value for name in names for value in _card(cards, name).values]


def _by_period(cards: dict[str, _Card], kind: str, periods: int) -> list[str]:
    """The stem of the card for each period: FERDIST2.3 holds from period 2, for 3 periods."""
    stems: dict[int, str] = {}
    for name, card in cards.items():
        if not (found := re.match(rf"{kind}(\d+)\.(\d+)", name)):
            continue
        first, count = int(found[1]), int(found[2])
        if not (1 <= first <= periods and count):
            raise InputError(
                f"line {card.line}: card {name} is for none of TOTAL.FERT's {periods} periods"
            )
        for period in range(first, first + count):
            if stems.setdefault(period, found[0]) != found[0]:
                raise InputError(
                    f"line {card.line}: cards {name} and {stems[period]} both cover period {period}"
                )
    for period in range(1, periods + 1):
        if period not in stems:
            raise InputError(f"the deck has no card {kind} for period {period}")
    return [stems[period] for period in range(1, periods + 1)]


def _migration(
    cards: dict[str, _Card], years: list[int], groups: int
) -> dict[int, pd.DataFrame] | None:
    first = next((name for name in cards if name.startswith("MIGR")), None)
    if first is None:
        return None
    if "RATES" not in cards:
        raise InputError(
            f"line {cards[first].line}: card {first} needs the card RATES; "
            "numbers of migrants are not read"
        )
    rates = {
        sex: [
            _counted(cards, f"{stem}.A", _joined(cards, stem), groups, "as INIT.F has")
            for stem in _by_period(cards, f"MIGR{letter}", len(years))
        ]
        for sex, letter in _SEXES.items()
    }
    return {year: by_age({sex: rates[sex][i] for sex in rates}) for i, year in enumerate(years)}
