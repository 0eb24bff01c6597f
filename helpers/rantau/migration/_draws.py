"""A fit's draws, kept as arrays until somebody asks for them in ArviZ's form.

The commands never ask, and so are spared the import of ArviZ: 1.3 s, which outlasts a fit.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

if TYPE_CHECKING:
    import arviz as az

#: The axes of a fit's draws. Only the departure of a flexible fit has the last, counted from 0.
DIMS = ("chain", "draw", "area", "age")


class Draws(NamedTuple):
    """The arrays of each of ArviZ's groups, and the labels of the areas and of any terms."""

    groups: dict[str, dict[str, np.ndarray]]
    areas: list[Any]
    terms: list[str] | None = None

    def variables(self, group: str) -> dict[str, tuple[tuple[str, ...], np.ndarray]]:
        """The coordinates of a group, then its arrays, each with the names of its axes."""
        labels = {"area": self.areas, "term": self.terms}
        coordinates, arrays = {}, {}
        for name, x in self.groups[group].items():
            dims = ("chain", "draw", "term") if name == "coefficient" else DIMS[: x.ndim]
            dims = ("area",) if group == "observed_data" else dims
            arrays[name] = dims, x
            for dim, size in zip(dims, x.shape, strict=True):
                coordinates[dim] = (dim,), np.array(labels.get(dim, range(size)))
        return {**coordinates, **arrays}

    def inference_data(self) -> az.InferenceData:
        import arviz as az

        dims = {
            name: [dim for dim in axes if dim not in DIMS[:2]]
            for group in self.groups
            for name, (axes, _) in self.variables(group).items()
        }
        coords = {"area": self.areas} | ({"term": self.terms} if self.terms else {})
        return az.from_dict(**self.groups, coords=coords, dims=dims)


class LazyPosterior:
    """A dataclass field that turns `Draws` into ``InferenceData`` when it is first read."""

    def __set__(self, fit: Any, value: az.InferenceData | Draws) -> None:
        vars(fit)["posterior"] = value

    def __get__(self, fit: Any, _: type) -> az.InferenceData:
        if fit is None:
            raise AttributeError("posterior")  # which tells `dataclass` that it has no default
        if isinstance(draws := vars(fit)["posterior"], Draws):
            self.__set__(fit, draws.inference_data())
        return vars(fit)["posterior"]


def posterior_arrays(fit: Any) -> dict[str, np.ndarray]:
    """Each variable of ``fit.posterior.posterior``, by chain and draw, in whichever form it is."""
    if isinstance(draws := vars(fit)["posterior"], Draws):
        return draws.groups["posterior"]
    return {str(name): x.to_numpy() for name, x in draws.posterior.items()}
