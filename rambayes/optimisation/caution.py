"""Designs that reach the target with a stated assurance, when inputs are uncertain.

The search runs at one pessimistic set of inputs: the mean of the draws that are only just good
enough. The design is then aimed and proved on the draws themselves.
"""

import math
from dataclasses import dataclass

import numpy as np

from rambayes import limits
from rambayes.optimisation.approximation import Approximation
from rambayes.optimisation.problem import Problem, Reading
from rambayes.results import Estimate
from rambayes.simulation.design import Shares, Times
from rambayes.simulation.engine import stream
from rambayes.simulation.uncertainty import Road, UncertainTimes, spread

_DRAWS_RANKED = 4000
_MOST_DRAWS = 5000


@dataclass(frozen=True, eq=False)
class Assurance:
    """Scores a design by the Ao that a share `level` of the inputs' draws reach on a road."""

    problem: Problem
    inputs: UncertainTimes
    road: Road
    level: float

    def __call__(self, shares: Shares, effort: float, *purpose: object) -> Reading:
        """The reading at the point values, with the assured Ao as its score."""
        problem, seed = self.problem, self.problem.seed
        centre = problem.simulate(shares, effort / 2, "centre", *purpose)
        runs = effort * problem.replications
        draws = math.ceil(max(min(runs / 10, _MOST_DRAWS), 20 / (1 - self.level)))
        value, low = spread(
            problem.engine,
            self.inputs,
            self.inputs.draw(self.road, min(draws, limits.DRAWS), stream(seed, "inputs", *purpose)),
            shares,
            centre=centre.moments,
            replications=int(np.clip(runs / (2 * draws), 4, 1000)),
            random_stream=stream(seed, "draws", *purpose),
        ).assured(self.level)
        return centre._replace(score=Estimate(mean=value, low=low, high=min(1, 2 * value - low)))

    def design_point(self, model: Approximation, shares: Shares) -> Times:
        """The mean inputs among the draws whose Ao, by the formula, is near the assured one."""
        values = self.inputs.draw(self.road, _DRAWS_RANKED, stream(self.problem.seed, "point"))
        importance = model.availability(shares)[1]
        losses = [importance @ model.load(shares, self.inputs.times(row)) for row in values]
        ranks = (np.argsort(np.argsort(losses, kind="stable")) + 0.5) / len(losses)
        width = max(min(self.level, 1 - self.level) / 3, 5 / len(losses))
        near = [self.inputs.times(row) for row in values[np.abs(ranks - self.level) < width]]
        mtbf, mttr, aldt = (np.array(column) for column in zip(*near, strict=True))
        return Times(1 / np.mean(1 / mtbf, axis=0), mttr.mean(axis=0), float(aldt.mean()))
