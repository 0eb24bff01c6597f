"""Population, migrant totals and covariates: section 5.1 and Lampiran 8 to 11."""

from collections.abc import Iterator
from functools import partial

import pandas as pd

from rantau_book.ledger.checks import (
    Row,
    claim,
    compare,
    of_kind,
    propagate,
    summaries,
    unverifiable,
)
from rantau_book.preatin2018.ledger_tables import table

CHAPTER = "east_java"

_number = partial(compare, "Section 5.1")
_names = partial(claim, "Section 5.1")


def _population() -> Iterator[Row]:
    printed = table("population", "area")
    density, error = propagate(
        lambda t: printed["total"].astype(int) / t["area_km2"], printed[["area_km2"]]
    )
    for area, row in printed.iterrows():
        total = int(row["male"]) + int(row["female"])
        yield compare("Lampiran 8", f"{area}, total population", row["total"], total)
        yield compare(
            "Lampiran 8",
            f"{area}, persons per km²",
            row["density"],
            density[area],
            input_error=error[area],
            note="The tolerance includes the rounding of the land area to whole km².",
        )


def _cities(people: pd.DataFrame) -> Iterator[Row]:
    cities = people[people["code"] > "3570"]
    yield _number("Kabupaten", "29", len(people) - len(cities))
    yield _number("Kota", "9", len(cities))
    yield _number(
        "Kota with under 500,000 people",
        "8",
        (cities["total"] < 500_000).sum(),
        cause="Besides Surabaya, Kota Malang is larger: Lampiran 8 gives it "
        f"{cities.at['Kota Malang', 'total']:,} people.",
    )
    yield _names(
        "Kota with over 2 million people", "Kota Surabaya", cities.index[cities.total > 2e6]
    )
    yield _number(
        "Kota with over 1,000 persons per km²",
        "9",
        (cities["density"] > 1000).sum(),
        cause="The text says every kota; Lampiran 8 gives Kota Batu "
        f"{cities.at['Kota Batu', 'density']} persons per km².",
    )
    yield _names(
        "Kota with over 5,000 persons per km²",
        ["Kota Surabaya", "Kota Malang", "Kota Mojokerto"],
        cities.index[cities["density"] > 5000],
    )


def _covariates() -> Iterator[Row]:
    columns = table("covariates", "area").drop(columns="code")
    for location, printed in table("covariate_summary", "statistic").groupby("table"):
        for name in columns:
            yield from summaries(location, name, printed[name], columns[name])
    values = columns.astype(float)
    for name, label, low, high in [
        ("W1", "industry's share of regional product, %", "1", "76"),
        ("W5", "school places per 1,000 people", "12.5", "132.4"),
    ]:
        yield _number(f"Lowest {name}: {label}", low, values[name].min())
        yield _number(f"Highest {name}: {label}", high, values[name].max())


def _rankings(moves: pd.DataFrame, men: pd.Series) -> Iterator[Row]:
    arrivals, departures = moves[[1, 2, 5, 6]].sum(axis=1), moves[[3, 4, 7, 8]].sum(axis=1)
    for quantity, values, printed in [
        ("in-migrants", arrivals, "Kota Surabaya, Sidoarjo, Kota Malang"),
        ("out-migrants", departures, "Kota Surabaya, Malang, Banyuwangi, Jember"),
        ("men out, internal", moves[4], "Kota Surabaya, Malang, Sidoarjo, Ponorogo"),
        ("men out, external", moves[3], "Kota Surabaya, Malang, Banyuwangi, Jember"),
        (
            "men out, internal, per head",
            moves[4] / men,
            "Kota Surabaya, Pacitan, Kota Blitar, Ponorogo",
        ),
        ("men out, external, per head", moves[3] / men, "Kota Blitar, Ngawi, Pacitan, Madiun"),
        (
            "men out, external less internal",
            moves[3] - moves[4],
            "Jember, Banyuwangi, Ngawi, Bangkalan",
        ),
    ]:
        named = printed.split(", ")
        top = values.nlargest(len(named)).index
        yield _names(f"The {len(named)} highest areas: {quantity}", named, top)
    for area, printed in [("Kota Surabaya", "out"), ("Sidoarjo", "in"), ("Kota Malang", "in")]:
        larger = "out" if departures[area] > arrivals[area] else "in"
        yield _names(f"{area}, the larger flow", printed, larger)


def _directions(moves: pd.DataFrame) -> Iterator[Row]:
    for who, usual, other, more, fewer in [
        ("men", "out", "in", moves[3] + moves[4], moves[1] + moves[2]),
        ("women", "in", "out", moves[5] + moves[6], moves[7] + moves[8]),
    ]:
        larger = usual if more.sum() > fewer.sum() else other
        yield _names(f"All areas together, the larger flow of {who}", usual, larger)
        if who == "men":
            yield _number(
                "Areas where more men leave than arrive",
                "38",
                (more > fewer).sum(),
                cause="The text says every area. In Lampiran 9 and 10 it holds for the sum over "
                f"areas ({more.sum():,} out, {fewer.sum():,} in), not for each area.",
            )
    internal, external = (
        moves[streams].to_numpy().sum() for streams in ([2, 4, 6, 8], [1, 3, 5, 7])
    )
    yield _names(
        "The larger kind of move", "internal", "internal" if internal > external else "external"
    )
    yield _number(
        "Areas where most men who leave go to other provinces", "12", (moves[3] > moves[4]).sum()
    )
    yield _number(
        "Areas where most men who leave stay in East Java", "26", (moves[3] < moves[4]).sum()
    )
    named = ["Jember", "Banyuwangi", "Madiun", "Ngawi", "Bangkalan", "Sumenep"]
    leaving = moves.index[moves[7] > moves[8]]
    cause = (
        "The list fits women's out-migration (Lampiran 10) better than their in-migration "
        f"(Lampiran 9): external moves out lead in {len(leaving)} areas, which are "
        f"{len(leaving.intersection(named))} of the six named and "
        f"{', '.join(leaving.difference(named))}."
    )
    found = moves.index[moves[5] > moves[6]]
    quantity = "Areas where most arriving women come from other provinces"
    yield _number(quantity, "6", len(found), cause=cause)
    yield _names(f"{quantity}, by name", named, found, cause=cause)


def _statements() -> Iterator[Row]:
    people = table("population", "area", text=False)
    moves = table("migrants", text=False).pivot(index="area", columns="stream", values="migrants")
    yield from _population()
    yield from _cities(people)
    yield from _covariates()
    yield from _rankings(moves, people["male"])
    yield from _directions(moves)
    yield unverifiable(
        "Section 5.2",
        "Provinces that send more migrants than East Java",
        "Central Java, DKI Jakarta",
        note="Needs the out-migration of the other provinces, which is not printed.",
    )


def rows() -> Iterator[Row]:
    """The ledger's rows for this topic."""
    yield from of_kind("arithmetic", _statements())
