"""Mixtures of beta distributions, as priors and posteriors for a reliability."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from rambayes import checks, limits
from rambayes.errors import InputError
from rambayes.language import say
from rambayes.noticing import notices_of
from rambayes.reliability.similarity import SimilarSystem
from rambayes.results import TAILS, Floats, Notice, Record, Summary, note

UNIFORM = "uniform"
_ROUNDING = 1e-9


class Component(Record):
    """One Beta(a, b) of a mixture."""

    name: str
    weight: float
    a: float
    b: float


@dataclass(frozen=True, init=False)
class BetaMixture:
    """sum(weight * Beta(a, b)), with whatever the weights lack of 1 on the uniform distribution.

    The uniform part is always the last component, even at weight 0, so `BetaMixture()` is the
    uniform prior. The methods are named as in `scipy.stats`.
    """

    components: tuple[Component, ...]
    similar: tuple[SimilarSystem, ...]
    caveats: tuple[Notice, ...]

    def __init__(self, parts: Iterable[tuple[float, float, float]] = ()) -> None:
        """Build a mixture from (weight, a, b) triples."""
        given = []
        for number, (weight, a, b) in enumerate(parts, 1):
            checks.not_negative(say("A prior's weight"), weight)
            checks.positive(say("A prior's a"), a, most=limits.TRIALS)
            checks.positive(say("A prior's b"), b, most=limits.TRIALS)
            given.append(Component(name=f"prior {number}", weight=weight, a=a, b=b))
        self._fill(_with_uniform(given, say("The prior's weights")))

    def _fill(
        self,
        components: Iterable[Component],
        similar: Iterable[SimilarSystem] = (),
        caveats: Iterable[Notice] = (),
    ) -> BetaMixture:
        object.__setattr__(self, "components", tuple(components))
        object.__setattr__(self, "similar", tuple(similar))
        object.__setattr__(self, "caveats", tuple(caveats))
        return self

    @classmethod
    def from_similar(cls, systems: Sequence[SimilarSystem]) -> BetaMixture:
        """The prior of Lee et al. 2014. A count of 0 successes or failures is taken as 1."""
        parts = []
        for system in systems if isinstance(systems, Iterable) else [systems]:
            checks.kind(system, SimilarSystem, say("the similar systems that read_similar gives"))
            checks.not_negative(
                say("The similarity of {name}", name=system.name), system.similarity
            )
            checks.count(
                say("The successes of {name}", name=system.name),
                system.successes,
                most=limits.TRIALS,
            )
            checks.count(
                say("The failures of {name}", name=system.name), system.failures, most=limits.TRIALS
            )
            a, b = max(system.successes, 1), max(system.failures, 1)
            parts.append(Component(name=system.name, weight=system.similarity, a=a, b=b))
        return cls()._fill(
            _with_uniform(parts, say("The similarities")), systems, notices_of(systems)
        )

    @classmethod
    def from_components(
        cls, components: Iterable[Component], caveats: Iterable[Notice] = ()
    ) -> BetaMixture:
        """The mixture that a result lists, with any caveats that must follow it."""
        return cls()._fill(components, caveats=caveats)

    @property
    def arrays(self) -> tuple[Floats, Floats, Floats]:
        """The weights, a and b of the components."""
        weight, a, b = np.array([(c.weight, c.a, c.b) for c in self.components]).T
        return weight, a, b

    @property
    def notices(self) -> tuple[Notice, ...]:
        """Any caveats, and where a similar system's counts had to be changed to make a beta."""
        return self.caveats + tuple(
            note(
                "zero-count",
                say(
                    "{name} has {successes} successes and {failures} failures, and counts "
                    "as Beta({a:g}, {b:g}) in the prior.",
                    name=s.name,
                    successes=s.successes,
                    failures=s.failures,
                    a=c.a,
                    b=c.b,
                ),
            )
            for s, c in zip(self.similar, self.components, strict=False)
            if 0 in (s.successes, s.failures)
        )

    def update(self, *, trials: int, failures: int) -> BetaMixture:
        """The posterior after some trials."""
        check_trials(trials, failures)
        weights = special.softmax(self._log_evidence(trials, failures))
        return self.from_components(
            Component(name=c.name, weight=weight, a=c.a + (trials - failures), b=c.b + failures)
            for c, weight in zip(self.components, weights, strict=True)
        )

    def _log_evidence(self, trials: ArrayLike, failures: ArrayLike) -> Floats:
        """log(weight * P(one sequence of outcomes | component)), components on the last axis."""
        weight, a, b = self.arrays
        n, f = _column(trials), _column(failures)
        with np.errstate(divide="ignore"):
            return np.log(weight) + special.betaln(a + (n - f), b + f) - special.betaln(a, b)

    def posterior_sf(self, x: float, trials: ArrayLike, failures: ArrayLike) -> Floats:
        """`update(...).sf(x)` for many records at once."""
        _, a, b = self.arrays
        n, f = _column(trials), _column(failures)
        weights = special.softmax(self._log_evidence(trials, failures), axis=-1)
        return np.sum(weights * special.betainc(b + f, a + (n - f), 1 - x), axis=-1)

    def predictive(self, trials: int, failures: ArrayLike) -> Floats:
        """The chance of exactly so many failures in the trials."""
        each = special.logsumexp(self._log_evidence(trials, failures), axis=-1)
        return np.exp(log_choose(trials, failures) + each)

    def mean(self) -> float:
        """The expected reliability."""
        weight, a, b = self.arrays
        return float(weight @ (a / (a + b)))

    def var(self) -> float:
        """The variance of the reliability."""
        weight, a, b = self.arrays
        means = a / (a + b)
        return float(weight @ (means * (b / (a + b)) / (a + b + 1) + (means - self.mean()) ** 2))

    @overload
    def sf(self, x: float) -> float: ...
    @overload
    def sf(self, x: Floats) -> Floats: ...
    def sf(self, x: Any) -> Any:
        """P(reliability >= x)."""
        weight, a, b = self.arrays
        return np.minimum(special.betaincc(a, b, np.clip(_column(x), 0, 1)) @ weight, 1)

    @overload
    def cdf(self, x: float) -> float: ...
    @overload
    def cdf(self, x: Floats) -> Floats: ...
    def cdf(self, x: Any) -> Any:
        """P(reliability <= x)."""
        weight, a, b = self.arrays
        return np.minimum(special.betainc(a, b, np.clip(_column(x), 0, 1)) @ weight, 1)

    def pdf(self, x: ArrayLike) -> Floats:
        """The density at reliabilities between 0 and 1."""
        weight, a, b = self.arrays
        at = _column(x)
        logs = special.xlogy(a - 1, at) + special.xlog1py(b - 1, -at) - special.betaln(a, b)
        return np.exp(logs) @ weight

    def ppf(self, q: float) -> float:
        """The reliability with probability q below it."""
        low, high = 0.0, 1.0
        for _ in range(60):
            middle = (low + high) / 2
            low, high = (middle, high) if self.cdf(middle) < q else (low, middle)
        return high

    def summary(self) -> Summary:
        """The mean, the median and the 90% credible interval."""
        low, high = map(self.ppf, TAILS)
        return Summary(mean=self.mean(), median=self.ppf(0.5), low=low, high=high)


def check_trials(trials: int, failures: int) -> None:
    """Require a possible record of trials."""
    checks.count("trials", trials, most=limits.TRIALS)
    checks.count("failures", failures)
    if failures > trials:
        raise InputError(
            say(
                "failures ({failures}) cannot be more than trials ({trials}).",
                failures=failures,
                trials=trials,
            )
        )


def log_choose(n: ArrayLike, k: ArrayLike) -> Floats:
    """The logarithm of the binomial coefficient, for real arguments too."""
    total, part = np.asarray(n, float), np.asarray(k, float)
    return -np.log1p(total) - special.betaln(total - part + 1, part + 1)


def _column(values: ArrayLike) -> Floats:
    return np.asarray(values, float)[..., None]


def _with_uniform(parts: list[Component], what: str) -> list[Component]:
    total = math.fsum(part.weight for part in parts)
    if total > 1 + _ROUNDING:
        raise InputError(
            say(
                "{what} add up to {total:.10g}, but may add up to 1 at most.",
                what=what,
                total=total,
            )
        )
    rest = 1 - total if total < 1 - _ROUNDING else 0.0
    return [*parts, Component(name=UNIFORM, weight=rest, a=1, b=1)]


def check_prior(prior: BetaMixture | None) -> None:
    """Require a prior, if there is one, to be a mixture."""
    checks.kind(prior, BetaMixture | None, say("a BetaMixture as its prior, as from_similar gives"))
