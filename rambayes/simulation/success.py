"""Estimates mission success to a precision, with what ends the missions that fail."""

import math
from typing import NamedTuple

import numpy as np

from rambayes import limits
from rambayes.errors import InputError
from rambayes.language import say
from rambayes.results import Estimate
from rambayes.simulation.engine import Batch
from rambayes.simulation.kernel.arrays import Totals
from rambayes.simulation.missions import MissionEngine
from rambayes.simulation.moments import Moments, share_interval

PRECISION = 0.005
_PILOT, _TO_SPARE, _REACH = 2000, 1.05, 1.96


class Success(NamedTuple):
    """`ended_by` has the chance that each row ends the operation, in each mission by name."""

    chance: Estimate
    ended_by: dict[str, dict[str, float]]
    moments: Moments


def check_precision(engine: MissionEngine, precision: float) -> None:
    """Refuse one that could take too many replications. A chance of a half takes the most."""
    wanted = math.ceil(_TO_SPARE * (_REACH / (2 * precision)) ** 2)
    if wanted > (most := min(limits.REPLICATIONS, limits.EVENTS / engine.events)):
        raise InputError(
            say(
                "Mission success to within {precision:g} would take about {wanted:,} "
                "replications, past the limit of {most:,.0f}. Ask for less precision.",
                precision=precision,
                wanted=wanted,
                most=most,
            )
        )


def mission_success(engine: MissionEngine, batch: Batch, precision: float = PRECISION) -> Success:
    """Add replications until the 95% interval reaches no further than `precision` on each side."""

    def measure(totals: Totals) -> Moments:
        failed = totals.system[totals.system["overrun"] > 0]
        ended = np.zeros((len(engine.system.units), len(engine.system.missions)))
        np.add.at(ended, (failed["overrun_row"], failed["overrun_phase"]), 1)
        moments = Moments.of(engine.measures(totals)).with_sum("ended", ended)
        return moments.with_sum("unit_down", ended.sum(axis=1))

    moments = Moments.merged(engine.run(batch._replace(first=0, count=_PILOT), measure))
    while (margin := _margin(chance := _chance(moments))) > precision:
        wanted = math.ceil(_TO_SPARE * moments.count * (margin / precision) ** 2)
        more = batch._replace(first=moments.count, count=wanted - moments.count)
        moments += Moments.merged(engine.run(more, measure))
    return Success(chance, _by_name(engine, moments), moments)


def _chance(moments: Moments) -> Estimate:
    return share_interval(round(moments.mean["mission"] * moments.count), moments.count)


def _margin(chance: Estimate) -> float:
    return max(chance.high - chance.mean, chance.mean - chance.low)


def _by_name(engine: MissionEngine, moments: Moments) -> dict[str, dict[str, float]]:
    system, found = engine.system, dict[str, dict[str, float]]()
    for row in np.argsort(-moments.mean["unit_down"], kind="stable").tolist():
        for mission, chance in zip(system.missions, moments.mean["ended"][row], strict=True):
            if chance:
                by_mission = found.setdefault(system.units[row].name, {})
                by_mission[mission.name] = by_mission.get(mission.name, 0) + chance
    return found
