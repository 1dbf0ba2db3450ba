"""The groups that ArviZ needs beside a posterior: the data, their log-likelihood, and predictions.

A group holds about `MOST_CELLS` numbers at most. A large record first gets fewer draws, and a very
large one is stood for by evenly spaced observations, which are the same in every group and fit.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import pytensor.tensor as pt
import xarray as xr

from rambayes.results import Floats, Integers
from rambayes.sampling import stack
from rambayes.sampling.density import starting_point
from rambayes.sampling.tape import graphs

MOST_CELLS = 500_000
MOST_OBSERVATIONS = 1250
PRIOR_DRAWS = 1000
_LEAST_PRIOR_DRAWS = 100
_MOST_PRIOR_CELLS = 125_000


def labelled(
    model: Any,
    variables: Mapping[Any, Floats],
    lead: Mapping[str, Integers],
    rows: Mapping[Any, Integers] | None = None,
) -> xr.Dataset:
    """The model's variables as a dataset, from arrays whose first axis runs over all of `lead`."""
    arrays, coords = {}, dict(lead)
    for variable, values in variables.items():
        shape = values.shape[1:]
        unnamed = [f"{variable.name}_dim_{axis}" for axis in range(len(shape))]
        dims = model.named_vars_to_dims.get(variable.name, unnamed)
        arrays[variable.name] = (*lead, *dims), values.reshape((*map(len, lead.values()), *shape))
        for dim, size in zip(dims, shape, strict=True):
            places = rows[variable] if rows else np.arange(size)
            labels = model.coords.get(dim)
            coords[dim] = places if labels is None else np.array([labels[i] for i in places])
    return xr.Dataset(arrays, coords)


def predictions(model: Any, posterior: xr.Dataset, seed: int) -> dict[str, xr.Dataset]:
    """The five groups, given draws of the model's free variables."""
    rng = np.random.default_rng([seed, 1])  # apart from the stream of the analysis itself
    given = graphs.constants([model.rvs_to_values[variable] for variable in model.observed_RVs])
    data = {v: values for v, values in zip(model.observed_RVs, given, strict=True) if len(values)}
    observations = sum(map(len, data.values()))
    rows = {
        variable: evenly(len(values), max(1, len(values) * MOST_OBSERVATIONS // observations))
        for variable, values in data.items()
    }
    kept = sum(map(len, rows.values()))
    prior, count = _prior_draws(model, kept, rng)
    before = {"chain": np.arange(1), "draw": np.arange(count)}
    groups = {"prior": labelled(model, prior, before)}
    if not data:
        return groups

    most = MOST_CELLS // kept // posterior.sizes["chain"]
    thinned = posterior.isel(draw=evenly(posterior.sizes["draw"], most))
    after = {name: thinned[name].to_numpy() for name in ("chain", "draw")}
    draws = {v: np.concatenate(thinned[v.name].to_numpy()) for v in model.free_RVs}
    logs = [stack.pymc().logp(v, model.rvs_to_values[v])[rows[v]] for v in data]
    free = {variable: prior[variable] for variable in model.free_RVs}
    seen = {variable: values[None, rows[variable]] for variable, values in data.items()}
    again, beforehand = _replicas(data, rows, draws, rng), _replicas(data, rows, free, rng)
    for variable in data:
        if all(_are_counts(group[variable]) for group in (seen, again, beforehand)):
            for group in (seen, again, beforehand):
                group[variable] = group[variable].astype(np.int64)
    likelihoods = graphs.evaluate(logs, draws, thinned.sizes["chain"] * thinned.sizes["draw"])
    observed = {
        "observed_data": (seen, {}),
        "log_likelihood": (dict(zip(data, likelihoods, strict=True)), after),
        "posterior_predictive": (again, after),
        "prior_predictive": (beforehand, before),
    }
    size = {"observations_in_record": observations}
    return groups | {
        name: labelled(model, variables, lead, rows).assign_attrs(size)
        for name, (variables, lead) in observed.items()
    }


def evenly(count: int, most: int) -> Integers:
    """The places of all of `count` things or, if they are too many, of evenly spaced ones."""
    kept = min(count, most)
    return (2 * np.arange(kept) + 1) * count // (2 * kept)


def _are_counts(values: Floats) -> bool:
    """ArviZ draws histograms for integers only, and its smooth curves fail on a row of zeros."""
    return bool(np.all((values == np.round(values)) & (np.abs(values) < 2.0**63)))


def _prior_draws(
    model: Any, observations: int, rng: np.random.Generator
) -> tuple[dict[Any, Floats], int]:
    """Each free variable given those before it, then the deterministics; and how many draws."""
    shapes = dict(zip(model.free_RVs, map(np.shape, starting_point(model)), strict=True))
    widest = max(observations, sum(np.prod(shape, dtype=int) for shape in shapes.values()))
    count = int(np.clip(_MOST_PRIOR_CELLS // widest, _LEAST_PRIOR_DRAWS, PRIOR_DRAWS))
    draws: dict[Any, Floats] = {}
    for variable, shape in shapes.items():
        draws[variable] = _simulate(variable, shape, ..., draws, count, rng)
    derived = graphs.evaluate(model.deterministics, draws, count)
    return draws | dict(zip(model.deterministics, derived, strict=True)), count


def _replicas(
    data: Mapping[Any, Floats],
    rows: Mapping[Any, Integers],
    draws: Mapping[Any, Floats],
    rng: np.random.Generator,
) -> dict[Any, Floats]:
    count = len(next(iter(draws.values())))
    return {v: _simulate(v, data[v].shape, rows[v], draws, count, rng) for v in data}


def _simulate(
    variable: Any,
    shape: tuple[int, ...],
    rows: Any,
    draws: Mapping[Any, Floats],
    count: int,
    rng: np.random.Generator,
) -> Floats:
    """Some rows of a variable, for all draws of its parents at once, by its own NumPy generator."""
    node = variable.owner
    parameters = [pt.broadcast_to(p, shape)[rows] for p in node.op.dist_params(node)]
    values = graphs.evaluate(parameters, draws, count)
    size = count, *np.broadcast_to(0, shape)[rows].shape
    with np.errstate(all="ignore"):
        return np.asarray(node.op.rng_fn(rng, *values, size), float)
