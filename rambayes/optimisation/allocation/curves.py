"""The curve of cost against availability: the surrogate's best design for each level."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache

from rambayes.optimisation.allocation.improvements import Allocation
from rambayes.optimisation.allocation.menus import Menus
from rambayes.optimisation.levers import overstowed
from rambayes.optimisation.surrogate.model import Surrogate
from rambayes.system.design import Improvements

Curve = Callable[[float], Surrogate]
"""The surrogate at the design for a level. Where none reaches the level, it is the nearest."""

TOLERANCE = 1e-5
"""How far short of its level a design with smooth levers may fall, through rounding."""

_TIGHTENINGS = 5
_ROUNDS = 5
_HARDLY_MORE, _HARDLY_MORE_FOR_SEVERAL = 0.003, 0.04
"""As a share of the new spending, or of 1 - Ao under a budget. The formulas for ships ready and for
missions err by more than that for Ao."""
_BLENDS_TRIED = 10
_SLACK_LEFT = 0.02


def curve_around(model: Surrogate) -> Curve:
    """The best designs near the model's, with its crews, intervals and assemblies kept."""
    menus = _menus(model)
    by_blend = _meeting_all(model, _by_blend(model, menus))
    if not (menus and menus.has_each_limit):
        return by_blend

    def best_for(level: float) -> Surrogate:
        if math.isinf(level):
            return by_blend(level)
        found = model.at(menus.select_for_each(level))
        return (
            found
            if found.level >= level and not overstowed(found.design.system)
            else by_blend(level)
        )

    return lru_cache(best_for)


def _menus(model: Surrogate) -> Menus | None:
    return Menus(model) if model.problem.levers.has_menus else None


def _by_blend(model: Surrogate, menus: Menus | None) -> Curve:
    if menus is None:
        return Allocation(model, model)
    levers = model.problem.levers

    def best_for(level: float) -> Surrogate:
        """Entries do not quite add up, so ask for more if the whole design falls short."""
        asked, found = level, []
        for turn in range(_TIGHTENINGS):
            design = menus.select(asked)
            chosen = model if overstowed(design.system) else model.at(design)
            found.append(Allocation(chosen, chosen)(level) if levers.has_improvements else chosen)
            if not model.problem.goal.is_plain:
                return found[-1]
            if not shortfall(found[-1], level) or math.isinf(level):
                break
            asked += (level - found[-1].level) * 2**turn
        return best_of(found, level)

    return best_for


def _meeting_all(model: Surrogate, by_blend: Curve) -> Curve:
    """The curve by level, from the one by blend.

    The blend is first asked for what all the requirements together allow. If one of them then falls
    short, it is asked for less, and the edge is found by false position.
    """
    if model.problem.goal.is_plain:
        return by_blend
    tried: dict[float, Surrogate] = {}

    def next_loss(level: float) -> float | None:
        loosest = model.blended(model.allowed(level))
        meets = [loss for loss, found in tried.items() if found.level >= level]
        fails = [loss for loss in tried if max(meets, default=0) < loss <= loosest]
        if not fails:
            return None if max(meets, default=0) >= loosest else loosest
        high = min(fails)
        if not meets:
            allowed, losses = model.allowed(level), tried[high].losses
            share = min(allowed[name] / losses[name].total for name in allowed)
            return high * max(share, 0.1) ** (1 + len(fails))
        low = max(meets)
        above, below = tried[low].level - level, level - tried[high].level
        if above <= _SLACK_LEFT or high - low <= 1e-3 * high:
            return None
        part = (above - _SLACK_LEFT / 2) / (above + below)
        return low + (high - low) * min(max(part, 0.1), 0.9)

    def best_for(level: float) -> Surrogate:
        if math.isinf(level):
            return by_blend(level)
        for _ in range(_BLENDS_TRIED):
            if (loss := next_loss(level)) is None:
                break
            tried[loss] = by_blend(math.exp(-loss))
        return best_of(list(tried.values()), level)

    return lru_cache(best_for)


def balanced(model: Surrogate, rounds: int = 0) -> Surrogate:
    """The surrogate with the worths at which its best design just meets each binding requirement.

    If its own design is far from that one, give some `rounds` of moving there and looking again.
    """
    if not model.problem.goal.has_several:
        return model
    model = replace(model, worth=Menus(model, for_each=True).worths())
    if not rounds:
        return model
    loosest = math.exp(-model.blended(model.allowed(0)))
    return balanced(_by_blend(model, _menus(model))(loosest), rounds - 1)


def keeping_choices(curve: Curve, measured: Surrogate) -> Curve:
    """The curve, but with the whole numbers of one design wherever those cost hardly more.

    The formula's error has been measured for that design, and would be another for the next.
    """
    same_choices = _meeting_all(measured, Allocation(measured, measured))
    share = _HARDLY_MORE_FOR_SEVERAL if measured.problem.goal.has_several else _HARDLY_MORE

    @lru_cache
    def best_for(level: float) -> Surrogate:
        kept, best = same_choices(level), curve(level)
        at_stake = best.new_spending if best.problem.goal.budget is None else best.objective
        is_near = kept.objective <= best.objective + share * at_stake
        return kept if is_near and not shortfall(kept, level) else best

    return best_for


def shortfall(model: Surrogate, level: float) -> float:
    """How far a design is below a level, beyond rounding."""
    return max(level - model.level - TOLERANCE * model.problem.levers.has_improvements, 0)


def best_of(found: list[Surrogate], level: float) -> Surrogate:
    """The design with the least objective among those that reach the level, or else the nearest."""
    if enough := [model for model in found if not shortfall(model, level)]:
        return min(enough, key=lambda model: model.objective)
    return max(found, key=lambda model: model.level)


def best_design(model: Surrogate, level: float) -> Surrogate:
    """The best of several rounds, with the menus of each drawn up around the design before."""
    found: list[Surrogate] = []
    for _ in range(_ROUNDS if model.problem.levers.has_menus else 1):
        found.append(model := curve_around(model)(level))
        if any(model.design.chooses_as(earlier.design) for earlier in found[:-1]):
            break
    return best_of(found, level)


def straight_line(model: Surrogate, start: Improvements, end: Improvements) -> Curve:
    """Designs in which every improvement goes the same part of the way from one to another."""
    from scipy.optimize import brentq

    def best_for(level: float) -> Surrogate:
        def surplus(part: float) -> float:
            return model.improved(start.toward(end, part)).availability - level

        if surplus(0) >= 0 or surplus(1) <= 0:
            return model.improved(start if surplus(0) >= 0 else end)
        return model.improved(start.toward(end, brentq(surplus, 0, 1, xtol=1e-7)))

    return best_for
