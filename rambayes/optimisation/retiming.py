"""A system with other starting times."""

from rambayes.simulation.design import Times
from rambayes.simulation.system import System


def with_times(system: System, times: Times) -> System:
    """The system with these mean times in the scenario in force. A delay tree is stretched."""
    units = tuple(
        unit.model_copy(update={"mtbf": mtbf, "mttr": mttr})
        for unit, mtbf, mttr in zip(
            system.units, times.mtbf.tolist(), times.mttr.tolist(), strict=True
        )
    )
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
