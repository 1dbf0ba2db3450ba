"""The best design that can be had with no search: the formula, corrected by pilot runs."""

import logging
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from rambayes.language import say
from rambayes.optimisation.allocation.curves import (
    balanced,
    best_design,
    best_of,
    curve_around,
    shortfall,
)
from rambayes.optimisation.candidate import Candidate
from rambayes.optimisation.goal import Goal
from rambayes.optimisation.problem import Evaluation, Problem
from rambayes.optimisation.surrogate import correction
from rambayes.optimisation.surrogate.model import Surrogate
from rambayes.system.choices import choices_of

PILOT_EFFORT = 4

_STEPS_PAST_THE_BEST = 2
_LEAST_UNIT = 0.002

_log = logging.getLogger(__name__)


def initial_design(problem: Problem) -> Surrogate:
    """Intervals stay as they are, since no formula here can price them.

    Under any requirement but Ao, the answer's problem has the units that the pilots found.
    """
    _log.info(say("running pilots, to correct the formula"))
    levers, level = problem.levers, problem.goal.required
    design = problem.start.changed(every=levers.present_intervals, **levers.most_counts)
    if levers.has_menus:
        design = best_design(balanced(Surrogate.of(problem, design), rounds=1), level).design
    least = most = problem.simulate(design.improved(design.least), PILOT_EFFORT, "pilot")
    if levers.has_improvements:
        most = problem.simulate(design.improved(design.most), PILOT_EFFORT, "pilot")
    model = correction.measured(Surrogate.of(problem, least.design), least, most)
    best = best_design(balanced(model, rounds=1), level)
    if problem.is_smooth:
        return best
    if levers.counts or levers.assemblies:
        best = _with_counts_and_assemblies(best)
    pilot = problem.simulate(best.design, PILOT_EFFORT, "pilot")
    model = correction.moved_to(replace(model, worth=best.worth), pilot)
    if not (problem.goal.is_plain or problem.goal.units):
        model = model.for_problem(replace(problem, goal=in_units_of_noise(problem.goal, pilot)))
    return best_design(balanced(model), level)


def in_units_of_noise(goal: Goal, pilot: Evaluation) -> Goal:
    """The goal with each slack counted in one trial's margin, so that one aim suits them all."""
    margins = {name: (found.high - found.low) / 2 for name, found in pilot.judged.items()}
    units = {
        name: max(margins[name] * PILOT_EFFORT**0.5, _LEAST_UNIT * (1 - required))
        for name, required in goal.requirements.items()
    }
    return replace(goal, units=units)


def _with_counts_and_assemblies(model: Surrogate) -> Surrogate:
    """Add one at a time, by Ao gained for the cost, for as long as the whole design gets better."""
    goal, counts, rows = model.problem.goal, model.problem.levers.counts, model.rows

    def at(design: Candidate) -> Surrogate:
        return correction.queued(model.at(design)) if "crews" in counts else model.at(design)

    # Fewer than the work calls for are not worth a look.
    benched = model.supply.ships * rows.stock(rows.demand, rows.places).benched
    work = {"crews": rows.failures @ rows.mttr, "benches": benched @ rows.turnaround}
    fewest = {kind: int(np.clip(work[kind], *ends)) for kind, ends in counts.items()}
    current, found = at(model.design.changed(**fewest)), []
    while True:
        found.append(curve_around(current)(goal.required))
        best = best_of(found, goal.required)
        steps = [at(design) for design in _one_more(current)]
        is_past = best not in found[-_STEPS_PAST_THE_BEST:]
        is_short = goal.requirements and shortfall(best, goal.required)
        if not steps or (is_past and not is_short):
            return best
        key = "availability" if goal.is_plain else "blend"
        gains = np.array([getattr(step, key) - getattr(current, key) for step in steps])
        costs = np.array([step.cost - current.cost for step in steps])
        current = steps[int(np.argmax(gains / np.maximum(costs, 1e-12)))]


def _one_more(model: Surrogate) -> Iterator[Candidate]:
    levers, design = model.problem.levers, model.design
    for assembly in design.system.assemblies:
        if assembly.quantity < levers.assemblies.get(assembly.name, (0, 0))[1]:
            yield design.changed(quantities={assembly.name: assembly.quantity + 1})
    for kind, most in levers.most_counts.items():
        if (count := choices_of(design.system)[kind]) < most:
            yield design.changed(**{kind: count + 1})
