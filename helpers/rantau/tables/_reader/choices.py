"""What the caller asks of the reader."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass


def listed(labels: object) -> list[str]:
    """One label or several, as a list of text."""
    if isinstance(labels, Iterable) and not isinstance(labels, str):
        return [str(label) for label in labels]
    return [str(labels)]


@dataclass(frozen=True)
class Choices:
    """The columns that the caller wants, and its answers to what a file may leave open."""

    required: Collection[str]
    optional: Collection[str] | None
    mark: str | None
    values: str | None
    dated: bool
    roles: Collection[tuple[str, str]]
    where: Mapping[str, list[str]]
    skip: Collection[int]
    header: Collection[int] | None
    area_rows: Collection[int] | None
    units: dict[int | None, float]
    year: int | None
    totals: Collection[str] | None
    area: str | None
    sums: Collection[str]
    levels: Collection[str]
    check: bool

    def asks(self, name: str) -> bool:
        """Whether the caller needs this column, or will take any column of numbers for its use."""
        return bool(self.required) or name in (self.optional or ())

    def wants(self, name: str) -> bool:
        """Whether the result is to have this column, if the file gives it."""
        return self.optional is None or name in (*self.required, *self.optional)
