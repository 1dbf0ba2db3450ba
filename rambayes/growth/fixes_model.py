"""Crow's extended model as a likelihood, and in PyMC.

The handbook uses some failures twice, and can reach a rate below 0. Here each failure is in one of
three independent Poisson streams, over a total test time T:

    A and BC failures        F expected, by a power law of slope b; b = 1 with no BC mode
    first of each BD mode    K expected, by a power law of slope c, which is at most 1
    repeats of BD modes      R expected; only their number is used

The failures that a further time T would bring at each rate are then

    demonstrated   F b + K + R
    potential      demonstrated - d K - e R
    projected      potential + d K c

where d is the mean effectiveness of the modes, and e the mean over their repeats. Ranges of
effectiveness are opinions that share their errors, so all lie at one place between their two ends.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any

import numpy as np

from rambayes.growth.exposure import time_observed
from rambayes.growth.fixes import Streams
from rambayes.growth.law import LOG_BETA, LOG_EXCESS, Searched, poisson_fall
from rambayes.growth.model import LOG_BETA_SD, LOG_FAILURES_SD, Spells
from rambayes.language import say
from rambayes.records.histories import History
from rambayes.results import Floats
from rambayes.sampling import sampler
from rambayes.sampling.families import Beta, LogNormal, Prior
from rambayes.sampling.priors import PriorRanges, Priors
from rambayes.sampling.trace import Trace
from rambayes.uncertainty.likelihood import Axis, Likelihood

if TYPE_CHECKING:
    import pymc as pm

_PLACE = "place_in_ranges"
_UNSEEN = Axis(0, 50, closed="low")
"""The failures expected of a stream that had none."""


@dataclass(frozen=True)
class FixesLaw:
    """F, K, R, c, b and the place in the ranges, in NumPy or in PyTensor."""

    streams: Streams
    other_failures: Any
    new_modes: Any
    repeats: Any
    new_modes_beta: Any
    other_beta: Any = 1.0
    place_in_ranges: Any = 0.5

    @classmethod
    def drawn(cls, streams: Streams, trace: Trace) -> FixesLaw:
        """The law at each of a fit's draws."""
        names = [field.name for field in fields(cls) if field.name in trace.posterior]
        return cls(streams, **{name: trace[name] for name in names})

    @property
    def total(self) -> Any:
        """The failures that the whole test expects."""
        return self.other_failures + self.new_modes + self.repeats

    @property
    def beta(self) -> Any:
        return 1 + (self.other_beta - 1) * self.other_failures / self.total

    @property
    def present(self) -> Any:
        return self._mtbf(0, 0)

    demonstrated = present

    @property
    def potential(self) -> Any:
        """The MTBF if every BD mode, seen or not, were fixed as well as those seen."""
        return self._mtbf(*self._effectiveness())

    @property
    def projected(self) -> Any:
        """The MTBF once the modes seen have been fixed."""
        of_modes, of_repeats = self._effectiveness()
        return self._mtbf(of_modes * (1 - self.new_modes_beta), of_repeats)

    def _mtbf(self, off_modes: Any, off_repeats: Any) -> Any:
        """With these shares taken off the two BD streams. Perfect fixes may leave no failure."""
        left = self.new_modes * (1 - off_modes) + self.repeats * (1 - off_repeats)
        with np.errstate(divide="ignore"):
            return self.streams.test_time / (self.other_failures * self.other_beta + left)

    def _effectiveness(self) -> list[Any]:
        return [low + self.place_in_ranges * (high - low) for low, high in self.streams.mean_ranges]

    def _share_of_test(self, ages: Floats) -> Floats:
        """Past the end, the test is taken to go on at its average pace."""
        end = self.streams.data.windows[1].max()
        within = time_observed(self.streams.data.windows, ages) / self.streams.test_time
        return np.where(ages > end, ages / end, within.clip(0))

    def level(self, at: float) -> Floats:
        share = max(self._share_of_test(np.array([at]))[0], 1e-12)
        others = self.other_failures * self.other_beta * share ** (self.other_beta - 1)
        return self.streams.test_time / (others + self.new_modes + self.repeats)

    def expected(self, edges: Floats) -> Floats:
        shares = self._share_of_test(edges)[:, None]
        others = self.other_failures * shares**self.other_beta
        return np.diff(others + (self.new_modes + self.repeats) * shares, axis=0).T.clip(0)


def searched_fixes(streams: Streams) -> Searched:
    """The likelihood. It is level along the place in the ranges, which is so left unknown."""
    counts = {
        "other_failures": len(streams.others),
        "new_modes": len(streams.firsts),
        "repeats": len(streams.repeats),
    }
    slopes = {"new_modes_beta": (len(streams.firsts), streams.sum_of_logs(streams.firsts))}
    axes = {name: LOG_EXCESS if count else _UNSEEN for name, count in counts.items()}
    axes["new_modes_beta"] = Axis(LOG_BETA.low, 0, closed="high")
    if streams.fixed_in_test:
        slopes["other_beta"] = len(streams.others), streams.sum_of_logs(streams.others)
        axes["other_beta"] = LOG_BETA
    if streams.has_ranges:
        axes[_PLACE] = Axis(0, 1, closed="both")

    def log_likelihood(points: Floats) -> Floats:
        at = dict(zip(axes, points, strict=True))
        terms = [poisson_fall(n, at[name]) if n else -at[name] for name, n in counts.items()]
        terms += [n * at[name] - np.exp(at[name]) * logs for name, (n, logs) in slopes.items()]
        return np.sum(terms, axis=0)

    def law(points: Floats) -> FixesLaw:
        at = dict(zip(axes, points, strict=True))
        at |= {name: n * np.exp(at[name]) for name, n in counts.items() if n}
        at |= {name: np.exp(at[name]) for name in slopes}
        return FixesLaw(streams, **at)

    best = dict.fromkeys(axes, 0.0)
    best |= {name: np.log(n / max(logs, 1e-300)) for name, (n, logs) in slopes.items()}
    starts = [list(best.values())]
    likelihood = Likelihood.of(log_likelihood, list(axes.values()), starts=starts, searches=1)
    return Searched(likelihood, law)


def fixes_priors(streams: Streams, ranges: PriorRanges | None) -> Priors:
    """The counts are of the whole test, over all its systems."""
    labels = {
        "other_failures": say("the A and BC failures expected in the test"),
        "new_modes": say("the BD modes expected to show in the test"),
        "repeats": say("the repeat failures of BD modes expected in the test"),
    }
    defaults: dict[str, Prior] = {
        name: LogNormal(10, LOG_FAILURES_SD, label=label) for name, label in labels.items()
    }
    # A slope near 1 is no conflict with a uniform prior.
    is_stated = isinstance(ranges, Mapping) and "new_modes_beta" in ranges
    label = say("the slope of the BD modes found")
    defaults["new_modes_beta"] = Beta(1, 1, label=label, test_conflict=is_stated)
    if streams.fixed_in_test:
        label = say("the slope of the A and BC failures")
        defaults["other_beta"] = LogNormal(1, LOG_BETA_SD, label=label)
    return Priors(defaults, ranges)


def fixes_model(streams: Streams, priors: Priors) -> pm.Model:
    """The spells of the three streams are observed one after another."""
    import pytensor.tensor as pt

    pm, end = sampler.pymc(), streams.test_time
    times = {
        "other_failures": streams.others,
        "new_modes": streams.firsts,
        "repeats": streams.repeats,
    }
    histories = [History(tuple(own.tolist()), end=end) for own in times.values()]
    stream = np.repeat(range(len(times)), [len(Spells.of([own]).start) for own in histories])
    counts = np.array([len(own) for own in times.values()], float)
    logs = np.array([streams.sum_of_logs(own) for own in times.values()])
    with pm.Model() as model:
        starts = {name: len(own) + 0.5 for name, own in times.items()}
        free = {name: priors.variable(name, start=starts.get(name)) for name in priors}
        if streams.has_ranges:
            free[_PLACE] = pm.Beta(_PLACE, 1.0, 1.0)
        law = FixesLaw(streams, **free)
        pm.Deterministic("mtbf", law.demonstrated)
        pm.Deterministic("projected_mtbf", law.projected)
        pm.Deterministic("potential_mtbf", law.potential)
        expected = pt.stack([free[name] for name in times])
        betas = pt.stack([law.other_beta, law.new_modes_beta, 1.0])
        total = (counts * pt.log(expected * betas) - betas * logs - expected).sum()
        Spells.of(histories).observe(end, betas[stream], expected[stream], total=total)
    return model
