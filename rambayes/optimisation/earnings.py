"""What each kind of lever earns: the design beside the same with that kind undone.

Both run on the same random numbers, so most of their noise drops out of the difference.
"""

from collections.abc import Collection
from dataclasses import replace
from typing import get_args

from rambayes.optimisation.candidate import Candidate
from rambayes.optimisation.problem import Problem
from rambayes.optimisation.results import Earning, LeverKind
from rambayes.results import Estimate
from rambayes.simulation.moments import Moments
from rambayes.system.choices import choices_of
from rambayes.system.design import Improvements

_EFFORT = 2


def earnings(problem: Problem, design: Candidate, purpose: str = "earnings") -> list[Earning]:
    """For each kind of lever that was used, with those that add most to Ao first."""
    undone = {kind: without(problem, design, [kind]) for kind in get_args(LeverKind)}
    undone = {kind: other for kind, other in undone.items() if other != design}
    if not undone:
        return []
    whole, found = problem.replicate(design, _EFFORT, purpose), []
    for kind, other in undone.items():
        gains = {}
        for name, values in problem.replicate(other, _EFFORT, purpose).items():
            paired = Moments.of({name: whole[name] - values})
            mean, margin = paired.mean[name], paired.reach * paired.error(name)
            gains[name] = Estimate(mean=mean, low=mean - margin, high=mean + margin)
        cost = gains.pop("cost")
        found.append(Earning(lever=kind, cost=cost.mean, cost_high=cost.high, **gains))
    return sorted(found, key=lambda earning: -earning.availability.mean)


def without(problem: Problem, design: Candidate, kinds: Collection[str]) -> Candidate:
    """A design with some kinds of lever as they were at the start, and no longer for sale."""
    undone, smooth = design, set(kinds) & set(Improvements._fields)
    if smooth != set(kinds):
        choices = {
            kind: own for kind, own in choices_of(design.system).items() if kind not in kinds
        }
        undone = problem.start.changed(**choices)
    closed = {kind: getattr(undone.least, kind) for kind in smooth}
    return replace(undone, most=undone.most._replace(**closed)).improved(design.improvements)
