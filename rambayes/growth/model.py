"""The power law in PyMC, for failure times, grouped failures and stages."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from rambayes.growth.crow import CrowEstimate, shares
from rambayes.growth.exposure import PowerSum
from rambayes.growth.records import CrowData, GroupedFailures, Stages
from rambayes.language import say
from rambayes.records.histories import FailureTimes, History
from rambayes.results import Floats
from rambayes.sampling import sampler
from rambayes.sampling.counts import poisson
from rambayes.sampling.families import Beta, LogNormal, Prior
from rambayes.sampling.priors import PriorRanges, Priors
from rambayes.sampling.variables import observe

if TYPE_CHECKING:
    import pymc as pm

LOG_BETA_SD = 0.8
"""About a median of 1: as likely growth as deterioration, and 0.27 to 3.7 at 90%."""
LOG_FAILURES_SD = 2.5

_TOTAL, _WORST = "expected_failures", "worst_stage_failure_chance"
_STARTING_BETAS = (0.05, 20)


def power_law_priors(data: CrowData, ranges: PriorRanges | None) -> Priors:
    """Of beta, and of one system's failures by the end or the worst stage's chance of failure."""
    slope = say("the slope, which is below 1 if failures come ever more slowly")
    defaults: dict[str, Prior] = {"beta": LogNormal(1, LOG_BETA_SD, label=slope)}
    if isinstance(data, Stages):
        # A chance near 0 is no conflict with a uniform prior.
        is_stated = isinstance(ranges, Mapping) and _WORST in ranges
        label = say("the chance of failure in the worst stage")
        defaults[_WORST] = Beta(1, 1, label=label, test_conflict=is_stated)
    else:
        label = say("one system's expected failures by the end of the record")
        defaults[_TOTAL] = LogNormal(20, LOG_FAILURES_SD, label=label)
    return Priors(defaults, ranges)


def power_law_model(data: CrowData, mle: CrowEstimate | None, priors: Priors) -> pm.Model:
    """Chains start near the data, since one that starts far from a large record can stall."""
    pm = sampler.pymc()
    start = float(np.clip(mle.beta if mle else 1, *_STARTING_BETAS))
    with pm.Model() as model:
        beta = priors.variable("beta", start=start)
        if isinstance(data, Stages):
            _observe_stages(data, beta, priors.variable(_WORST))
            return model
        starts, ends = data.windows
        seen = len(data.times) if isinstance(data, FailureTimes) else sum(data.failures)
        exposure = shares(starts, ends, start, ends.max()).sum()
        total = priors.variable(_TOTAL, start=(seen + 0.5) / exposure)
        pm.Deterministic("mtbf", ends.max() / (total * beta))
        if isinstance(data, FailureTimes):
            _observe_times(data, beta, total)
        else:
            _observe_counts(data, beta, total)
    return model


class Spells(NamedTuple):
    """Each stretch from a failure or a window's start to the next failure or the window's end.

    `room` is the time that was left in the window.
    """

    start: Floats
    length: Floats
    failed: Floats
    room: Floats

    @classmethod
    def of(cls, histories: Iterable[History]) -> Spells:
        """Those of each history in turn."""
        parts = []
        for history in histories:
            later = [start for start, _ in history.windows[1:]]
            times = np.sort(history.times)
            by_window = np.split(times, np.searchsorted(times, later))
            for (start, end), own in zip(history.windows, by_window, strict=True):
                starts, stops = np.append(start, own), np.append(own, end)
                failed = np.arange(len(starts)) < len(own)
                spells = np.array([starts, stops - starts, failed, end - starts])
                parts.append(spells[:, failed | (stops > starts)])
        return cls(*np.hstack(parts))

    def observe(self, end: float, beta: Any, expected: Any, *, total: Any) -> None:
        """Observe the lengths, under a law that expects so many failures by the `end`.

        `total` is their summed log-likelihood, from sufficient statistics.
        """
        import pytensor.tensor as pt

        def log_likelihood(
            length: Any, beta: Any, expected: Any, start: Any, failed: Any, _: Any
        ) -> Any:
            log_start = pt.log(pt.switch(start > 0, start, end) / end)
            log_stop = pt.log((start + length) / end)
            log_rate = pt.log(expected * beta / end) + (beta - 1) * log_stop
            share = pt.exp(beta * log_stop) - (start > 0) * pt.exp(beta * log_start)
            return failed * log_rate - expected * share

        def simulate(
            rng: np.random.Generator,
            beta: Floats,
            expected: Floats,
            start: Floats,
            _: Floats,
            room: Floats,
        ) -> Floats:
            share = (start / end) ** beta + rng.exponential(size=beta.shape) / expected
            return np.clip(end * share ** (1 / beta) - start, 0, room)

        observe(
            "spells",
            self.length,
            *(beta, expected, self.start, self.failed, self.room),
            log_likelihood=log_likelihood,
            simulate=simulate,
            dim="spell",
            total=total,
        )


def _observe_times(data: FailureTimes, beta: Any, total: Any) -> None:
    import pytensor.tensor as pt

    starts, ends = data.windows
    end = float(ends.max())
    log_rates = len(data.times) * pt.log(total * beta) + beta * np.log(data.times / end).sum()
    expected = total * PowerSum.of(starts, ends, end).at(beta, pt)
    Spells.of(data.systems).observe(end, beta, total, total=log_rates - expected)


def _log_shares(data: GroupedFailures | Stages, beta: Any) -> Any:
    """ln((end / T)^beta - (start / T)^beta) for each period, of which the first starts at 0."""
    import pytensor.tensor as pt

    starts, ends = data.windows
    kept = pt.log1mexp(beta * np.log1p((starts - ends)[1:] / ends[1:]))
    return beta * np.log(ends / ends[-1]) + pt.concatenate([np.zeros(1), kept])


def _observe_counts(data: GroupedFailures, beta: Any, total: Any) -> None:
    import pytensor.tensor as pt

    observe(
        "failures",
        data.failures,
        pt.log(total) + _log_shares(data, beta),
        log_likelihood=lambda n, log_mean: n * log_mean - pt.exp(log_mean) - pt.gammaln(n + 1),
        simulate=lambda rng, log_mean: poisson(rng, np.exp(log_mean)),
        dim="period",
        labels=range(1, len(data.failures) + 1),
    )


def _observe_stages(data: Stages, beta: Any, worst: Any) -> None:
    """Scaling by the worst stage keeps every stage's chance of failure below 1."""
    import pytensor.tensor as pt

    def log_likelihood(failures: Any, log_chance: Any, trials: Any) -> Any:
        passes = trials - failures
        ways = pt.gammaln(trials + 1) - pt.gammaln(failures + 1) - pt.gammaln(passes + 1)
        return ways + failures * log_chance + passes * pt.log1mexp(log_chance)

    pm, trials = sampler.pymc(), np.array(data.trials, float)
    shape = _log_shares(data, beta) - np.log(trials)
    log_chances = pt.log(worst) + (shape - shape.max())
    pm.Deterministic(_TOTAL, worst * pt.exp(-shape.max()))
    pm.Deterministic("reliability", -pt.expm1(log_chances[-1]))
    observe(
        "failures",
        data.failures,
        log_chances,
        trials,
        log_likelihood=log_likelihood,
        simulate=lambda rng, log_chance, n: rng.binomial(n.astype(np.int64), np.exp(log_chance)),
        dim="stage",
        labels=range(1, len(trials) + 1),
    )
