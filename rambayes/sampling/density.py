"""A PyMC model's log densities as graphs: the posterior whole, and prior and likelihood apart."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, Literal, TypeAlias

import numpy as np

from rambayes.results import Floats
from rambayes.sampling import stack
from rambayes.sampling.evaluation import evaluator, replaced

Potentials: TypeAlias = Mapping[str, Literal["likelihood", "prior"]]
"""What each `pm.Potential` stands for, by name. The model itself does not say."""


def starting_point(model: Any) -> list[Floats]:
    """Where PyMC would start each free variable, on the scale on which it is sampled."""
    with stack.without_c():
        point = model.initial_point(random_seed=0)
    return [np.asarray(point[variable.name]) for variable in model.value_vars]


def _totals(model: Any) -> dict[Any, Any]:
    """The summed log-likelihoods that `observe` was given, by observed variable.

    A copy of a model, as from `pm.do`, keeps totals that speak of the original. They are left out.
    """
    tagged = (v for v in model.observed_RVs if getattr(v.tag, "total", None) is not None)
    return {v: v.tag.total for v in tagged if v.tag.total_of is v}


class Density:
    """The posterior on the unbounded scale on which it is sampled, and a place to `start` near."""

    def __init__(self, model: Any) -> None:
        self._model, totals = model, _totals(model)
        self.start = dict(zip(model.value_vars, starting_point(model), strict=True))
        whole = [v for v in (*model.basic_RVs, *model.potentials) if v not in totals]
        terms = [*model.logp(whole, sum=False), *model.replace_rvs_by_values([*totals.values()])]
        self.log_density = sum(term.sum() for term in terms)

    def variables(self, points: Floats) -> dict[str, Floats]:
        """The free variables and the deterministics at each row of `points`."""
        named = [*self._model.free_RVs, *self._model.deterministics]
        found = evaluator(self._model.replace_rvs_by_values(named), self.start)(points)
        return {variable.name: values for variable, values in zip(named, found, strict=True)}


class Factors:
    """Each variable's log density, in terms of `values`, which stand for the free variables.

    All are by name, and on the variables' own scales.
    """

    def __init__(self, model: Any, potentials: Potentials | None = None) -> None:
        self._model = model
        self.values = {v.name: v.type(name=v.name) for v in model.free_RVs}
        self._given = {v: self.values[v.name] for v in model.free_RVs}
        self._given |= {v: model.rvs_to_values[v] for v in model.observed_RVs}
        logs = stack.pymc().logprob.basic.conditional_logp(self._given)
        self.priors = {v.name: logs[self._given[v]] for v in model.free_RVs}
        self.likelihoods = {v.name: logs[self._given[v]] for v in model.observed_RVs}
        for name, role in (potentials or {}).items():
            (self.priors if role == "prior" else self.likelihoods)[name] = self.of(model[name])

    def of(self, graph: Any) -> Any:
        """Any graph of the model's variables, in terms of `values`."""
        return replaced([graph], self._given)[0]

    def needed_by(self, graphs: Sequence[Any]) -> list[str]:
        """The free variables on which graphs in terms of `values` depend."""
        from pytensor.graph.traversal import ancestors

        found = set(ancestors(graphs))
        return [name for name, value in self.values.items() if value in found]

    def log_likelihood(self) -> Any:
        """The sum over all the data, give or take a constant."""
        totals = {v.name: self.of(total) for v, total in _totals(self._model).items()}
        return sum(term.sum() for term in (self.likelihoods | totals).values())
