"""The formula's best design for any level, with all levers at one price of availability."""

import math
from collections.abc import Callable

from rambayes.optimisation.allocation import Allocation, Weights, between
from rambayes.optimisation.approximation import Approximation, Quote
from rambayes.optimisation.levers import overstowed
from rambayes.optimisation.menus import Menus
from rambayes.system.design import Shares

Family = Callable[[float], Quote]
"""Designs by level. Where none reaches the level, it gives the one that comes nearest."""

TOLERANCE = 1e-5
"""How far short of its level a design with smooth levers may fall, through rounding."""

_TIGHTENINGS = 5
_ROUNDS = 5
_HARDLY_MORE = 0.002


def smooth_family(
    model: Approximation, reference: Approximation, weights: Weights, around: Shares
) -> Family:
    """The best shares under `model` for one outfit, as `reference` values them."""
    allocation = Allocation(model, reference, weights)
    return lambda level: reference.quote(allocation(level, around))


def family_around(model: Approximation, around: Shares) -> Family:
    """The best designs near the model's outfit at these shares, with its coupled levers kept."""
    problem = model.problem
    if not problem.levers.has_menus:
        return smooth_family(model, model, Weights(), around)
    menus = Menus(model, around)

    def design(level: float) -> Quote:
        """Entries do not quite add up, so ask for more if the whole design falls short."""
        asked, found = level, []
        for turn in range(_TIGHTENINGS):
            choices, shares = menus.select(asked)
            refitted = model.refitted(problem.outfit(choices))
            if overstowed(refitted.outfit.engine.system):
                refitted, shares = model, around
            if problem.levers.has_shares:
                shares = Allocation(refitted, refitted, Weights())(level, shares)
            found.append(refitted.quote(shares))
            if not shortfall(found[-1], level, problem.levers.has_shares) or math.isinf(level):
                break
            asked += (level - found[-1].level) * 2**turn
        return min(found, key=lambda quote: rank(quote, level, problem.levers.has_shares))

    return design


def keeping_outfit(family: Family, measured: Quote) -> Family:
    """The family, but with the whole numbers of one design wherever those cost hardly more.

    The formula's error has been measured for that design, and would be another for the next.
    """
    model, has_shares = measured.model, measured.model.problem.levers.has_shares
    same_outfit = smooth_family(model, model, Weights(), measured.plan.shares)

    def design(level: float) -> Quote:
        kept, best = same_outfit(level), family(level)
        is_near = kept.objective <= (1 + _HARDLY_MORE) * best.objective
        return kept if is_near and not shortfall(kept, level, has_shares) else best

    return design


def shortfall(quote: Quote, level: float, has_shares: bool) -> float:
    """How far a design is below a level, beyond rounding."""
    return max(level - quote.level - (TOLERANCE if has_shares else 0), 0)


def rank(quote: Quote, level: float, has_shares: bool) -> tuple[float, float]:
    """First the designs that reach the level, by objective; then the others, by nearness."""
    return (
        (-quote.level, 0) if shortfall(quote, level, has_shares) else (-math.inf, quote.objective)
    )


def best_design(model: Approximation, around: Shares, level: float) -> Quote:
    """The best of several rounds, with the menus of each drawn up around the design before."""
    levers = model.problem.levers
    found: list[Quote] = []
    for _ in range(_ROUNDS if levers.has_menus else 1):
        quote = family_around(model, around)(level)
        repeated = any(quote.plan.outfit.choices == old.plan.outfit.choices for old in found)
        found.append(quote)
        if repeated:
            break
        model, around = model.refitted(quote.plan.outfit), quote.plan.shares
    return min(found, key=lambda quote: rank(quote, level, levers.has_shares))


def line_family(reference: Approximation, start: Shares, limit: Shares) -> Family:
    """Designs in which every share goes the same part of the way from one design to another."""
    from scipy.optimize import brentq

    def design(level: float) -> Quote:
        def surplus(part: float) -> float:
            return reference.availability(between(start, limit, part)) - level

        if surplus(0) >= 0:
            return reference.quote(start)
        if surplus(1) <= 0:
            return reference.quote(limit)
        return reference.quote(between(start, limit, brentq(surplus, 0, 1, xtol=1e-7)))

    return design
