"""The one check of a reading: what is read must agree with every total that the file states."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rantau.errors import InputError
from rantau.tables._reader.header.columns import COUNTS
from rantau.tables._reader.values.body import name_rows

#: The share of a year's stated totals that may be amiss through a publisher's slips.
SLIP = 0.02
#: How a message begins to name the parts of a row of totals.
ROWS = "the rows"


class DisagreementError(InputError):
    """The counts that were read do not add up to a total that the file states."""

    #: Whether they only fall short of a row of totals, as some of a province's areas would.
    excerpt = False


def precision(counts: pd.DataFrame | np.ndarray) -> float:
    """The largest power of ten that divides every count: what they may have been rounded to."""
    values = np.asarray(counts, float).ravel()
    values = values[np.abs(values) < 1e15]

    def divides(step: float, some: np.ndarray) -> bool:
        return np.allclose(some / step, np.round(some / step), 0, 1e-7)

    steps = (10.0**power for power in range(6, -3, -1))
    return next((s for s in steps if divides(s, values[:100]) and divides(s, values)), 1e-3)


def series_of(labels: pd.DataFrame) -> np.ndarray:
    """A number for each row, shared by the rows that have the same labels."""
    if not labels.shape[1]:
        return np.zeros(len(labels), int)
    return labels.groupby(list(labels), sort=False, dropna=False).ngroup().to_numpy()


@dataclass(frozen=True)
class Sums:
    """Stated totals, by row of the file and by count, and the sums of the parts that were read.

    `parts` is the number of counts in each sum, and `lacking` says that one more is missing.
    """

    stated: pd.DataFrame
    summed: np.ndarray
    parts: np.ndarray
    lacking: np.ndarray
    step: float

    @property
    def gaps(self) -> np.ndarray:
        """By how much each sum is too large, where neither rounding nor a missing part is why."""
        stated = self.stated.to_numpy(float)
        gaps = np.where(self.parts > 0, np.nan_to_num(self.summed - stated), 0)
        rounding = np.minimum(self.step * (self.parts + 1) / 2, np.abs(stated) * SLIP)
        return np.where((np.abs(gaps) <= rounding + 1e-6) | (self.lacking & (gaps < 0)), 0, gaps)

    @property
    def whole(self) -> np.ndarray:
        """The totals that have all their parts."""
        return self.stated.notna().to_numpy() & (self.parts > 0) & ~self.lacking

    def of(self, rows: np.ndarray) -> "Sums":
        """Some of the totals."""
        summed, parts, lacking = self.summed[rows], self.parts[rows], self.lacking[rows]
        return Sums(self.stated[rows], summed, parts, lacking, self.step)


def surplus_run(sizes: np.ndarray, sums: Sums) -> slice | None:
    """The one part, or else the last parts, without which the others would agree with `sums`."""
    if (excess := sums.gaps.sum()) <= 0:
        return None
    slack = min(sums.step * sums.parts.sum() / 2, SLIP * excess)
    if len(single := np.flatnonzero(np.abs(sizes - excess) <= slack)) == 1:
        return slice(single[0], single[0] + 1)
    last = np.flatnonzero(np.abs(sizes[::-1].cumsum()[::-1] - excess) <= slack)
    return slice(last[0], None) if len(last) and last[0] > 1 else None


def sum_parts(table: pd.DataFrame, totals: pd.Series, parts: pd.Series, others: list[str]) -> Sums:
    """Each of the rows `totals` of a long table, with the `parts` that share its `others`."""
    counts, series = table.filter(COUNTS), series_of(table[others])
    own, inside = series[totals], counts[parts].groupby(series[parts])
    summed, number = (
        t.reindex(own, fill_value=0).to_numpy() for t in (inside.sum(), inside.count())
    )
    lacking = number < inside.size().reindex(own, fill_value=0).to_numpy()[:, None]
    return Sums(counts[totals], summed, number, lacking, precision(counts))


@dataclass
class Audit:
    """Compares counts with totals. Unless it is `strict`, no disagreement is more than a note.

    Only the totals of `year` matter, if it is given. If the user reads only `some_rows`, they may
    fall short. `doubted` says that an area may be a total. `overlap` is the error for whoever
    would add up the areas, if one surely contains others.
    """

    notes: list[str]
    strict: bool = True
    year: int | None = None
    some_rows: bool = False
    agreed: bool = False
    differed: bool = False
    doubted: bool = False
    overlap: str | None = None

    def compare(
        self,
        sums: Sums,
        parts: str,
        way_on: str,
        *,
        years: ArrayLike = 0,
        kinds: ArrayLike = 0,
        stop: ArrayLike = True,
    ) -> None:
        """Pass over rounding, note a slip, and stop at more.

        The totals of one of the `years` and `kinds` are judged together, so that one slip among
        many stops nothing. `parts` names what was summed, `way_on` the options that help, and
        `stop` the totals that can stop the reading.
        """
        stated, years = sums.stated.to_numpy(float), np.broadcast_to(years, sums.stated.shape)
        used = (years == 0) | (years == self.year) | (self.year is None)
        gaps = sums.gaps * used
        self.agreed |= bool((sums.whole & used & (gaps == 0)).any())
        if not gaps.any():
            return
        self.differed = True
        excerpt = parts.startswith(ROWS) and bool((gaps <= 0).all())
        kinds = np.broadcast_to(kinds, gaps.shape)
        group = series_of(pd.DataFrame({"year": years.ravel(), "kind": kinds.ravel()}))
        amiss = np.bincount(group, np.abs(gaps * np.asarray(stop)).ravel())
        size = np.bincount(group, (np.abs(np.nan_to_num(stated)) * (sums.parts > 0)).ravel())
        grave = amiss > SLIP * size
        worst = np.abs(gaps).ravel() * (grave[group] if grave.any() else 1)
        i, j = np.unravel_index(worst.argmax(), gaps.shape)
        rows = sums.stated.index
        others = rows[gaps.any(axis=1) & (rows != rows[i])]
        text = (
            f"row {rows[i]}: the file's total for {sums.stated.columns[j]!r} is "
            f"{stated[i, j]:,.12g}, but {parts} add up to {sums.summed[i, j]:,.12g}"
        ) + f" (totals differ in {name_rows(others)} too)" * bool(len(others))
        if not (grave.any() and self.strict) or (excerpt and self.some_rows):
            self.notes.append(text)
            return
        error = DisagreementError(
            f"{text}; {way_on}; if the file itself is so, --no-check reads it with a note"
        )
        error.excerpt = excerpt
        raise error
