"""Kinds of random variable that the models share, each made in the model being built."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from rambayes.results import Floats
from rambayes.sampling import stack


def observe(
    name: str,
    values: Any,
    *parameters: Any,
    log_likelihood: Callable[..., Any],
    simulate: Callable[..., Floats],
    dim: str,
    labels: Sequence[object] | None = None,
    total: Any = None,
) -> Any:
    """A row of observations, as floats: PyMC's own distributions would cut counts to 32 bits.

    `log_likelihood(values, *parameters)` gives each observation's, in PyTensor, and
    `simulate(rng, *parameters)` draws new observations in NumPy, element by element. Each parameter
    is one number, or one for each observation.

    `total` is a shortcut for our own sampler: the summed log-likelihood, give or take a constant,
    from sufficient statistics.
    """
    pm = stack.pymc()
    observed, model = np.asarray(values, float), pm.modelcontext(None)
    if dim not in model.coords:
        model.add_coord(dim, labels, length=None if labels else len(observed))

    def random(*given: Floats, rng: np.random.Generator, size: tuple[int, ...]) -> Floats:
        return np.asarray(simulate(rng, *(np.broadcast_to(p, size) for p in given)), float)

    variable = pm.CustomDist(
        name, *parameters, logp=log_likelihood, random=random, observed=observed, dims=dim
    )
    variable.tag.total, variable.tag.total_of = total, variable
    return variable


def started_at(
    name: str, family: Any, *parameters: Any, start: Any, transform: Any = None, dims: Any = None
) -> Any:
    """A variable of one of PyMC's families, whose chains start near `start` and not at its mean.

    PyMC's `initval` would do the same, but a model that has one cannot be copied, and so fails in
    `pm.compute_log_likelihood` and `pm.do`.
    """
    import pytensor.tensor as pt

    pm = stack.pymc()
    return pm.CustomDist(
        name,
        *parameters,
        logp=lambda value, *given: pm.logp(family.dist(*given), value),
        random=lambda *given, rng, size: family.rv_op.rng_fn(rng, *given, size),
        support_point=lambda variable, *_: pt.zeros_like(variable) + start,
        default_transform=transform,
        class_name=family.__name__,
        dims=dims,
    )


def group_effects(
    name: str, *, centre: Any, between: Any, estimate: Any, precision: Any, dims: Any
) -> Any:
    """Effects that are Normal(centre, between), which NUTS samples well with few data or many.

    Sampling the effects themselves makes a funnel when the data are few, and sampling their
    standard scores makes one when the data are many. This samples their distance from where a rough
    `estimate` of that `precision` would shrink to. The posterior is the same however rough those
    are; only the speed depends on them.
    """
    pm = stack.pymc()
    total = precision + between**-2
    shrunk, unit = (precision * estimate + centre * between**-2) / total, 1 / pm.math.sqrt(total)
    prior = (centre - shrunk) / unit, between / unit
    return shrunk + unit * started_at(f"{name}_score", pm.Normal, *prior, start=0, dims=dims)
