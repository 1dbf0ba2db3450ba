"""Each analysis as a function that reads and checks its inputs, and gives a job to run.

A command and a study section call the same function with the same options. The modules here import
an analysis only when it is called, which keeps every other command quick to start.
"""

from collections.abc import Callable

from rambayes.commands import fitting, planning, simulating, targeting
from rambayes.commands.job import Job

COMMANDS: dict[str, Callable[..., Job]] = {
    "plan": planning.plan,
    "plan-sensitivity": planning.plan_sensitivity,
    "plan-sequential": planning.plan_sequential,
    "plan-mtbf": planning.plan_mtbf,
    "plan-growth": planning.plan_growth,
    "fit": fitting.fit,
    "growth": fitting.growth,
    "pool": fitting.pool,
    "evidence": targeting.evidence,
    "survey": targeting.survey,
    "field": targeting.field,
    "targets": targeting.targets,
    "readiness": targeting.readiness,
    "simulate": simulating.simulate,
    "sweep": simulating.sweep,
    "optimize": simulating.optimize,
    "frontier": simulating.frontier,
}
