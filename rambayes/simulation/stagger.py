"""Where in its calendar each ship of a fleet starts, so that they do not all dock at once."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rambayes.results import Floats
from rambayes.system.description import Mission


class Start(NamedTuple):
    """The mission that a ship is in at hour 0, and the hours that are left of it."""

    mission: int
    mission_left: float


def operation_starts(missions: Sequence[Mission], ships: int) -> list[Start]:
    """Ship k of n, counted from 0, starts k / n of the way through an operation."""
    if not missions:
        return [Start(0, math.inf)] * ships
    ends = np.cumsum([mission.hours for mission in missions])
    starts = []
    for ship in range(ships):
        gone = ends[-1] * ship / ships
        mission = int(np.searchsorted(ends, gone, side="right"))
        starts.append(Start(mission, ends[mission] - gone))
    return starts


def maintenance_leads(intervals: Sequence[float], ships: int) -> Floats:
    """The hours by which each ship's calendar of maintenance runs ahead of the first ship's.

    One lead moves all of a ship's levels, so those that fall due together on a single ship still
    do. The leads are spread evenly over the longest interval. That can leave ships in step at a
    shorter one, so for each of those in turn they move to the nearest even spacing within it.
    """
    ship = np.arange(ships)
    longest, *shorter = sorted(set(intervals), reverse=True) or [0.0]
    leads = longest * ship / ships
    # Ships in step part by steps that rise and then fall, so that neighbours move nearly alike.
    distance_from_first = np.minimum(ship, ships - ship)
    for every in shorter:
        cycles = np.round(leads / every, 9)
        whole_cycles = np.floor(cycles)
        order = np.lexsort((distance_from_first, np.round(cycles - whole_cycles, 6)))
        leads[order] = every * (whole_cycles[order] + ship / ships)
    return leads
