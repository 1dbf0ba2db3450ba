"""The model: field over predicted, for each part's failure rate and for its repair time.

Subsystem g has a mean ratio m_g, log-normal about the population's `ratio`. Its parts' ratios have
the mean m_g, and the standard deviation `variation` times that.

    failures      n_i ~ Poisson(k_i hours_i / MTBF_i),   k_i ~ Gamma
    repair times  t_ij ~ Gamma with mean MTTR_i / k_i,   k_i ~ Gamma

A gamma likelihood estimates a mean rightly whatever the times' real distribution. A log-normal one
would put the MTTR of exponential times 28% too high.

In both, a part's likelihood is k^count exp(-k exposure). So k_i is integrated out, which leaves
NUTS a few parameters however many parts there are, and is then drawn from Gamma(shape + count,
rate + exposure).
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import numpy as np
from numpy.random import Generator

from rambayes.language import say
from rambayes.reliability.updating.sums import condensed
from rambayes.results import Floats, Integers
from rambayes.sampling import sampler
from rambayes.sampling.counts import log_gamma_poisson, log_rising, poisson
from rambayes.sampling.families import LogNormal, Prior
from rambayes.sampling.priors import Priors
from rambayes.sampling.variables import group_effects, observe

if TYPE_CHECKING:
    import pymc as pm

NO_SUBSYSTEM = "-"

_LEAST_MULTIPLIER = 1e-9
_TYPICAL_VARIATION = 0.5
"""Only for a first guess, on which the sampler's speed depends and its answer does not."""


@dataclass(frozen=True, eq=False)
class Ratios(ABC):
    """Each part's `count` and `exposure`, which are 0 if it has no record, and its subsystem."""

    names: list[str]
    subsystems: list[str]
    subsystem_of: Integers
    count: Floats
    exposure: Floats

    prefix: ClassVar[str]
    power: ClassVar[int]
    """A part's ratio is its k to this power."""

    @abstractmethod
    def _priors(self) -> dict[str, Prior]:
        """Those of `ratio`, `variation` and `between`."""

    @abstractmethod
    def _population(self, mean: Any, variation: Any) -> tuple[Any, Any]:
        """The shape and the rate of k's gamma distribution, for such ratios."""

    @abstractmethod
    def _observe(self, recorded: Integers, shape: Any, rate: Any, total: Any) -> None:
        """Add the records to the model being built."""

    def priors(self) -> dict[str, Prior]:
        """The priors by name. One subsystem alone has none to differ from."""
        priors = self._priors()
        if len(self.subsystems) == 1:
            del priors["between"]
        return {self.prefix + name: prior for name, prior in priors.items()}

    def add_to(self, model: pm.Model, priors: Priors) -> None:
        """Add the variables and the records to the model being built."""
        from pytensor.tensor import atleast_1d

        start = ((self.count.sum() + 1) / (self.exposure.sum() + 1)) ** self.power
        means = priors.variable(self.prefix + "ratio", start=start)
        if len(self.subsystems) > 1:
            means = self._subsystem_means(model, means, priors)
        variation = priors.variable(self.prefix + "variation")
        shape, rates = self._population(atleast_1d(means), variation)
        recorded = np.flatnonzero(self.exposure)
        total = self._total(shape, rates)
        self._observe(recorded, shape, rates[self.subsystem_of[recorded]], total)

    def _total(self, shape: Any, rates: Any) -> Any:
        """The log-likelihood, give or take a constant. Each part adds

        log_rising(shape, count) - count log(rate) - (shape + count) log(1 + exposure / rate)
        """
        from pytensor.tensor import log, log1p

        counts = self.count[self.count > 0]
        nodes, (weights,) = condensed(counts, np.ones((1, len(counts))))
        total = -(self.by_subsystem(self.count) * log(rates)).sum()
        if len(counts):
            total += (weights * log_rising(shape, nodes)).sum()
        columns = []
        for subsystem in np.unique(self.subsystem_of[self.exposure > 0]):
            own = (self.subsystem_of == subsystem) & (self.exposure > 0)
            nodes, weights = condensed(self.exposure[own], np.array([own[own], self.count[own]]))
            columns.append([np.full(len(nodes), subsystem), nodes, *weights])
        subsystems, nodes, parts, counted = np.hstack(columns)
        logs = log1p(nodes * (1 / rates)[subsystems.astype(int)])
        return total - shape * (parts * logs).sum() - (counted * logs).sum()

    def _subsystem_means(self, model: pm.Model, mean: Any, priors: Priors) -> Any:
        pm, name = sampler.pymc(), self.prefix + "subsystem_ratio"
        model.add_coord("subsystem", self.subsystems)
        between = priors.variable(self.prefix + "between")
        count, exposure = self.by_subsystem(self.count), self.by_subsystem(self.exposure)
        expected = self.exposure * (self.count.sum() + 1) / (self.exposure.sum() + 1)
        logs = group_effects(
            name,
            centre=pm.math.log(mean) - between**2 / 2,
            between=between,
            estimate=self.power * np.log((count + 0.5) / (exposure + 0.5)),
            precision=self.by_subsystem(expected / (1 + expected * _TYPICAL_VARIATION**2)),
            dims="subsystem",
        )
        return pm.Deterministic(name, pm.math.exp(logs), dims="subsystem")

    def by_subsystem(self, values: Floats) -> Floats:
        """The sum of each subsystem's parts."""
        return np.bincount(self.subsystem_of, values, len(self.subsystems)).astype(float)

    def subsystem_draws(self, trace: sampler.Trace) -> Floats:
        """A row for each subsystem's mean ratio."""
        if len(self.subsystems) == 1:
            return trace[self.prefix + "ratio"][None]
        return trace[self.prefix + "subsystem_ratio"].T

    def population(self, trace: sampler.Trace, kept: Integers) -> tuple[Floats, Floats]:
        """The shape and each part's rate, for some of the trace's draws."""
        means = self.subsystem_draws(trace)[:, kept][self.subsystem_of]
        return self._population(means, trace[self.prefix + "variation"][kept])

    def posterior(self, trace: sampler.Trace, kept: Integers) -> tuple[Floats, Floats]:
        """The same, given each part's own record as well."""
        shape, rate = self.population(trace, kept)
        return shape + self.count[:, None], rate + self.exposure[:, None]

    def draw(self, trace: sampler.Trace, kept: Integers, rng: Generator) -> RatioDraws:
        """Every part's ratio, for some of the trace's draws."""
        shape, rate = self.posterior(trace, kept)
        k = np.maximum(rng.standard_gamma(shape) / rate, _LEAST_MULTIPLIER)
        means = shape / rate if self.power == 1 else rate / (shape - 1)
        return RatioDraws(k**self.power, means.mean(axis=1))

    def of_new_part(
        self, trace: sampler.Trace, kept: Integers, seed: int, name: str, subsystem: str
    ) -> Floats:
        """Its true time over its prediction, if it has no record, for some of the trace's draws.

        Its name sets its own part of the draws. A subsystem that is new gets a mean of its own.
        """

        def rng(label: str) -> Generator:
            return np.random.default_rng([seed, *f"{self.prefix}:{label}".encode()])

        means, subsystem = trace[self.prefix + "ratio"][kept], subsystem or NO_SUBSYSTEM
        if subsystem in self.subsystems:
            means = self.subsystem_draws(trace)[self.subsystems.index(subsystem), kept]
        elif len(self.subsystems) > 1:
            between = trace[self.prefix + "between"][kept]
            means = means * rng(f"subsystem {subsystem}").lognormal(-(between**2) / 2, between)
        shape, rate = self._population(means, trace[self.prefix + "variation"][kept])
        return 1 / np.maximum(rng(f"part {name}").standard_gamma(shape) / rate, _LEAST_MULTIPLIER)


class RatioDraws(NamedTuple):
    """A row of `ratios` for each part, and their `means`."""

    ratios: Floats
    means: Floats


@dataclass(frozen=True, eq=False)
class FailureRatios(Ratios):
    """The count is a part's failures, and the exposure the number that was predicted."""

    prefix: ClassVar[str] = ""
    power: ClassVar[int] = 1

    def _priors(self) -> dict[str, Prior]:
        return {
            "ratio": LogNormal(1, 1.2, label=say("the mean ratio of field to predicted rate")),
            "variation": LogNormal(
                0.7, 0.7, label=say("the standard deviation of the parts' ratios, over their mean")
            ),
            "between": LogNormal(
                0.3, 0.7, label=say("the standard deviation of the subsystems' log ratios")
            ),
        }

    def _population(self, mean: Any, variation: Any) -> tuple[Any, Any]:
        shape = variation**-2
        return shape, shape / mean

    def _observe(self, recorded: Integers, shape: Any, rate: Any, total: Any) -> None:
        observe(
            "failures",
            self.count[recorded],
            self.exposure[recorded] * shape / rate,
            shape,
            log_likelihood=log_gamma_poisson,
            simulate=lambda rng, mean, shape: poisson(rng, rng.gamma(shape, mean / shape)),
            dim="part",
            labels=[self.names[i] for i in recorded],
            total=total,
        )


@dataclass(frozen=True, eq=False)
class RepairRatios(Ratios):
    """The count is a part's finished repairs, and the exposure all its hours of repair, with
    those of open orders, over the predicted MTTR. Both are multiplied by the gamma shape of one
    repair, which is 1 / scatter^2.
    """

    prefix: ClassVar[str] = "repair_"
    power: ClassVar[int] = -1

    def _priors(self) -> dict[str, Prior]:
        return {
            "ratio": LogNormal(1, 1.2, label=say("the mean ratio of field to predicted MTTR")),
            "variation": LogNormal(
                0.4, 0.7, label=say("the standard deviation of the MTTRs' ratios, over their mean")
            ),
            "between": LogNormal(
                0.3, 0.7, label=say("the standard deviation of the subsystems' log MTTR ratios")
            ),
        }

    def _population(self, mean: Any, variation: Any) -> tuple[Any, Any]:
        shape = 2 + variation**-2
        return shape, mean * (shape - 1)

    def _observe(self, recorded: Integers, shape: Any, rate: Any, total: Any) -> None:
        observe(
            "mean_repair_ratio",
            self.exposure[recorded] / _or_one(self.count[recorded]),
            self.count[recorded],
            shape,
            rate,
            log_likelihood=_log_mean_repair,
            simulate=lambda rng, n, shape, rate: (
                rng.gamma(_or_one(n), 1 / _or_one(n)) * rate / rng.gamma(shape)
            ),
            dim="repaired_part",
            labels=[self.names[i] for i in recorded],
            total=total,
        )


def _or_one(count: Floats) -> Floats:
    return np.where(count > 0, count, 1)


def _log_mean_repair(ratio: Any, count: Any, shape: Any, rate: Any) -> Any:
    """A beta prime distribution: that of Gamma(count, count k) when k is Gamma(shape, rate).

    A part whose only repairs are open has the chance of their lasting so long.
    """
    from pytensor.tensor import gammaln, log, log1p, switch

    repairs = switch(count > 0, count, 1)
    odds = repairs * ratio / rate
    of_finished = log_rising(shape, repairs) - gammaln(repairs) + repairs * log(odds) - log(ratio)
    return switch(count > 0, of_finished, 0) - (shape + count) * log1p(odds)
