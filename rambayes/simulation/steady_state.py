"""The exact long-run availability, for the systems that have one."""

from collections import Counter
from typing import Any

import numpy as np

from rambayes.simulation.design import Times
from rambayes.simulation.structure import Structure
from rambayes.simulation.system import System

_MOST_SHARED = 14


def exact_availability(system: System, structure: Structure, times: Times) -> float | None:
    """The long-run Ao where units renew independently, or where a series system stops.

    That rules out changing missions, scheduled maintenance, limited spares, standby, crews that can
    all be busy, imperfect repair of units that wear, and fixed lives that could keep in step.
    """
    stops = system.while_down == "stop"
    renews = all(
        unit.spares is None
        and (unit.life == "exponential" or unit.repair_effect == 1 or unit.discard_share == 1)
        for unit in system.units
    )
    steady = (structure.phase_needs == structure.phase_needs[0]).all() and not system.maintenance
    queues = not stops and (system.crews or structure.units) < structure.units
    in_step = sum(unit.life == "fixed" for unit in system.units) > 1
    if not (renews and steady) or queues or in_step or any(structure.standby):
        return None
    series, down = structure.in_series(0), (times.mttr + times.aldt) / times.mtbf
    if stops:
        return 1 / (1 + down[series].sum()) if max(series, default=0) < structure.units else None
    return _independent(structure, series, 1 / (1 + down))


def _independent(structure: Structure, series: list[int], up: Any) -> float | None:
    """Nodes listed in several places are conditioned on: each is fixed up and down in turn."""
    uses = Counter(series)
    for node in reversed(range(structure.units, structure.first_function)):
        uses.update(structure.members[node] if uses[node] else ())
    shared = [node for node, count in uses.items() if count > 1 and node not in series]
    if len(shared) > _MOST_SHARED:
        return None
    cases, required = np.arange(2 ** len(shared)), set(series)
    weight = np.ones(len(cases))
    chance: dict[int, Any] = {}
    for node in sorted(uses):
        members = [chance[member] for member in structure.members[node]]
        works = _at_least(structure.need[node], members) if members else up[node]
        if node in required:
            weight, chance[node] = weight * works, 1.0
        elif node in shared:
            chance[node] = (cases >> shared.index(node)) & 1
            weight = weight * np.where(chance[node], works, 1 - works)
        else:
            chance[node] = works
    return float(weight.sum())


def _at_least(need: int, chances: list[Any]) -> Any:
    """P(`need` or more of independent members work), by the number that have failed."""
    failed: list[Any] = [1.0] + [0.0] * (len(chances) - need)
    for up in chances:
        failed = [
            same * up + fewer * (1 - up)
            for same, fewer in zip(failed, [0.0, *failed], strict=False)
        ]
    return sum(failed)
