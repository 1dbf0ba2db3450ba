"""The choice between options, by probability and by belief (see Denoeux 2019 for such rules).

With a penalty L for missing any requirement, and a support S for meeting them all, an option's
loss is

    cost + L (1 - S)
"""

from collections.abc import Mapping
from typing import NamedTuple

from rambayes.comparison.results import Choice, Loss, PenaltyRange


class Prospect(NamedTuple):
    """An option's cost, and the support for its meeting every requirement."""

    cost: float
    probability: float
    belief: float
    plausibility: float

    def loss(self, penalty: float) -> Loss:
        """On each of the three supports."""
        expected, high, low = (self.cost + penalty * (1 - support) for support in self[1:])
        return Loss(expected=expected, low=low, high=high)


def choose(losses: Mapping[str, Loss]) -> Choice:
    """A tie goes to the option that was given first."""
    cautious = min(losses, key=lambda name: losses[name].high)
    return Choice(
        bayesian=min(losses, key=lambda name: losses[name].expected),
        cautious=cautious,
        ruled_out=[name for name, loss in losses.items() if _is_beaten(loss, losses)],
    )


def _is_beaten(loss: Loss, losses: Mapping[str, Loss]) -> bool:
    """The probability can lie outside the evidence's bounds, so the ranges take it in."""
    least = min(loss.low, loss.expected)
    return any(least > max(other.high, other.expected) for other in losses.values())


def penalty_ranges(options: Mapping[str, tuple[float, float]]) -> list[PenaltyRange]:
    """Which option has the least loss as the penalty rises, from each one's cost and support.

    The cheapest leads at first. It is overtaken by whichever better supported one soonest saves its
    extra cost, and so on.
    """
    best = min(options, key=lambda name: (options[name][0], -options[name][1]))
    low, ranges = 0.0, list[PenaltyRange]()
    while True:
        cost, support = options[best]
        overtaking = [
            ((other_cost - cost) / (other_support - support), -other_support, name)
            for name, (other_cost, other_support) in options.items()
            if other_support > support
        ]
        if not overtaking:
            return [*ranges, PenaltyRange(option=best, low=low, high=None)]
        high, _, following = min(overtaking)
        ranges.append(PenaltyRange(option=best, low=low, high=high))
        best, low = following, high
