"""What one system's own record shows, with no prior and no help from the other systems."""

from abc import abstractmethod

import numpy as np
from scipy import special

from rambayes.results import TAILS, Bounds, Floats, Record
from rambayes.uncertainty.evidence import Evidence
from rambayes.uncertainty.likelihood import UNBOUNDED
from rambayes.uncertainty.quantity import STORED_FOCAL_ELEMENTS

_FARTHEST_TAIL = 1e-4
"""The outermost intervals are cut here, since at 0 they would hold every value."""
_SPREADS = np.linspace(0, 1, 201)[:, None]


class OwnRecord(Record):
    """A record, as evidence about the system's MTBF, reliability or MTTR."""

    @abstractmethod
    def at_least(self, doubt: Floats) -> Floats:
        """The value that it reaches with a belief of 1 - `doubt`."""

    @abstractmethod
    def at_most(self, doubt: Floats) -> Floats:
        """The value that it stays below with a belief of 1 - `doubt`. That may be infinite."""

    def bounds(self) -> Bounds:
        """The 90% range: each end has a belief of 95%."""
        doubt = np.array(TAILS[:1])
        return Bounds(low=self.at_least(doubt)[0], high=self.at_most(doubt)[0])

    def evidence(self) -> Evidence:
        """As intervals of equal mass, each rounded outward; see `UNBOUNDED`."""
        doubt = np.arange(STORED_FOCAL_ELEMENTS) / STORED_FOCAL_ELEMENTS
        low, high = self._intervals(np.maximum(doubt, _FARTHEST_TAIL))
        low, high = (end.clip(1 / UNBOUNDED, UNBOUNDED) for end in (low, high))
        return Evidence.merged(low, high, np.ones(len(doubt)))

    def _intervals(self, doubt: Floats) -> tuple[Floats, Floats]:
        """Both ends rise together, which gives any range the least belief that it could have."""
        return self.at_least(doubt), self.at_most(doubt)[::-1]


class OwnHours(OwnRecord):
    """Dempster's belief function: for n failures, Bel(MTBF >= M) = P(Gamma(n + 1) <= hours / M)."""

    hours: float
    failures: int

    def at_least(self, doubt: Floats) -> Floats:
        return self.hours / special.gammainccinv(self.failures + 1, doubt)

    def at_most(self, doubt: Floats) -> Floats:
        if self.failures == 0:
            return np.full_like(doubt, np.inf)
        return self.hours / special.gammaincinv(self.failures, doubt)


class OwnTrials(OwnRecord):
    """Dempster's binomial belief function, as in `trial_belief`."""

    trials: int
    failures: int

    def at_least(self, doubt: Floats) -> Floats:
        if self.failures == self.trials:
            return np.zeros_like(doubt)
        return special.betaincinv(self.trials - self.failures, self.failures + 1, doubt)

    def at_most(self, doubt: Floats) -> Floats:
        if self.failures == 0:
            return np.ones_like(doubt)
        return special.betainccinv(self.trials - self.failures + 1, self.failures, doubt)


class OwnRepairs(OwnRecord):
    """Belief from the log-normal likelihood, for an MTTR of exp(mu + sigma^2 / 2).

    mu is the system's own. As in the pooled model, all systems share sigma: `spread` is its
    estimate, with `freedom` degrees of freedom. The log-likelihood falls from its maximum by

        repairs (mu - mean_log)^2 / (2 sigma^2) + freedom (ln r + (1 / r^2 - 1) / 2)

    where r = sigma / spread. With no freedom, as when each system has one repair, nothing is shown.
    """

    repairs: int
    mean_log: float
    spread: float
    freedom: int

    def at_least(self, doubt: Floats) -> Floats:
        return self._limit(doubt, side=-1)

    def at_most(self, doubt: Floats) -> Floats:
        return self._limit(doubt, side=1)

    def _intervals(self, doubt: Floats) -> tuple[Floats, Floats]:
        """Those of a likelihood are nested."""
        return self.at_least(doubt), self.at_most(doubt)

    def _limit(self, doubt: Floats, side: int) -> Floats:
        """The farthest MTTR whose likelihood is `doubt` times the greatest, on a grid of sigma."""
        if self.freedom == 0:
            return np.full_like(doubt, np.exp(side * np.inf))
        drop = -np.log(doubt)
        reach = np.sqrt(drop / self.freedom)
        log_ratios = -reach + _SPREADS * (2 * reach + reach**2)
        left = drop - self.freedom * (log_ratios + np.expm1(-2 * log_ratios) / 2)
        sigma = self.spread * np.exp(log_ratios)
        outward = sigma * np.sqrt(2 * left.clip(0) / self.repairs) + side * sigma**2 / 2
        farthest = outward.max(axis=0, where=left >= 0, initial=-np.inf)
        logs = self.mean_log + side * farthest
        return np.exp(np.where(logs > np.log(UNBOUNDED), np.inf, logs))
