"""A system with other starting times."""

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
