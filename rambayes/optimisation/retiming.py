"""A system with other starting times."""

from typing import Any

import numpy as np

from rambayes.results import Floats
from rambayes.simulation.engine import Engine
from rambayes.system.description import System, Unit
from rambayes.system.design import Times


def with_times(system: System, times: Times) -> System:
    """The system with these mean times in the scenario in force. A delay tree is stretched."""
    units = tuple(_retimed(unit, times, row) for row, unit in enumerate(system.units))
    changes: dict[str, object] = {"units": units}
    tree, before, after = system.in_force().aldt, Times.of(system).aldt, float(times.aldt)
    if isinstance(tree, str) and before:
        steps = {
            name: step.model_copy(update={"hours": step.hours * (after / before)})
            for name, step in system.delays[tree].items()
        }
        changes["delays"] = system.delays | {tree: steps}
    elif system.scenario is None:
        changes["aldt"] = after
    else:
        scenario = system.scenarios[system.scenario].model_copy(update={"aldt": after})
        changes["scenarios"] = system.scenarios | {system.scenario: scenario}
    return system.model_copy(update=changes)


def _retimed(unit: Unit, times: Times, row: int) -> Unit:
    changes = {"mtbf": float(times.mtbf[row]), "mttr": float(times.mttr[row])}
    for key in ("life_shape", "repair_effect", "common_cause"):
        if getattr(times, key) is not None and getattr(unit, key) is not None:
            changes[key] = float(getattr(times, key)[row])
    return unit.model_copy(update=changes)


def factors(given: Floats, stated: Floats) -> Floats:
    """How many times its stated time each row is given."""
    return np.divide(given, stated, out=np.ones(len(stated)), where=stated > 0)


def for_other_makes(times: Times, present: Engine, other: Engine) -> Times:
    """The times for a system with other makes, given those for the present makes.

    A rival make's mean times are taken to be off by the same factors as the present make's.
    """
    pairs = zip(present.system.units, other.system.units, strict=True)
    changed = np.array([old.option != new.option for old, new in pairs])
    if not changed.any():
        return times
    columns: dict[str, Any] = {}
    for key in ("mtbf", "mttr", "life_shape", "repair_effect", "common_cause"):
        given, stated, own = (getattr(t, key) for t in (times, present.times, other.times))
        if key in ("mtbf", "mttr"):
            own = own * factors(given, stated)
        columns[key] = None if given is None else np.where(changed, own, given)
    return times._replace(**columns)
