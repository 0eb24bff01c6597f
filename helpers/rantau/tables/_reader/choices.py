"""What the caller asks of the reader."""

from collections.abc import Collection
from dataclasses import dataclass


@dataclass(frozen=True)
class Choices:
    """The columns that the caller wants, and its answers to what a file may leave open."""

    required: Collection[str]
    optional: Collection[str] | None
    mark: str | None
    units: dict[int | None, float]
    year: int | None
    totals: Collection[str] | None
    area: str | None
    sums: Collection[str]
    levels: Collection[str]

    def wants(self, name: str) -> bool:
        """Whether the result is to have this column, if the file gives it."""
        return self.optional is None or name in (*self.required, *self.optional)
