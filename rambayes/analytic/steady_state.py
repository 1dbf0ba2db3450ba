"""The exact long-run availability, for the systems that have one.

A unit that renews by itself is up a share 1 / (1 + load) of the time, where its load is its mean
down time over its mean life in hours of use, MTBF / duty. The structure does the rest.
"""

import math
from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy import special

from rambayes.analytic.redundancy import at_least, up_between_shocks
from rambayes.results import Floats
from rambayes.system.description import Row, System
from rambayes.system.design import Times, column
from rambayes.system.features import features_of
from rambayes.system.parts import ancestors, children_of, copies, needed, rows_of
from rambayes.system.structure import Structure

_MOST_SHARED = 14
_MOST_CASES = 1_000_000
_ALLOWED = {
    "missions",
    "stop while down",
    "distributions",
    "common cause",
    "delay",
    "crews",
    "depot",
}
"""The features that the formula allows for, some of them only on the conditions below."""


def exact_availability(system: System, structure: Structure, times: Times) -> float | None:
    """The long-run Ao where units renew independently, or where a series system stops.

    The missions must all need the same. Crews must never all be busy, units that wear must be
    repaired as new, and fixed lives must not keep in step. Common cause needs exponential repairs
    and no delay.
    """
    if not features_of(system) <= _ALLOWED:
        return None
    stops, counts = system.while_down == "stop", copies(system)
    steady = (structure.phase_needs == structure.phase_needs[0]).all()
    queues = not stops and (system.crews or structure.units) < structure.units
    in_step = counts[[unit.life == "fixed" for unit in system.units]].sum() > 1
    if not (steady and _units_renew(system, times)) or queues or in_step:
        return None
    load = column(system, "duty") * (times.mttr + times.aldt) / times.mtbf
    common = column(system, "common_cause") if times.common_cause is None else times.common_cause
    common = np.where(counts > 1, common, 0)
    if any(
        stops or times.aldt or system.units[r].repair != "exponential" for r in common.nonzero()[0]
    ):
        return None
    if stops:
        series = structure.in_series(0)
        is_all_units = max(series, default=0) < structure.units
        return 1 / (1 + load[structure.row_of[series]].sum()) if is_all_units else None
    known = _sets_of_copies(system, structure, load, common)
    if known is None:
        return None
    known |= dict(enumerate((1 / (1 + load))[structure.row_of].tolist()))
    return _independent(structure, known)


def _units_renew(system: System, times: Times) -> bool:
    effects = (
        column(system, "repair_effect") if times.repair_effect is None else times.repair_effect
    )
    return all(
        unit.life == "exponential" or effect == 1 or unit.discard_share == 1
        for unit, effect in zip(system.units, effects, strict=True)
    )


def _sets_of_copies(
    system: System, structure: Structure, load: Floats, common: Floats
) -> dict[int, float] | None:
    """The availability of each outermost set of copies, which shares nothing with the rest.

    Each row in it that has a common cause adds an axis of quadrature points.
    """
    rows, children, counts = rows_of(system), children_of(system), copies(system).tolist()
    inside: dict[str, dict[str, tuple[Floats, Floats]]] = {}
    for r, unit in enumerate(system.units):
        if several := [row for row in (unit, *ancestors(unit, rows)) if row.quantity > 1]:
            cases = up_between_shocks(load[r], common[r], counts[r])
            inside.setdefault(several[-1].name, {})[unit.name] = cases

    def works(row: Row, up: Mapping[str, Any]) -> Any:
        one = (
            up[row.name] if row.name in up else math.prod(works(c, up) for c in children[row.name])
        )
        return special.bdtrc(needed(row) - 1, row.quantity, one)

    known = {}
    for name, units in inside.items():
        struck = [unit for unit, (_, weights) in units.items() if len(weights) > 1]
        if math.prod(len(units[unit][1]) for unit in struck) > _MOST_CASES:
            return None
        up: dict[str, Any] = {unit: chances[0] for unit, (chances, _) in units.items()}
        up |= dict(zip(struck, np.ix_(*(units[unit][0] for unit in struck)), strict=True))
        weight = math.prod(np.ix_(*(units[unit][1] for unit in struck)))
        known[structure.node_of[name]] = float(np.sum(weight * works(rows[name], up)))
    return known


def _independent(structure: Structure, known: Mapping[int, float]) -> float | None:
    """Nodes listed in several places are conditioned on: each is fixed up and down in turn."""
    series = set(structure.in_series(0, whole=known))
    uses = Counter(series)
    for node in reversed(range(structure.units, structure.first_function)):
        if uses[node] and node not in known:
            uses.update(structure.members[node])
    shared = [node for node, count in uses.items() if count > 1 and node not in series]
    if len(shared) > _MOST_SHARED:
        return None
    cases = np.arange(2 ** len(shared))
    weight = np.ones(len(cases))
    chance: dict[int, Any] = {}
    for node in sorted(uses):
        if node in known:
            works = known[node]
        else:
            works = at_least(structure.need[node], [chance[m] for m in structure.members[node]])
        if node in series:
            weight, chance[node] = weight * works, 1.0
        elif node in shared:
            chance[node] = (cases >> shared.index(node)) & 1
            weight = weight * np.where(chance[node], works, 1 - works)
        else:
            chance[node] = works
    return float(weight.sum())
