"""Chooses among the makes of whole assemblies, before the search.

Each make has its own rows, and so its own stocks and improvements. So each is given a whole design
by the formula and its pilots, one assembly at a time, and the best is searched on.
"""

import logging
from collections.abc import Callable

from rambayes.language import say
from rambayes.optimisation.allocation.curves import best_of
from rambayes.optimisation.allocation.initial import initial_design
from rambayes.optimisation.problem import Problem
from rambayes.system.description import System
from rambayes.system.makes import assembly_options, with_assembly_makes

_log = logging.getLogger(__name__)


def best_assemblies(system: System, problem_of: Callable[[System], Problem]) -> System:
    """The system with the makes whose initial design is best."""
    best = initial_design(problem_of(system))
    for name, (_, *rivals) in assembly_options(system).items():
        for option in rivals:
            _log.info(say("weighing the make {make} of {name}", make=option, name=name))
            other = with_assembly_makes(system, {name: option})
            tried = initial_design(problem_of(other))
            if best_of([best, tried], best.problem.goal.required) is tried:
                system, best = other, tried
    return system
