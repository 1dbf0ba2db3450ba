"""Each analysis as a function that reads and checks its inputs, and gives a job to run.

A command and a study section call the same function with the same options. The modules here import
an analysis only when it is called, which keeps every other command quick to start.
"""

from collections.abc import Callable
from typing import NamedTuple

from rambayes.commands import (
    comparison,
    evidence,
    growth,
    lives,
    optimisation,
    planning,
    reliability,
    simulation,
    systems,
    targets,
    updating,
)
from rambayes.commands.job import Job


class Command(NamedTuple):
    """One that `reads` tables takes the reader's options, and one that `uses` earlier results
    takes --use."""

    function: Callable[..., Job]
    reads: bool = False
    uses: bool = False


QUESTIONS = {
    "How many trials or test hours will prove it?": {
        "plan": Command(planning.plan, reads=True, uses=True),
        "plan-sensitivity": Command(planning.plan_sensitivity),
        "plan-sequential": Command(planning.plan_sequential, reads=True, uses=True),
        "plan-mtbf": Command(planning.plan_mtbf),
        "plan-growth": Command(growth.plan_growth),
    },
    "What do the tests show?": {
        "fit": Command(reliability.fit, reads=True, uses=True),
        "fit-mtbf": Command(lives.fit_mtbf),
        "fit-mttr": Command(systems.fit_mttr, reads=True),
        "fit-system": Command(systems.fit_system, reads=True),
        "life": Command(lives.life, reads=True),
        "growth": Command(growth.growth, reads=True),
    },
    "What do the field records show?": {
        "field": Command(targets.field, reads=True),
        "update": Command(updating.update, reads=True),
        "repairs": Command(systems.repairs, reads=True),
        "pool": Command(reliability.pool, reads=True),
    },
    "What do the experts say?": {
        "evidence": Command(evidence.evidence, reads=True),
        "survey": Command(targets.survey, reads=True),
    },
    "What should we require?": {
        "targets": Command(targets.targets, reads=True, uses=True),
        "readiness": Command(targets.readiness),
        "allocate": Command(simulation.allocate, reads=True, uses=True),
    },
    "What availability will this design reach?": {
        "simulate": Command(simulation.simulate, reads=True, uses=True),
        "sweep": Command(simulation.sweep, reads=True),
    },
    "What is the cheapest design that is enough?": {
        "optimize": Command(optimisation.optimize, reads=True, uses=True),
        "frontier": Command(optimisation.frontier, reads=True),
    },
    "Which option should we choose, and should we test first?": {
        "compare": Command(comparison.compare, reads=True, uses=True),
    },
}
COMMANDS = {name: command for group in QUESTIONS.values() for name, command in group.items()}
