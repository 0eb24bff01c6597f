"""Dividing a projected total between urban and rural places."""

import math

import pandas as pd

from rantau._frames import takes_frames
from rantau.errors import InputError


def _check_positive(**values: float) -> None:
    for name, value in values.items():
        if not 0 < value < math.inf:
            raise InputError(f"{name.replace('_', ' ')} must be a number above zero, not {value}")


def five_year_growth(earlier: float, later: float, years: float) -> float:
    """The geometric growth, as a proportion over five years, between counts `years` apart."""
    return (later / earlier) ** (5 / years) - 1


def urban_rural_difference(
    urban: tuple[float, float], rural: tuple[float, float], *, years: float
) -> float:
    """Urban less rural growth, as a proportion over five years (Badan Pusat Statistik 2010, C).

    `urban` and `rural` each hold the counts of two censuses, `years` apart.

    >>> round(urban_rural_difference((100, 144), (100, 121), years=10), 6)
    0.1
    """
    if len(urban) != 2 or len(rural) != 2:
        raise InputError("urban and rural must each hold two counts, the earlier one first")
    (u0, u1), (r0, r1) = urban, rural
    _check_positive(earlier_urban=u0, later_urban=u1, earlier_rural=r0, later_rural=r1, years=years)
    return five_year_growth(u0, u1, years) - five_year_growth(r0, r1, years)


def class_change(difference: float) -> float:
    """The guide's proportional change of a high, middle or low difference in five years."""
    return -0.10 if difference > 0.30 else -0.07 if difference >= 0.20 else 0.05


@takes_frames
def urban_shares(
    totals: pd.Series, *, urban: float, difference: float, change: float | None = None
) -> pd.DataFrame:
    """Urban and rural population by the URGD method (Badan Pusat Statistik 2010, part C).

    `totals` is indexed by year and `urban` is the urban population of its first year.
    `difference` is urban less rural growth over five years, as a proportion. After each five years
    it is multiplied by 1 + `change`. By default `change` follows the guide's class of the starting
    difference: -0.10 above 0.30, -0.07 from 0.20 to 0.30, and 0.05 below. Years between the
    five-year steps get a share interpolated linearly; a last, shorter step gets its part of the
    difference. The columns are ``urban, rural, total, percent_urban`` and ``difference``, the one
    applied in the step that leads to the year.

    >>> shares = urban_shares(pd.Series({2020: 100, 2025: 110}), urban=50, difference=0.2)
    >>> shares["urban"].round(6).tolist()
    [50.0, 60.0]
    """
    total = pd.to_numeric(totals, errors="coerce").astype(float).sort_index()
    years = total.index
    if len(years) < 2 or years.dtype.kind not in "iu" or years.has_duplicates:
        raise InputError("the totals must be indexed by two or more different whole years")
    _check_positive(**{f"the_total_of_{year}": value for year, value in total.items()})
    first, last = int(years[0]), int(years[-1])
    if not 0 <= urban <= total[first]:
        raise InputError(f"the urban population must lie between 0 and the total of {first}")
    change = class_change(difference) if change is None else change
    if not (math.isfinite(difference) and -1 <= change < math.inf):
        raise InputError("the difference must be a finite number, and its change -1 or more")
    shares, applied = {first: urban / total[first]}, {}
    for step, start in enumerate(range(first, last, 5)):
        end = min(start + 5, last)
        if end not in years:
            raise InputError(f"the method moves five years at a time and needs the total of {end}")
        applied[end] = difference * (1 + change) ** step
        share, gain = shares[start], applied[end] * (end - start) / 5
        shares[end] = share + gain * share * (1 - share) * total[start] / total[end]
        if not 0 <= shares[end] <= 1:
            raise InputError(
                f"year {end}: a growth difference of {applied[end]:g} takes the urban share to "
                f"{shares[end]:.0%}; it is a proportion, such as 0.285 for 28.5%"
            )
    path = pd.Series(shares).reindex(years).interpolate("index")
    columns = {
        "urban": path * total,
        "rural": (1 - path) * total,
        "total": total,
        "percent_urban": 100 * path,
        "difference": pd.Series(applied).reindex(years).bfill().where(years > first),
    }
    return pd.DataFrame(columns).rename_axis("year")
