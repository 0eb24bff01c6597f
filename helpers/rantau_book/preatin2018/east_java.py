"""The dissertation's printed tables for East Java, joined for use (Preatin 2018, section 5.1)."""

from functools import cache

import pandas as pd

from rantau.tables import load


def names() -> pd.Series:
    """The name of each area, indexed by its BPS code."""
    return load("preatin2018/areas").set_index("code")["name"]


def streams() -> pd.DataFrame:
    """The sex, direction, scope and label of each stream, indexed by its number."""
    return load("preatin2018/streams").set_index("stream")


def totals() -> pd.DataFrame:
    """A row for each stream and area: code, stream, migrants, and the population of that sex."""
    population = load("preatin2018/population").melt(
        "code", ["male", "female"], var_name="sex", value_name="population"
    )
    table = load("preatin2018/migrants").join(streams()["sex"], on="stream")
    table = table.merge(population, on=["code", "sex"], validate="many_to_one")
    columns = ["code", "stream", "migrants", "population"]
    return table[columns].sort_values(["stream", "code"], ignore_index=True)


def printed_schedules() -> pd.DataFrame:
    """The 304 printed schedules (Table 5.7, Lampiran 13 to 20), indexed by stream and code."""
    return load("preatin2018/schedules").set_index(["stream", "code"]).sort_index()


def counts() -> pd.DataFrame:
    """Migrants with a row for each area and a column for each stream."""
    return totals().pivot(index="code", columns="stream", values="migrants")


def balance(*, sex: str | None = None, scope: str | None = None) -> pd.DataFrame:
    """Each area's migrants in, out and net, and its population; for one sex or scope if given."""
    table = totals().join(streams(), on="stream")
    table = table[table["sex"] == sex] if sex else table
    table = table[table["scope"] == scope] if scope else table
    flows = table.groupby(["code", "direction"])["migrants"].sum().unstack()
    population = table.drop_duplicates(["code", "sex"]).groupby("code")["population"].sum()
    return flows.assign(net=flows["in"] - flows["out"], population=population).rename_axis(
        columns=None
    )


def province_schedules() -> pd.DataFrame:
    """Tables 5.2 and 5.3: the parameters and fit of each type, indexed by sex and type."""
    table = load("preatin2018/province_schedules")
    return table.pivot(index=["sex", "type"], columns="parameter", values="value")


def prose_claims() -> pd.DataFrame:
    """What the text of section 5.1 says, beside the same fact read from Lampiran 8 to 10."""
    name = names()
    areas = load("preatin2018/population").set_index("code").rename(name)
    kota = areas[name.index >= "3571"]
    y = counts().rename(name)
    rate = y[[3, 4]].div(areas["male"], axis=0)
    both, men, women = (balance(sex=sex).rename(name) for sex in (None, "male", "female"))

    def listed(text: str) -> str:
        return ", ".join(sorted(text.split(", ")))

    def those(mask: pd.Series) -> str:
        return ", ".join(sorted(mask.index[mask]))

    def top(values: pd.Series, n: int = 4) -> str:
        return ", ".join(sorted(values.nlargest(n).index))

    claims = {
        "Kota with under 500,000 people": ("8", (kota["total"] < 500_000).sum()),
        "Kota with over 1,000 people per km²": ("9", (kota["density"] > 1000).sum()),
        "Over 5,000 people per km²": (
            "Kota Surabaya, Kota Malang, Kota Mojokerto",
            those(areas["density"] > 5000),
        ),
        "Most arrivals": ("Kota Surabaya, Sidoarjo, Kota Malang", top(both["in"], 3)),
        "Most departures": ("Kota Surabaya, Malang, Banyuwangi, Jember", top(both["out"])),
        "Most men leaving, stream 3": ("Kota Surabaya, Malang, Banyuwangi, Jember", top(y[3])),
        "Most men leaving, stream 4": ("Kota Surabaya, Malang, Sidoarjo, Ponorogo", top(y[4])),
        "Highest rates, stream 3": ("Kota Blitar, Ngawi, Pacitan, Madiun", top(rate[3])),
        "Highest rates, stream 4": ("Kota Surabaya, Pacitan, Kota Blitar, Ponorogo", top(rate[4])),
        "Areas where stream 3 exceeds 4": ("12", (y[3] > y[4]).sum()),
        "Areas where stream 5 exceeds 6": ("6", (y[5] > y[6]).sum()),
        "Areas that lose men": ("38", (men["net"] < 0).sum()),
        "Areas that gain women": ("38", (women["net"] > 0).sum()),
    }
    rows = [(claim, listed(text), str(found)) for claim, (text, found) in claims.items()]
    table = pd.DataFrame(rows, columns=["claim", "text", "tables"]).set_index("claim")
    return table.assign(agrees=table["text"] == table["tables"])


#: The covariates of the dissertation's regressions, which leave out W2.
COVARIATES = ["W1", "W3", "W4", "W5"]


@cache  # Saves the ledger 1.3 s of 8.
def _with_covariates() -> pd.DataFrame:
    return totals().merge(load("preatin2018/covariates"), on="code")


def regression_table(stream: int, covariates: list[str] | None = None) -> pd.DataFrame:
    """One stream's real totals and covariates, with the BPS code as ``area``."""
    table = _with_covariates()
    table = table[table["stream"] == stream].reset_index(drop=True)
    columns = [
        "code",
        "migrants",
        "population",
        *(COVARIATES if covariates is None else covariates),
    ]
    return table[columns].rename(columns={"code": "area"})
