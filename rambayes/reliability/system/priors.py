"""One prior for the whole system, shared out among its parts.

A uniform prior on each of ten parts in series says that the system almost never works. So the prior
is put on the whole instead. With the hazard H = -ln(reliability), a uniform reliability is
H ~ Gamma(1, 1). Hazards in series add up, and so do gamma variables of one rate: each of k parts
gets Gamma(1 / k, 1). For q copies that are all needed, one copy's rate is q times as high.

Under redundancy no gamma is exact. A copy then gets the one that gives the group's reliability the
mean and the variance of its share.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, ClassVar

import numpy as np
from scipy import special

from rambayes.errors import InputError
from rambayes.language import say
from rambayes.reliability.system.tree import Item
from rambayes.results import Floats
from rambayes.sampling.families import Beta, Gamma, Prior, Scale
from rambayes.sampling.priors import PriorRanges, Priors

WHOLE, PARTS = "reliability", "part"

_NODES = 200


@dataclass(frozen=True)
class GammaHazard(Prior):
    """For a reliability whose hazard, -ln(reliability), is Gamma(shape, rate)."""

    shape: float
    rate: float

    scale: ClassVar[Scale] = "logit"

    def cdf(self, x: Any) -> Floats:
        return special.gammaincc(self.shape, self.rate * _hazard(x))

    def ppf(self, q: Any) -> Floats:
        return np.exp(-special.gammainccinv(self.shape, q) / self.rate)

    def log_density(self, x: Any) -> Floats:
        hazard = _hazard(x)
        return (self.shape - 1) * np.log(hazard) - self.rate * hazard + np.log(-np.expm1(-hazard))

    def with_range(self, low: float, high: float) -> Prior:
        hazard = Gamma(1, 1, label=self.label).with_range(-np.log(high), -np.log(low))
        return replace(self, shape=hazard.shape, rate=hazard.rate, test_conflict=True)


@dataclass(frozen=True)
class Share(GammaHazard):
    """A part's share of the whole's prior. A range puts a beta in its place."""

    def with_range(self, low: float, high: float) -> Beta:
        return _own_beta(1, 1).with_range(low, high)


def _own_beta(a: float, b: float) -> Beta:
    return Beta(a, b, label=_OF_A_PART, is_default=False, test_conflict=False)


_OF_A_PART = say("one copy's reliability")
_UNIFORM = GammaHazard(1, 1, label=say("the system's reliability"), test_conflict=False)
"""A very reliable system is no conflict with a uniform prior. A range is tested."""


def _hazard(reliability: Any) -> Floats:
    """Rounding can put a reliability on 0 or 1."""
    return -np.log(np.clip(reliability, 1e-300, 1 - 1e-16))


def system_priors(whole: Item, ranges: PriorRanges | None) -> Priors:
    """The parts' priors by name, and the whole's if no part has one of its own."""
    names = list(ranges) if isinstance(ranges, Mapping) else []
    some_have_own = any(part.prior for part in whole.parts()) or any(
        str(name).startswith(PARTS) for name in names
    )
    if not some_have_own:
        of_whole = Priors({WHOLE: _UNIFORM, PARTS: _of_parts(whole, _UNIFORM)}, ranges)[WHOLE]
        return Priors({WHOLE: _UNIFORM, PARTS: _of_parts(whole, of_whole)}, ranges)
    if WHOLE in names:
        raise InputError(say("Give a prior for the whole system or for its parts, but not both."))
    return Priors({PARTS: _of_parts(whole, _UNIFORM)}, ranges)


def part_priors(whole: Item, priors: Priors) -> dict[str, GammaHazard | Beta]:
    """The prior in force for each part, by the part's name."""
    if WHOLE in priors:
        return _of_parts(whole, priors[WHOLE])
    return {part.name: priors[name] for part, name in zip(whole.parts(), priors, strict=True)}  # type: ignore[misc]


def _of_parts(whole: Item, of_whole: Any) -> dict[str, GammaHazard | Beta]:
    """A part with its own prior leaves its share unused, so that the others' do not change."""
    shares = _shared_out(whole, of_whole.shape, of_whole.rate)
    return {
        part.name: _own_beta(*part.prior) if part.prior else shares[part.name]
        for part in whole.parts()
    }


def _shared_out(item: Item, shape: float, rate: float) -> dict[str, Share]:
    """From the gamma of one copy's hazard. Each needed part counts alike, however it is grouped."""
    if not item.children:
        return {item.name: Share(shape, rate, label=_OF_A_PART, test_conflict=False)}
    shares: dict[str, Share] = {}
    parts = len(item.parts(needed=True))
    for child in item.children:
        of_group = shape * len(child.parts(needed=True)) / parts
        if child.need == 0:
            of_copy = _UNIFORM.shape, _UNIFORM.rate
        elif child.is_redundant:
            of_copy = _of_redundant_copy(child.need, child.fatal_losses, of_group, rate)
        else:
            of_copy = of_group, rate * child.quantity
        shares |= _shared_out(child, *of_copy)
    return shares


@lru_cache
def _of_redundant_copy(need: int, losses: int, shape: float, rate: float) -> tuple[float, float]:
    """The shape and rate of one copy's hazard, so that the group's is close to Gamma(shape, rate).

    With G the group's reliability, they match the first two moments of U = G^rate, which are

        1 - E[U^j] = integral of j u^(j - 1) P(U < u) du = 1 - (1 + j)^-shape
    """
    from scipy.optimize import least_squares

    nodes, weights = special.roots_sh_legendre(_NODES)
    of_group = -np.expm1(np.log(nodes) / rate)  # its chance of failing where U is at each node
    hazards = _hazard(special.betainccinv(need, losses, of_group))
    powers = np.array([[1], [2]])
    wanted = -np.expm1(-shape * np.log1p(powers[:, 0]))

    def misfit(logs: Floats) -> Floats:
        below = special.gammaincc(np.exp(logs[0]), np.exp(logs[1]) * hazards)
        return (powers * nodes ** (powers - 1) * below) @ weights / wanted - 1

    # A group fails about as a copy's hazard to the power of the losses, which gives the start.
    typical = _hazard(special.betainccinv(need, losses, -np.expm1(-max(shape, 1) / rate))).item()
    start = np.log([shape * losses, max(shape, 1) * losses / typical])
    found = np.exp(least_squares(misfit, start, xtol=1e-12, gtol=1e-14).x)
    return float(found[0]), float(found[1])
