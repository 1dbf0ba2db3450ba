"""The groups that ArviZ needs beside a posterior: the data, log densities, and predictions.

A group holds about `MOST_CELLS` numbers at most. A large record first gets fewer draws, and a very
large one is stood for by evenly spaced observations, which are the same in every group and fit.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import xarray as xr

from rambayes.results import Floats, Integers
from rambayes.sampling import stack
from rambayes.sampling.density import Factors, Potentials
from rambayes.sampling.evaluation import evaluate

MOST_CELLS = 500_000
MOST_OBSERVATIONS = 1250
PRIOR_DRAWS = 1000
_LEAST_DRAWS = 100
_MOST_PRIOR_CELLS = 125_000
_CELLS_AT_ONCE = 5_000_000
"""PyMC predicts every observation, so a large record is predicted a few draws at a time."""


def labelled(
    model: Any,
    variables: Mapping[str, Floats],
    lead: Mapping[str, Integers],
    rows: Mapping[str, Integers] | None = None,
) -> xr.Dataset:
    """The model's variables as a dataset, from arrays whose first axis runs over all of `lead`.

    A variable in `rows` has only those places along its own first axis.
    """
    arrays, coords = {}, dict(lead)
    for name, values in variables.items():
        shape, dims = values.shape[1:], []
        named = dict(enumerate(model.named_vars_to_dims.get(name, ())))
        for axis, size in enumerate(shape):
            dims.append(dim := named.get(axis) or f"{name}_dim_{axis}")
            places = rows[name] if rows and name in rows and axis == 0 else np.arange(size)
            labels = model.coords.get(dim)
            coords[dim] = places if labels is None else np.array([labels[i] for i in places])
        arrays[name] = (*lead, *dims), values.reshape((*map(len, lead.values()), *shape))
    return xr.Dataset(arrays, coords)


def predictions(
    model: Any, posterior: xr.Dataset, seed: int, potentials: Potentials | None = None
) -> dict[str, xr.Dataset]:
    """The groups, given draws of the model's free variables. One with nothing in it is left out."""
    factors = Factors(model, potentials)
    posterior = posterior[list(factors.values)]
    record = _Record(model, factors, posterior)
    chains, most = posterior.sizes["chain"], max(MOST_CELLS // record.kept, _LEAST_DRAWS)
    posterior = posterior.isel(draw=evenly(posterior.sizes["draw"], most // chains))
    after = {name: posterior[name].to_numpy() for name in ("chain", "draw")}
    draws = {name: np.concatenate(values.to_numpy()) for name, values in posterior.items()}

    logs = factors.priors | {n: log[record.of(n)] for n, log in record.likelihoods.items()}
    given = {factors.values[name]: values for name, values in draws.items()}
    found = dict(zip(logs, evaluate(list(logs.values()), given), strict=True))

    rng = np.random.default_rng([seed, 1])  # apart from the stream of the analysis itself
    widest = max(record.kept, sum(values[0].size for values in draws.values()))
    count = int(np.clip(_MOST_PRIOR_CELLS // widest, _LEAST_DRAWS, PRIOR_DRAWS))
    before = {"chain": np.arange(1), "draw": np.arange(count)}
    again, prior = record.predicted(draws, rng), record.from_prior(count, rng)
    beforehand = {name: prior.pop(name) for name in record.data if name in prior}
    seen = {name: values[None][:, record.of(name)] for name, values in record.data.items()}
    _counts_as_integers(seen, again, beforehand)

    of_data = {
        "observed_data": (seen, {}),
        "log_likelihood": ({name: found[name] for name in record.likelihoods}, after),
        "posterior_predictive": (again, after),
        "prior_predictive": (beforehand, before),
    }
    size = {"observations_in_record": record.observations}
    groups = {
        "prior": labelled(model, prior, before),
        "log_prior": labelled(model, {name: found[name] for name in factors.priors}, after),
    }
    for name, (variables, lead) in of_data.items():
        groups[name] = labelled(model, variables, lead, record.rows).assign_attrs(size)
    return {name: group for name, group in groups.items() if group.data_vars}


def evenly(count: int, most: int) -> Integers:
    """The places of all of `count` things or, if they are too many, of evenly spaced ones."""
    kept = min(count, most)
    return (2 * np.arange(kept) + 1) * count // (2 * kept)


class _Record:
    """A model's data, the `rows` of them that are kept, and PyMC's predictions of those."""

    def __init__(self, model: Any, factors: Factors, posterior: xr.Dataset) -> None:
        self._model = model
        first = {factors.values[name]: v[0, 0].to_numpy() for name, v in posterior.items()}
        options = {"mode": "FAST_COMPILE", "on_unused_input": "ignore"}
        with stack.without_c():
            data = {v.name: model.rvs_to_values[v].eval(**options) for v in model.observed_RVs}
            shapes = {
                name: data[name].shape if name in data else log.shape.eval(first, **options)
                for name, log in factors.likelihoods.items()
            }
        sizes = {name: size for name, shape in shapes.items() if (size := math.prod(shape))}
        self.data = {name: values for name, values in data.items() if name in sizes}
        self.likelihoods = {name: factors.likelihoods[name] for name in sizes}
        self.observations = int(sum(sizes.values()))
        self.rows = {}
        for name, log in self.likelihoods.items():
            if log.ndim:
                length = shapes[name][0]
                most = max(1, length * MOST_OBSERVATIONS // self.observations)
                self.rows[name] = evenly(length, most)
                sizes[name] = sizes[name] // length * len(self.rows[name])
        self.kept = max(1, int(sum(sizes.values())))

    def of(self, name: str) -> Any:
        """The index of what is kept of a variable."""
        return self.rows.get(name, ...)

    def predicted(self, draws: Mapping[str, Floats], rng: np.random.Generator) -> dict[str, Floats]:
        """New data for each draw of the free variables."""

        def predict(some: Integers, **options: Any) -> dict[str, Floats]:
            points = [{name: values[i] for name, values in draws.items()} for i in some]
            found = stack.pymc().sample_posterior_predictive(
                points, var_names=list(self.data), progressbar=False, **options
            )
            return {name: found[name].reshape(-1, *v.shape) for name, v in self.data.items()}

        return self._drawn(predict, len(next(iter(draws.values()))), rng) if self.data else {}

    def from_prior(self, count: int, rng: np.random.Generator) -> dict[str, Floats]:
        """Every variable, by the priors alone. PyMC cannot draw from a potential."""

        def predict(some: Integers, **options: Any) -> dict[str, Floats]:
            found = stack.pymc().sample_prior_predictive(len(some), **options)
            named = *self._model.free_RVs, *self._model.deterministics
            return {name: found[name] for name in (*(v.name for v in named), *self.data)}

        is_whole = all(potential.name in self.likelihoods for potential in self._model.potentials)
        return self._drawn(predict, count, rng) if is_whole else {}

    def _drawn(
        self, predict: Callable[..., dict[str, Floats]], count: int, rng: np.random.Generator
    ) -> dict[str, Floats]:
        """Nothing from a model that cannot draw, as with a flat prior or one too wide for NumPy."""
        options = {
            "model": self._model,
            "random_seed": rng,
            "return_inferencedata": False,
            "compile_kwargs": {"mode": "FAST_COMPILE"},
        }
        batches = min(count, 1 + count * self.observations // _CELLS_AT_ONCE)
        parts = []
        for some in np.array_split(np.arange(count), batches):
            try:
                with stack.without_c(), np.errstate(all="ignore"):
                    found = predict(some, **options)
            except (NotImplementedError, ValueError):
                return {}
            parts.append({name: values[:, self.of(name)] for name, values in found.items()})
        return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def _counts_as_integers(seen: dict[str, Any], *predicted: dict[str, Any]) -> None:
    """ArviZ draws histograms for integers only, and its smooth curves fail on a row of zeros."""
    for name in seen:
        groups = [group for group in (seen, *predicted) if name in group]
        values = np.concatenate([group[name].ravel() for group in groups], dtype=float)
        if np.all((values == np.round(values)) & (np.abs(values) < 2.0**63)):
            for group in groups:
                group[name] = group[name].astype(np.int64)
