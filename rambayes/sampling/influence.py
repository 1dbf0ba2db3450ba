"""What the priors did to a fit: how far they move its answers, and whether the data dispute them.

The first needs only the draws in hand. Raising a prior to the power a, on the scale on which it is
sampled, gives it a times the weight; the posterior that would follow is the present one with each
draw weighted by prior^(a - 1) (power-scaling; Kallioinen et al. 2024).
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy import special

from rambayes.language import Text, in_language, say
from rambayes.results import TAILS, Bounds, Floats, Integers, Notice, Quantiles, Record, warning
from rambayes.sampling.families import Prior, Scale
from rambayes.sampling.priors import Priors

POWERS = (0.5, 2.0)
SLIGHT, STRONG = 0.02, 0.05
"""Shifts in probability. A normal prior with no data at all would give 0.083."""
CURVE_LEVELS = (np.arange(50) + 0.5) / 50
PRIOR_CONFLICT = "prior-conflict"

_DRAWN = 4
_LEVELS = np.array([0.5, *TAILS])
_STATED_LEVEL, _DEFAULT_LEVEL = 0.05, 0.01
_FARTHEST_TAIL = 1e-12
_LEAST_NARROWING = 0.15
"""A smaller fall in variance is lost in the noise of the draws."""


class Labelled(Record):
    """Something with a name for people, in both languages."""

    label: str
    korean: str

    @property
    def text(self) -> Text:
        """The label in both languages."""
        return Text(self.label, self.korean)


class PriorUpdate(Labelled):
    """One parameter before and after the data. `stated` means by the user.

    Those that matter most have curves, which are the quantiles at 1%, 3% ... 99%.
    """

    name: str
    stated: bool
    scale: Scale
    support: Bounds
    prior: Quantiles
    posterior: Quantiles
    prior_curve: tuple[float, ...] = ()
    posterior_curve: tuple[float, ...] = ()


class Sensitivity(Labelled):
    """An answer, and the same if the `prior` that moves it most had half or twice its weight.

    `shift` is the most that this changes the probability of the answer being above any value.
    """

    prior: str
    shift: float
    used: Quantiles
    weaker: Quantiles
    stronger: Quantiles


class Influence(NamedTuple):
    """The priors, those that matter most first; the answers; and any warnings."""

    priors: list[PriorUpdate]
    sensitivity: list[Sensitivity]
    notices: list[Notice]


def weigh_priors(
    priors: Priors,
    draws: Mapping[str, Floats],
    answers: Mapping[Text, Floats],
    by_default: Mapping[str, Floats],
    effective_draws: float,
) -> Influence:
    """From paired draws of each prior's number and of each answer, which is known by its label.

    `by_default` has the numbers' draws under the default priors, to check the user's against.
    """
    log_densities = {name: prior.log_density(draws[name]) for name, prior in priors.items()}
    sensitivity, shifts = power_scaled(log_densities, answers, effective_draws)
    conflicts = {}
    for name, prior in priors.items():
        if not prior.test_conflict:
            continue
        if name in priors.stated:
            if _surprise(prior, priors.defaults[name], by_default[name]) < _STATED_LEVEL:
                conflicts[name] = _against_stated(name, prior, by_default[name])
        elif shifts[name] >= STRONG and _tail(prior, draws[name]) < _DEFAULT_LEVEL / len(priors):
            conflicts[name] = _against_default(name, prior, draws[name])
    ranked = sorted(priors, key=lambda n: (n not in conflicts, n not in priors.stated, -shifts[n]))
    updates = [
        _update(priors, name, draws[name], drawn=place < _DRAWN)
        for place, name in enumerate(ranked)
    ]
    warnings = [warning(PRIOR_CONFLICT, conflicts[n]) for n in ranked[:_DRAWN] if n in conflicts]
    return Influence(updates, sensitivity, warnings)


def power_scaled(
    log_densities: Mapping[str, Floats], answers: Mapping[Text, Floats], effective_draws: float
) -> tuple[list[Sensitivity], dict[str, float]]:
    """Each answer's sensitivity and each prior's greatest shift, from the priors at each draw."""
    weights = {name: _weights(logs) for name, logs in log_densities.items()}
    shifts, sensitivity = dict.fromkeys(weights, 0.0), []
    for label, values in answers.items() if weights else ():
        order = np.argsort(values)
        own = {name: _shift(values, order, pair, effective_draws) for name, pair in weights.items()}
        shifts = {name: max(shift, own[name]) for name, shift in shifts.items()}
        most = max(own, key=own.__getitem__)
        weaker, stronger = (_quantiles(values, each) for each in weights[most])
        sensitivity.append(
            Sensitivity(
                **_both(label),
                prior=most,
                shift=own[most],
                used=_quantiles(values),
                weaker=weaker,
                stronger=stronger,
            )
        )
    return sensitivity, shifts


def _both(label: str) -> dict[str, str]:
    return {"label": str(label), "korean": in_language(label, "ko")}


def _weights(log_densities: Floats) -> Floats:
    """A row for each power. Each is truncated so that no few draws carry it."""
    weights = special.softmax(np.outer(np.subtract(POWERS, 1), log_densities), axis=1)
    weights = np.minimum(weights, len(log_densities) ** -0.5)
    return weights / weights.sum(axis=1, keepdims=True)


def _shift(values: Floats, order: Integers, weights: Floats, effective_draws: float) -> float:
    """The widest gap between the weighted and the plain cumulative distributions.

    Uneven weights open a gap by chance, even if they have nothing to do with the values. That noise
    is taken out as a variance.
    """
    ordered = values[order]
    gaps = np.cumsum(weights[:, order] - 1 / len(order), axis=1)
    widest = np.abs(gaps[:, :-1][:, ordered[1:] > ordered[:-1]]).max(axis=1, initial=0)
    noise = np.var(weights * len(order), axis=1) / max(effective_draws, 1)
    return float(np.sqrt(np.max(widest**2 - noise, initial=0)))


def _quantiles(values: Floats, weights: Floats | None = None) -> Quantiles:
    median, low, high = np.quantile(values, _LEVELS, weights=weights, method="inverted_cdf")
    return Quantiles(median=median, low=low, high=high)


def _update(priors: Priors, name: str, draws: Floats, *, drawn: bool) -> PriorUpdate:
    prior = priors[name]
    median, low, high = prior.ppf(_LEVELS)
    return PriorUpdate(
        **_both(prior.label),
        name=name,
        stated=name in priors.stated or not prior.is_default,
        scale=prior.scale,
        support=Bounds(low=prior.support[0], high=prior.support[1]),
        prior=Quantiles(median=median, low=low, high=high),
        posterior=_quantiles(draws),
        prior_curve=prior.ppf(CURVE_LEVELS).tolist() if drawn else (),
        posterior_curve=np.quantile(draws, CURVE_LEVELS).tolist() if drawn else (),
    )


def _scores(prior: Prior, values: Floats) -> Floats:
    """Values on the scale on which the prior is standard normal."""
    return special.ndtri(np.clip(prior.cdf(values), _FARTHEST_TAIL, 1 - _FARTHEST_TAIL))


def _tail(prior: Prior, draws: Floats) -> float:
    """The prior's two-sided probability beyond the posterior's centre."""
    return 2 * special.ndtr(-abs(_scores(prior, draws).mean()))


def _surprise(stated: Prior, default: Prior, by_default: Floats) -> float:
    """A two-sided p-value for the gap between a stated prior and what the data say without it.

    On the scale where the default prior is standard normal, let the stated one have mean s and
    variance w, and the posterior under the default mean m and variance v. The gap is m - s, with
    variance v + w. But the default prior is not data, and the likelihood alone has mean m / (1 - v)
    and variance v / (1 - v). That is rough where the data are weak, so the smaller gap counts.
    """
    opinion, scores = _scores(default, stated.ppf(CURVE_LEVELS)), _scores(default, by_default)
    s, w, m, v = opinion.mean(), opinion.var(), scores.mean(), scores.var() + _FARTHEST_TAIL
    narrowed = max(1 - v, 0)
    of_posterior = abs(m - s) / np.sqrt(v + w)
    spread = np.sqrt(max(narrowed, _LEAST_NARROWING) * (v + narrowed * w))
    return 2 * special.ndtr(-min(of_posterior, abs(m - narrowed * s) / spread))


def _span(low: float, high: float) -> Text:
    ends = [f"{end:,.0f}" if abs(end) >= 1000 else f"{end:.3g}" for end in (low, high)]
    return say("{low} to {high}", low=ends[0], high=ends[1])


def _against_stated(name: str, prior: Prior, by_default: Floats) -> Text:
    return say(
        "The data conflict with your prior for {name} ({label}). You gave {prior}, but under the "
        "default prior the data give {posterior} (90% ranges). The answer is a compromise between "
        "the two, so show it beside a run without your range.",
        name=name,
        label=prior.label,
        prior=_span(*prior.ppf(np.array(TAILS))),
        posterior=_span(*np.quantile(by_default, TAILS)),
    )


def _against_default(name: str, prior: Prior, draws: Floats) -> Text:
    """A default is wide, and no one's opinion, so this is said only if it moves an answer."""
    return say(
        "The data conflict with the default prior for {name} ({label}), which holds the answer "
        "back. It has {prior}, and the posterior {posterior} (90% ranges). Check the data and "
        "their units, or give your own range with --prior-range.",
        name=name,
        label=prior.label,
        prior=_span(*prior.ppf(np.array(TAILS))),
        posterior=_span(*np.quantile(draws, TAILS)),
    )
