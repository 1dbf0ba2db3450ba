"""A PyMC model's posterior as a density over one flat, unbounded vector."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from pytensor.graph.replace import graph_replace

from rambayes.results import Floats
from rambayes.sampling.tape import graphs


def starting_point(model: Any) -> list[Floats]:
    """Where PyMC would start each free variable, on the scale on which it is sampled."""
    from pymc.initial_point import make_initial_point_expression

    return graphs.constants(
        make_initial_point_expression(
            free_rvs=model.free_RVs,
            rvs_to_transforms=model.rvs_to_transforms,
            initval_strategies=model.rvs_to_initial_values,
            return_transformed=True,
        )
    )


class Density:
    """`tape` gives the log density at a point, and `start` is a point to begin near."""

    def __init__(self, model: Any) -> None:
        self._model, starts = model, starting_point(model)
        self._shapes = dict(zip(model.value_vars, map(np.shape, starts), strict=True))
        self.start = np.concatenate([np.ravel(start) for start in starts]).astype(float)
        totals = {v: getattr(v.tag, "total", None) for v in model.observed_RVs}
        shortcuts = {v: total for v, total in totals.items() if total is not None}
        whole = [v for v in (*model.basic_RVs, *model.potentials) if v not in shortcuts]
        terms = [*model.logp(whole, sum=False), *model.replace_rvs_by_values([*shortcuts.values()])]
        self._log_density = sum(term.sum() for term in terms)
        self.tape = graphs.record([self._log_density], self._shapes)

    def at(self, point: Any) -> Any:
        """The log density at a symbolic point, for PyTensor to compile."""
        parts, used = {}, 0
        for variable, shape in self._shapes.items():
            size = math.prod(shape)
            parts[variable] = variable.type.filter_variable(
                point[used : used + size].reshape(shape)
            )
            used += size
        return graph_replace(self._log_density, parts, strict=False)

    def variables(self, points: Floats) -> dict[Any, Floats]:
        """The free variables and the deterministics at each row of `points`."""
        named = [*self._model.free_RVs, *self._model.deterministics]
        tape = graphs.record(self._model.replace_rvs_by_values(named), self._shapes)
        return dict(zip(named, tape.at(points), strict=True))
