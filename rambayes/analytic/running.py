"""How much each row's copies run, which turns a ship's hours of use into a row's own."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import special

from rambayes.results import Floats, Integers
from rambayes.system.description import System
from rambayes.system.design import column
from rambayes.system.parts import parts_of
from rambayes.system.structure import Structure

_USUAL_SPELL = 168.0
"""The hours of use at a stretch, where the missions do not say."""
_LEAST_IDLE = _LEAST_DOWN = 1e-9
_MOST_DOWN = 0.99
_LOG_LOADS = -50, 50


@dataclass(frozen=True, eq=False)
class Exposure:
    """Hours of running, over all of a row's copies, for each hour that one ship is in use.

    A ship is in use in every mission that needs something. `running` is the mean over those, and
    `by_mission` has each one's. `share_in_use` is the share of the calendar.

    A row is needed for a share `use` of those hours, in spells of mean length `spell`. While it is,
    `active` of its `copies` run, and the rest stand by. Each hour that an active copy is missing
    costs `stopped` hours of running.
    """

    running: Floats
    by_mission: dict[str, Floats]
    share_in_use: float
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

        needed = active > 0
        spells = np.sum(needed & ~np.roll(needed, 1, axis=1), axis=1)
        in_maintenance = sum(level.hours / level.every for level in system.maintenance)
        return cls(
            running=mean(used),
            by_mission={name: mean(hours * (names == name)) for name in names.tolist()},
            share_in_use=float(used.sum() / hours.sum() * max(0, 1 - in_maintenance)),
            use=needed @ used / (used.sum() or 1),
            spell=np.where(spells > 0, needed @ hours / np.maximum(spells, 1), _USUAL_SPELL),
            stopped=np.zeros(len(duty)) if system.while_down == "stop" else duty,
            active=active.max(axis=1).astype(int),
            copies=np.bincount(structure.row_of),
        )

    def lost(self, outage: Floats, share_in_use: float, down_to_running: Floats) -> Floats:
        """The running that each row loses for an hour down.

        Its outages last `outage`, and add up to `down_to_running` times its planned running.

        An outage begins in use, so a short one lies wholly in use, and a long one only for the
        row's share u of the calendar. In between, for spells that end at random, the share is
        u + (1 - u) (1 - exp(-x)) / x, where x = outage / (spell (1 - u)).
        """
        idle = np.maximum(1 - share_in_use * self.use, _LEAST_IDLE)
        lost = self.stopped * (1 - idle + idle * special.exprel(-outage / (self.spell * idle)))
        mean_down = lost * down_to_running * self.active
        for row in np.flatnonzero((self.active < self.copies) & (lost > 0)):
            lost[row] *= _not_replaced(self.copies[row], self.active[row], mean_down[row])
        return lost


def _not_replaced(copies: int, active: int, mean_down: float) -> float:
    """The share of the copies' down time for which no standby is left to take over.

    The number down is a birth-and-death chain, whatever the outages' distribution:

        P(j + 1 down) / P(j down) = min(active, copies - j) load / (j + 1)

    where the load, outage over MTBF, is the one that gives the `mean_down` on record.
    """
    from scipy import optimize

    if mean_down < _LEAST_DOWN:
        return 0.0
    mean_down, down = min(mean_down, _MOST_DOWN * copies), np.arange(copies + 1)
    running = np.minimum(active, copies - down)
    log_ways = np.append(0, np.cumsum(np.log(running[:-1] / down[1:])))

    def chances(log_load: float) -> Floats:
        return special.softmax(log_ways + log_load * down)

    log_load = optimize.brentq(lambda tried: chances(tried) @ down - mean_down, *_LOG_LOADS)
    return float(chances(log_load) @ (active - running)) / mean_down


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
    system = system.in_force()
    stocked = any(part.in_demand and part.spares is not None for part in parts_of(system).values())
    in_port = not all(unit.at_sea for unit in system.units)
    return bool(system.aldt or system.crews or stocked or in_port)
