"""How far the levers can go, and the refusal of a goal that lies beyond them."""

import math

import numpy as np

from rambayes.errors import InputError
from rambayes.language import joined, say
from rambayes.optimisation.allocation.curves import balanced, best_design
from rambayes.optimisation.candidate import Candidate
from rambayes.optimisation.goal import Goal
from rambayes.optimisation.levers import KINDS, Levers, stowage_limits
from rambayes.optimisation.problem import Evaluation, Problem
from rambayes.optimisation.surrogate.model import Surrogate
from rambayes.results import listed
from rambayes.system.choices import choices_of

_INTERVALS_TRIED = 7
_SPANS = (1, 1 / 6, 1 / 18, 1 / 54)
"""The share of an interval's range, in logarithms, that each pass tries on either side of it."""


class OutOfReachError(InputError):
    """No design within the limits meets the goal. `best` is the nearest Ao, or the least cost."""

    def __init__(self, problem: Problem, nearest: Evaluation, assured: str = "") -> None:
        goal, budget = problem.goal, problem.goal.budget
        self.best, self.measures = (
            nearest.cost if budget else nearest.judged["availability"],
            nearest.judged,
        )
        if budget is None:
            verdict = _beyond_the_limits if goal.is_plain else _not_together
            notices = (notice.text for notice in problem.levers.notices())
            texts = verdict(goal, nearest, assured), _advice(problem.levers), *notices
            super().__init__(joined(" ", texts))
            return
        super().__init__(
            say(
                "The budget {budget:,.12g} is too small. The cheapest design that there is costs "
                "{cost} (upper 95% bound {high}) with an Ao of {availability:.4f}, since what the "
                "system already has is paid for too.",
                budget=budget,
                cost=f"{nearest.cost.mean:,.7g}",
                high=f"{nearest.cost.high:,.7g}",
                availability=nearest.availability.mean,
            )
        )


def _not_together(goal: Goal, nearest: Evaluation, assured: str) -> str:
    reached = [
        say(
            "{what} {mean:.4f} (lower 95% bound {low:.4f}) against {required:.12g}",
            what=goal.in_words(name, assured),
            mean=nearest.judged[name].mean,
            low=nearest.judged[name].low,
            required=required,
        )
        for name, required in goal.requirements.items()
    ]
    return say(
        "No design can be shown to meet all the requirements. The nearest, with every lever at its "
        "limit, has: {reached}.",
        reached=joined("; ", reached),
    )


def _beyond_the_limits(goal: Goal, run: Evaluation, assured: str) -> str:
    target, best = goal.required, run.score
    verdict = say("The target {target:.12g} is out of reach.", target=target)
    if best.high >= target:
        verdict = say(
            "The target {target:.12g} is out of reach, or too near the limits for so few "
            "replications to show that it is met.",
            target=target,
        )
    places = max(4, 2 - math.floor(math.log10(1 - target)))
    nearest = say(
        "With every improvement at its limit, {what} is {mean} (lower 95% bound {low}).",
        what=goal.in_words("availability", assured),
        mean=f"{best.mean:.{places}f}",
        low=f"{best.low:.{places}f}",
    )
    return joined(" ", [verdict, nearest])


def _advice(levers: Levers) -> str:
    if levers.kinds != KINDS:
        return say(
            "Lower the target, or name more kinds of lever than {names}.",
            names=listed(levers.kinds),
        )
    if not levers.are_smooth:
        return say(
            "Lower the target, or widen a limit such as max_quantity, max_crews, every_range, the "
            "stowage or max_mtbf_gain."
        )
    if levers.has_improvements:
        return say("Lower the target, or raise max_mtbf_gain, max_mttr_cut or max_aldt_cut.")
    return say(
        "Nothing is for sale yet. For more copies of a row, give it a price and a max_quantity; "
        "for a longer MTBF, a development_cost; for a shorter MTTR, an investment_cost."
    )


def safest(problem: Problem) -> Evaluation:
    """A quick run of the design with the highest score: the most Ao, or the least cost.

    No formula tells which intervals are best, so they are tried one at a time while it falls short.
    """
    best = problem.simulate(_safest_by_formula(problem), 1, "reach")
    for span in _SPANS:
        for name, (shortest, longest) in problem.levers.intervals.items():
            if best.score.low >= problem.goal.required:
                return best
            present = choices_of(best.design.system)["every"][name]
            reach = (longest / shortest) ** span
            ends = max(present / reach, shortest), min(present * reach, longest)
            for hours in np.geomspace(*ends, _INTERVALS_TRIED).tolist():
                tried = problem.simulate(best.design.changed(every={name: hours}), 1, "reach")
                best = max(best, tried, key=lambda run: run.score.mean)
    return best


def _safest_by_formula(problem: Problem) -> Candidate:
    levers, every = problem.levers, problem.levers.present_intervals
    if problem.goal.budget is not None:
        fewest = {kind: least for kind, (least, _) in levers.counts.items()}
        design = problem.start.changed(every=every, **fewest)
        return best_design(Surrogate.of(problem, design), math.inf).design
    copies = {name: most for name, (_, most) in levers.assemblies.items()}
    design = problem.start.changed(every=every, quantities=copies, **levers.most_counts)
    if levers.has_menus:
        model = Surrogate.of(problem, design.improved(design.most))
        # Only a limit on stowage makes the requirements compete when money is no object.
        design = best_design(
            balanced(model) if stowage_limits(design.system) else model, math.inf
        ).design
    return design.improved(design.most)


def refuse_hopeless(problem: Problem) -> None:
    """Refuse at once a goal that is far beyond the limits, whatever the seed."""
    best = safest(problem)
    if best.score.mean + 3 * (best.score.high - best.score.mean) < problem.goal.required:
        raise OutOfReachError(problem, best)
