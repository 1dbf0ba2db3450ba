"""Samples a model, and makes the fields that every sampled result shares.

A model is a plain PyMC model. Its priors come from `Priors.variable`, and its data are observed
variables, from `observe` or PyMC's own families. nutpie samples it, by a `shortcut` if it can.
"""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import cache, partial
from typing import TYPE_CHECKING, Any

import numpy as np

from rambayes import checks, limits
from rambayes.errors import InputError
from rambayes.language import Text, say
from rambayes.results import Floats, Notice, Result, listed, live, note
from rambayes.sampling.density import Density, Potentials
from rambayes.sampling.diagnostics import Diagnostics, diagnose
from rambayes.sampling.influence import PriorUpdate, Sensitivity, weigh_priors
from rambayes.sampling.priors import Priors
from rambayes.sampling.stack import pymc
from rambayes.sampling.trace import Trace

if TYPE_CHECKING:
    import pymc as pm

__all__ = ["CHAINS", "Sampled", "Trace", "check_draws", "fit", "fitted", "pymc", "sample"]

CHAINS = 4
TARGET_ACCEPT = 0.95
CAREFUL_ACCEPT = 0.995
"""The target of a second run, with shorter steps, if the first one diverges."""
_SHORT_RUN = 2, 1000
"""The chains and draws of the run that a user's priors are checked against."""

_log = logging.getLogger(__name__)


class Sampled(Result):
    """A result that holds a PyMC fit, unless sampling was skipped."""

    seed: int | None = None
    diagnostics: Diagnostics | None = None
    priors: tuple[PriorUpdate, ...] = ()
    sensitivity: tuple[Sensitivity, ...] = ()
    trace: Any = live()

    def to_arviz(self) -> Any:
        """The draws, the data and the predictions, in the installed ArviZ's own container."""
        if self.trace is None:
            raise InputError(say("This result holds no draws: sampling was skipped."))
        return self.trace.to_arviz()


def check_draws(draws: int) -> None:
    """Require a number of draws for each chain that can be diagnosed."""
    checks.count("draws", draws, least=10, most=limits.DRAWS)


def fit(
    build: Callable[[Priors], pm.Model], priors: Priors, *, seed: int, draws: int
) -> tuple[Trace, Diagnostics]:
    """Sample the model that `build` makes under these priors."""
    pymc()
    trace, diagnostics = sample(build(priors), seed=seed, draws=draws)
    if priors.stated:
        _log.info(say("checking your priors against the data"))
        reference = _trace(build(priors.by_default()), seed, *_SHORT_RUN, accepts=[TARGET_ACCEPT])
        trace = replace(trace, by_default=reference)
    return trace, diagnostics


def sample(
    model: pm.Model,
    *,
    seed: int,
    draws: int,
    chains: int = CHAINS,
    predictor: pm.Model | None = None,
    potentials: Potentials | None = None,
) -> tuple[Trace, Diagnostics]:
    """Sample a model and check the result; nutpie itself warns of nothing.

    If the model is a device that has the right posterior but cannot simulate data, `predictor` is
    one that can. Its free variables must be among the model's variables.
    """
    from rambayes.sampling.predictions import predictions

    _log.info(say("sampling {chains} chains of {draws:,} draws", chains=chains, draws=draws))
    trace = _trace(model, seed, chains, draws, accepts=[TARGET_ACCEPT, CAREFUL_ACCEPT])
    diagnostics = diagnose(
        {name: values.to_numpy() for name, values in trace.posterior.items()},
        free=[v.name for v in model.free_RVs if v.dtype.startswith("float")],
        divergences=int(trace.sample_stats["diverging"].to_numpy().sum()),
    )
    if not diagnostics.sound:
        _log.warning(diagnostics.notices[0].message)
    later = cache(partial(predictions, predictor or model, trace.posterior, seed, potentials))
    return replace(trace, predictions=later), diagnostics


def _trace(model: pm.Model, seed: int, chains: int, draws: int, accepts: list[float]) -> Trace:
    """From the first target of acceptance that gives no divergence, or else from the last."""
    from rambayes.sampling.chains import TUNE, for_nutpie, run_by_pymc, run_chains
    from rambayes.sampling.predictions import labelled

    density = Density(model)
    ready = for_nutpie(density, iterations=chains * (TUNE + draws))
    if ready is None:
        return Trace(*run_by_pymc(model, seed=seed, draws=draws, chains=chains))
    run = partial(run_chains, ready, seed=seed, draws=draws, chains=chains)
    points, statistics = run(accept=accepts[0])
    for accept in accepts[1:]:
        if statistics["diverging"].to_numpy().any():
            _log.info(say("sampling again with shorter steps"))
            points, statistics = run(accept=accept)
    lead = {"chain": np.arange(chains), "draw": np.arange(draws)}
    return Trace(labelled(model, density.variables(points), lead), statistics)


def fitted(
    seed: int | None,
    trace: Trace | None,
    diagnostics: Diagnostics | None,
    notices: Iterable[Notice],
    *,
    priors: Priors | None = None,
    answers: Mapping[Text, Floats] | None = None,
    draws: Mapping[str, Floats] | None = None,
    by_default: Mapping[str, Floats] | None = None,
) -> dict[str, Any]:
    """The fields that every sampled result shares, with any warning about the fit first.

    `answers` has the draws of each number that the result leads with, by a label such as "the
    MTBF". They pair with the trace. A posterior found without PyMC gives its own `draws` for the
    priors' names and, if the user stated any, those that it has `by_default`.
    """
    notices = [*(diagnostics.notices if diagnostics else ()), *notices]
    fields = {"seed": seed, "trace": trace, "diagnostics": diagnostics, "notices": notices}
    if priors and (posterior := draws or trace):
        reference = by_default or (trace and trace.by_default)
        each, without = priors.apart(posterior), priors.apart(reference) if reference else {}
        effective = diagnostics.ess_bulk if diagnostics and not draws else np.inf
        found = weigh_priors(priors, each, answers or {}, without, effective)
        notices += found.notices
        return fields | {"priors": found.priors, "sensitivity": found.sensitivity}
    if priors and priors.stated:
        unused = say(
            "There is no posterior, so nothing here rests on your prior for {names}.",
            names=listed(priors.stated),
        )
        notices.append(note("prior-unused", unused))
    return fields
