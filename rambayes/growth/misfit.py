"""Reasons to doubt a growth model's fit."""

from collections.abc import Iterator

import numpy as np
from scipy import special

from rambayes.growth.crow import shares
from rambayes.language import say
from rambayes.records.histories import FailureTimes
from rambayes.reliability.dispersion import dispersion_notices
from rambayes.results import Floats, Notice, Record, note, warning

MISFIT = "model-misfit"
MISFIT_LEVEL = 0.05

_FITTED_PARAMETERS = 2
_LEAST_EXPECTED = 5
"""Pearson's chi-square needs about so many failures expected in each period."""
_TELLING_SHARE = 0.1
"""A fault in fewer of the failures than this is not worth a warning."""


class FitCheck(Record):
    """How well the maximum-likelihood fit matches the periods, and which it matches `worst`."""

    p_value: float
    worst: int


def check_fit(counts: Floats, fitted: Floats, trials: Floats | None) -> FitCheck | None:
    """The lesser of two p-values, doubled; or None if the fit has a parameter for each period.

    One is the exact binomial or Poisson tail of the period that strays furthest, times the number
    of tails. The last period, which the answer is about, counts as much as all the others. The
    second is Pearson's chi-square, which sees a steady drift that no one period shows.
    """
    if np.count_nonzero(fitted) <= _FITTED_PARAMETERS:
        return None
    if trials is None:
        below, above = (
            special.pdtr(counts, fitted),
            special.pdtrc(np.maximum(counts - 1, 0), fitted),
        )
        variance = fitted
    else:
        chances = np.clip(fitted / trials, 0, 1)
        below = special.betainc(np.maximum(trials - counts, 1), counts + 1, 1 - chances)
        below[counts == trials] = 1
        above = special.betainc(np.maximum(counts, 1), trials - counts + 1, chances)
        variance = fitted * (1 - chances)
    above[counts == 0] = 1
    tails = 2 * np.minimum(below, above) * (len(counts) - 1)
    tails[-1] = min(tails[-1], above[-1])
    p_value = min(tails.min(), _pearson(counts, fitted, variance))
    return FitCheck(p_value=min(1.0, 2 * p_value), worst=int(tails.argmin()))


def _pearson(counts: Floats, fitted: Floats, variance: Floats) -> float:
    """Neighbouring periods are joined until each expects enough failures."""
    _, groups = np.unique(np.cumsum(variance) // _LEAST_EXPECTED, return_inverse=True)
    excess, spread = np.bincount(groups, counts - fitted), np.bincount(groups, variance)
    usable = spread >= _LEAST_EXPECTED / 2
    freedom = usable.sum() - _FITTED_PARAMETERS
    return (
        special.chdtrc(freedom, np.sum(excess[usable] ** 2 / spread[usable]))
        if freedom > 0
        else 1.0
    )


def predictive_p_value(counts: Floats, replicas: Floats, expected: Floats) -> float:
    """How often a replicated record fits worse than the real one, by Freeman-Tukey discrepancy."""
    real, again = (
        np.sum((np.sqrt(c) - np.sqrt(expected)) ** 2, axis=1) for c in (counts, replicas)
    )
    return float(np.mean(again >= real))


def misfit_notices(p_value: float) -> list[Notice]:
    """A warning if the posterior predictive check fails."""
    if p_value >= MISFIT_LEVEL:
        return []
    return [
        warning(
            MISFIT,
            say(
                "The model does not describe this record (predictive p-value "
                "{p_value:.3f}). Do not rely on its current value or its projection.",
                p_value=p_value,
            ),
        )
    ]


def misfit_warning(check: FitCheck, edges: Floats, counts: Floats, fitted: Floats) -> Notice:
    """The warning for a failed check, which names the period that strays furthest."""
    return warning(
        MISFIT,
        say(
            "The model does not describe this record: from {start:,.8g} to {end:,.8g} it expects "
            "{fitted:,.1f} failures, and there were {seen:,.0f}. Do not rely on its current value "
            "or its projection.",
            start=round(edges[check.worst], 1),
            end=round(edges[check.worst + 1], 1),
            fitted=fitted[check.worst],
            seen=counts[check.worst],
        ),
    )


def history_notices(data: FailureTimes, beta: float) -> Iterator[Notice]:
    """Where the systems, or their failures, are not what the model takes them for."""
    total, end = len(data.times), data.windows[1].max()
    if len(data.systems) > 1:
        owner = np.repeat(range(len(data.systems)), [len(s.windows) for s in data.systems])
        exposure = np.bincount(owner, shares(*data.windows, beta, end))
        failures = np.array([len(system.times) for system in data.systems], float)
        names = [system.name for system in data.systems]
        yield from dispersion_notices(names, failures, total * exposure / exposure.sum())
    if not data.ages_known:
        sentence = say(
            "Times are calendar hours since each record began, not hours of use since new. For "
            "systems that were already old, the trend's direction holds, but beta is too near 1."
        )
        yield note("calendar-ages", sentence)
    together = sum(len(system.times) - len(set(system.times)) for system in data.systems)
    if together > max(1, _TELLING_SHARE * total):
        sentence = say(
            "{together:,} of {total:,} failures share their time with another of the same system. "
            "The model takes each as independent, so if they share a cause, its intervals and "
            "p-values claim too much.",
            together=together,
            total=total,
        )
        yield warning("failures-together", sentence)
    unended = sum(system.end is None for system in data.systems)
    if unended > max(1, _TELLING_SHARE * total):
        sentence = say(
            "The records of {count:,} systems have no stated end, and were taken to stop at their "
            "last failures. If they ran on, beta is too high and the MTBF too low. Give --end, "
            "--to, or an end row for each.",
            count=unended,
        )
        yield warning("ends-not-stated", sentence)
