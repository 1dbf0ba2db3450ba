"""The curve of cost against availability: the surrogate's best design for each level."""

import math
from collections.abc import Callable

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
_HARDLY_MORE = 0.002


def curve_around(model: Surrogate) -> Curve:
    """The best designs near the model's, with its crews, intervals and assemblies kept."""
    levers = model.problem.levers
    if not levers.has_menus:
        return Allocation(model, model)
    menus = Menus(model)

    def best_for(level: float) -> Surrogate:
        """Entries do not quite add up, so ask for more if the whole design falls short."""
        asked, found = level, []
        for turn in range(_TIGHTENINGS):
            design = menus.select(asked)
            chosen = model if overstowed(design.system) else model.at(design)
            found.append(Allocation(chosen, chosen)(level) if levers.has_improvements else chosen)
            if not shortfall(found[-1], level) or math.isinf(level):
                break
            asked += (level - found[-1].level) * 2**turn
        return best_of(found, level)

    return best_for


def keeping_choices(curve: Curve, measured: Surrogate) -> Curve:
    """The curve, but with the whole numbers of one design wherever those cost hardly more.

    The formula's error has been measured for that design, and would be another for the next.
    """
    same_choices = Allocation(measured, measured)

    def best_for(level: float) -> Surrogate:
        kept, best = same_choices(level), curve(level)
        is_near = kept.objective <= (1 + _HARDLY_MORE) * best.objective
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
