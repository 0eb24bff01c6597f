"""One bad area never stops the others: it is left out and named, and the exit status is 3."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from rantau.cli.common import Status
from rantau.errors import InputError

if TYPE_CHECKING:
    import pandas as pd


@dataclass
class BadAreas:
    """The areas of the file `path` that a command cannot use, each with its reason."""

    path: Path
    reasons: dict[str, str] = field(default_factory=dict)

    def screen(
        self,
        table: pd.DataFrame,
        check: Callable[[pd.DataFrame], object],
        keys: tuple[str, ...] = ("area",),
    ) -> pd.DataFrame:
        """`table` without the areas whose rows `check` refuses. If none is left, that is an error.

        `keys` are the columns, where the table has them, that tell independent parts apart.
        """
        named = table.assign(area=table.get("area", "all"))
        parts = named.groupby(
            [key for key in keys if key in table] or ["area"], sort=False, dropna=False
        )
        refused, good = {}, []
        for number, (labels, rows) in enumerate(parts):
            try:
                with warnings.catch_warnings(action="ignore"):  # The real run gives them.
                    check(rows)
                good.append(number)
            except InputError as error:
                refused[", ".join(map(str, labels))] = str(error).replace(
                    f" (area {labels[0]})", ""
                )
        if not good and not self.reasons and len(set(refused.values())) == 1:
            raise InputError(f"{self.path}: {refused.popitem()[1]}")
        for name, reason in refused.items():
            print(f"left out: {self.path}: {name}: {reason}", file=sys.stderr)
        self.reasons |= refused
        if not good:
            raise InputError(f"{self.path}: no area can be used")
        return table[parts.ngroup().isin(good).to_numpy()]

    def close(self, status: Status) -> Status:
        """Name the areas again after the results, and give the command's exit status."""
        if not self.reasons:
            return status
        names = list(self.reasons)
        more = f" and {len(names) - 10} more" * (len(names) > 10)
        print(f"No results for {'; '.join(names[:10])}{more}: see above.", file=sys.stderr)
        return Status.FIT_FAILED
