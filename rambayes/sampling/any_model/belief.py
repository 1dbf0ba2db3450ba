"""Belief about a model's answers from its own likelihood, or the reason why there is none."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from rambayes.language import Text, say
from rambayes.results import Floats, Notice, listed, note, warning
from rambayes.sampling.any_model.asked import Asked
from rambayes.sampling.any_model.results import UNBOUNDED_ANSWER
from rambayes.sampling.any_model.surface import Surface
from rambayes.sampling.density import Factors
from rambayes.sampling.trace import Trace
from rambayes.uncertainty.evidence import Evidence
from rambayes.uncertainty.likelihood import UNBOUNDED, Belief, Likelihood
from rambayes.uncertainty.search import Function, values_of

MOST_PARAMETERS = 20
NO_BELIEF = "no-belief"

_SLICE_ERROR = 0.015
"""The most by which the nested intervals, being rounded outward, understate a belief."""
_UNMOVED = 1e-3


class Believed(NamedTuple):
    """An answer's evidence, any maximum-likelihood estimate, and any requirement's support."""

    evidence: Evidence
    estimate: float | None
    support: Belief | None


class Beliefs(NamedTuple):
    """The answers that have belief, those that the data leave `unbounded`, and what to say."""

    believed: dict[str, Believed]
    unbounded: list[str]
    notices: list[Notice]


def latent_variables(model: Any, factors: Factors, trace: Trace) -> list[str]:
    """The unknowns that are outcomes of chance: whole numbers, and arrays drawn from a population.

    The likelihood would have to be summed over them. Choosing their best values is not the same.
    """
    return [
        name
        for name, value in factors.values.items()
        if not value.dtype.startswith("float")
        or (trace[name][0].size > 1 and set(factors.needed_by([factors.priors[name]])) > {name})
    ]


def beliefs(
    model: Any,
    factors: Factors,
    trace: Trace,
    asked: Mapping[str, Asked],
    draws: Mapping[str, Floats],
) -> Beliefs:
    """`draws` are the answers' own, which tell what is a large change in each."""
    parameters = factors.needed_by(list(factors.likelihoods.values()))
    if obstacle := _obstacle(model, factors, trace, parameters):
        return Beliefs({}, [], [note(NO_BELIEF, obstacle)])
    graphs, reasons = {}, {}
    for name, one in asked.items():
        graph = factors.of(model[one.variable]).ravel()[one.place].astype("float64")
        if absent := [v for v in factors.needed_by([graph]) if v not in parameters]:
            reasons[name] = say("the likelihood does not contain {names}", names=listed(absent))
        else:
            graphs[name] = graph

    believed, notices = {}, []
    if graphs:
        surface = Surface(model, factors, {v: trace[v] for v in parameters}, [*graphs.values()])
        if not surface.has_maximum:
            return Beliefs({}, [], [note(NO_BELIEF, _NO_MAXIMUM)])
    for number, name in enumerate(graphs):
        quantity, within = surface.quantity(number), asked[name].within
        evidence = _evidence(surface.likelihood, quantity, float(np.median(draws[name])))
        open_ends = _open_ends(evidence, draws[name])
        if all(open_ends) or (within and (open_ends & np.isfinite(within)).any()):
            reasons[name] = _no_limit(open_ends)
            continue
        believed[name] = _believed(surface.likelihood, quantity, evidence, within)
        if any(open_ends):
            text = say(
                "For {name}, {reason}: on that side, the posterior rests on the priors.",
                name=name,
                reason=_no_limit(open_ends),
            )
            notices.append(note("one-sided-answer", text))
    return Beliefs(believed, list(reasons), _unbounded_notices(reasons) + notices)


_NO_MAXIMUM = say(
    "There is no belief, since the likelihood has no maximum: it rises without limit, as when a "
    "spread can shrink onto a single observation."
)


def _obstacle(model: Any, factors: Factors, trace: Trace, parameters: list[str]) -> Text | None:
    """Why the model as a whole can give no belief."""
    stated = factors.priors | factors.likelihoods
    if unknown := [p.name for p in model.potentials if p.name not in stated]:
        return say(
            "There is no belief, since the potential {name} may be part of the likelihood or of "
            "the prior. Say which, as in potentials={{{name!r}: 'likelihood'}}.",
            name=unknown[0],
        )
    if not parameters:
        return say("There is no belief, since no data bear on the model's unknowns.")
    if latent := [name for name in latent_variables(model, factors, trace) if name in parameters]:
        return say(
            "There is no belief, since the data depend on latent variables ({names}), which "
            "cannot be profiled. For belief, write the model with them summed out.",
            names=listed(latent),
        )
    if (count := sum(trace[name][0].size for name in parameters)) > MOST_PARAMETERS:
        return say(
            "There is no belief, since the likelihood has {count:,} unknowns, and at most {most} "
            "can be profiled. If some are latent variables, write the model with them summed out.",
            count=count,
            most=MOST_PARAMETERS,
        )
    return None


def _evidence(likelihood: Likelihood, quantity: Function, median: float) -> Evidence:
    """`Likelihood` judges whether a quantity runs on by its size, so it is centred on 0."""
    centred = likelihood.evidence(lambda points: np.subtract(quantity(points), median))
    tried = values_of(quantity, likelihood.points)
    is_positive = (tried[np.isfinite(tried)] >= 0).all()
    least = 1 / UNBOUNDED if is_positive else -UNBOUNDED
    low, high = (
        np.where(np.abs(end) < UNBOUNDED, end + median, end).clip(least, UNBOUNDED)
        for end in (centred.low, centred.high)
    )
    return Evidence.merged(low, high, centred.mass)


def _open_ends(evidence: Evidence, draws: Floats) -> Any:
    """Whether the data set no lower limit, and no upper one.

    They set none if the values of half the greatest likelihood already reach as far as any do.
    """
    half = evidence.quantile(0.5)
    gained = np.array([half.low - evidence.low.min(), evidence.high.max() - half.high])
    tails = np.diff(np.quantile(draws, [0.01, 0.1, 0.9, 0.99]))[::2]
    return gained <= _UNMOVED * tails


def _believed(
    likelihood: Likelihood,
    quantity: Function,
    evidence: Evidence,
    within: tuple[float, float] | None,
) -> Believed:
    """The precise search stays in its box, but the evidence knows if an answer runs beyond."""
    estimate = likelihood.estimate(quantity) if likelihood.attained else None
    if within is None:
        return Believed(evidence, estimate, None)
    precise = likelihood.support(quantity, at_least=within[0], at_most=within[1])
    belief = evidence.belief(*within, closed=True)
    plausibility = evidence.plausibility(*within, closed=True)
    if precise.belief < belief + _SLICE_ERROR:
        belief = precise.belief
    if precise.plausibility > plausibility - _SLICE_ERROR:
        plausibility = precise.plausibility
    return Believed(evidence, estimate, Belief(belief=belief, plausibility=plausibility))


def _no_limit(open_ends: Any) -> Text:
    if all(open_ends):
        return say("the likelihood sets no limit")
    if open_ends[0]:
        return say("the likelihood sets no lower limit")
    return say("the likelihood sets no upper limit")


def _unbounded_notices(reasons: Mapping[str, Text]) -> list[Notice]:
    return [
        warning(
            UNBOUNDED_ANSWER,
            say(
                "The data alone do not bound {names}: {reason}. So there is no belief, and the "
                "posterior rests on the priors.",
                names=listed(name for name, own in reasons.items() if own == reason),
                reason=reason,
            ),
        )
        for reason in dict.fromkeys(reasons.values())
    ]
