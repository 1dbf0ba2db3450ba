"""How much each row's copies run, which turns a ship's hours of use into a row's own."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import special

from rambayes.analytic.redundancy import too_few
from rambayes.results import Floats, Integers
from rambayes.system.description import Maintenance, System
from rambayes.system.design import column
from rambayes.system.features import features_of
from rambayes.system.parts import parts_of
from rambayes.system.structure import Structure

_USUAL_SPELL = 168.0
"""The hours of use at a stretch, where the missions do not say."""
_LEAST_IDLE = _LEAST_DOWN = 1e-9
_MOST_DOWN = 0.99
_LOG_LOADS = -50, 50
_CYCLES, _MOST_DOCKINGS = 60, 5000
"""The calendar is followed for so many of its longest intervals, or for so many dockings."""
_WITHOUT_WAITS = {"missions", "maintenance", "stop while down", "distributions", "standby"}
_WITHOUT_WAITS |= {"common cause", "depot"}


@dataclass(frozen=True, eq=False)
class Exposure:
    """Hours of running, over all of a row's copies, for each hour that one ship is in use.

    A ship is in use in every mission that needs something. `running` is the mean over those, and
    `by_mission` has each one's. They fill a share of the operation, and operations fill
    the share of the calendar that is `outside_maintenance`.

    A row is needed for a share `use` of those hours, in spells of mean length `spell`. While it is,
    `active` of its `copies` run, and the rest stand by. Each hour that an active copy is missing
    costs `stopped` hours of running.
    """

    running: Floats
    by_mission: dict[str, Floats]
    share_of_operation: float
    outside_maintenance: float
    use: Floats
    spell: Floats
    stopped: Floats
    active: Integers
    copies: Integers

    @classmethod
    def of(cls, system: System) -> Exposure:
        """That of a sound system, in its scenario in force."""
        system = system.in_force()
        structure, duty = Structure.of(system), column(system, "duty")
        active = np.add.reduceat(_active(structure), structure.first_copies, dtype=float)
        hours = np.array([mission.hours for mission in system.missions] or [1.0])
        used = hours * structure.phase_needs.any(axis=1)
        names = np.array([mission.name for mission in system.missions])

        def mean(weights: Floats) -> Floats:
            return duty * (active @ weights) / (weights.sum() or 1)

        needed = structure.in_use()[structure.first_copies]
        spells = np.sum(needed & ~np.roll(needed, 1, axis=1), axis=1)
        in_maintenance = maintenance_rates(system) @ [level.hours for level in system.maintenance]
        return cls(
            running=mean(used),
            by_mission={name: mean(hours * (names == name)) for name in names.tolist()},
            share_of_operation=float(used.sum() / hours.sum()),
            outside_maintenance=max(1 - float(in_maintenance), 0),
            use=needed @ used / (used.sum() or 1),
            spell=np.where(spells > 0, needed @ hours / np.maximum(spells, 1), _USUAL_SPELL),
            stopped=np.zeros(len(duty)) if system.while_down == "stop" else duty,
            active=active.max(axis=1).astype(int),
            copies=np.bincount(structure.row_of),
        )

    @property
    def share_in_use(self) -> float:
        """The share of the calendar for which a ship is in use."""
        return self.share_of_operation * self.outside_maintenance

    def lost(self, needed: Floats, down_to_running: Floats) -> Floats:
        """The running that each row loses for an hour down.

        Its down time is `down_to_running` times its planned running, and the row is `needed` for a
        share of that time.
        """
        lost = self.stopped * needed
        mean_down = lost * down_to_running * self.active
        for row in np.flatnonzero((self.active < self.copies) & (lost > 0)):
            lost[row] *= _not_replaced(self.copies[row], self.active[row], mean_down[row])
        return lost


def share_of_outage_in_use(outage: Floats, use: Floats, spell: Floats) -> Floats:
    """The share of an outage for which its row is needed.

    An outage begins in use, so a short one lies wholly in use, and a long one only for the row's
    share u of the time. In between, for spells that end at random, the share is
    u + (1 - u) (1 - exp(-x)) / x, where x = outage / (spell (1 - u)).
    """
    idle = np.maximum(1 - use, _LEAST_IDLE)
    return 1 - idle + idle * special.exprel(-outage / (spell * idle))


def maintenance_rates(system: System) -> Floats:
    """How often each level of maintenance is carried out, in a calendar hour in the long run.

    A level waits for the end of an operation, and the longest that is due clears the rest.
    """
    return _dockings_an_hour(system.maintenance, sum(mission.hours for mission in system.missions))


@lru_cache(maxsize=64)
def _dockings_an_hour(levels: tuple[Maintenance, ...], operation: float) -> Floats:
    counts, last_port, port = np.zeros(len(levels)), 0.0, operation
    end = _CYCLES * max((level.every for level in levels), default=0)
    while last_port < end and counts.sum() < _MOST_DOCKINGS:
        due = [level.every * (math.floor(last_port / level.every + 1e-9) + 1) for level in levels]
        early = max(min(due) - port, 0)
        port += operation * math.ceil(early / operation) if operation else early
        waiting = [i for i, time in enumerate(due) if time <= port + 1e-6]
        longest = max(waiting, key=lambda i: levels[i].hours)
        counts[longest] += 1
        last_port, port = port, port + levels[longest].hours + operation
    return counts / (last_port or 1)


def _not_replaced(copies: int, active: int, mean_down: float) -> float:
    """The share of the copies' down time for which no standby is left to take over.

    The load is the one that gives the `mean_down` on record. The mean number missing from n places
    is the sum of the chances that fewer than 1, 2, ... n copies work.
    """
    from scipy import optimize

    if mean_down < _LEAST_DOWN:
        return 0.0
    mean_down = min(mean_down, _MOST_DOWN * copies)

    def missing(log_load: float, places: int) -> float:
        short = too_few(copies, np.arange(1, copies + 1), active, math.exp(log_load))
        return float(short[:places].sum())

    log_load = optimize.brentq(lambda tried: missing(tried, copies) - mean_down, *_LOG_LOADS)
    return missing(log_load, active) / mean_down


def _active(structure: Structure) -> Floats:
    """Whether each unit (row) runs in each phase (column) while nothing has failed."""
    used = np.zeros((len(structure.members), len(structure.phase_needs)), bool)
    used[structure.first_function :] = structure.phase_needs.T
    for node in reversed(range(structure.units, len(structure.members))):
        members = structure.members[node]
        used[members[: structure.need[node]] if structure.standby[node] else members] |= used[node]
    return used[: structure.units].astype(float)


def has_waits(system: System) -> bool:
    """Whether the simulator adds any wait to a repair: a delay, or for crews, spares or port."""
    features = features_of(system)
    if not any(part.in_demand and part.spares is not None for part in parts_of(system).values()):
        features = features - {"stock on board"}
    return not features <= _WITHOUT_WAITS
