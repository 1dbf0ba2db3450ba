"""Dempster's pairs, carried up the tree. They use the tests alone, and no prior.

After s successes and f failures a reliability lies in a random interval, whose low end is
Beta(s, f + 1) and whose high end is Beta(s + 1, f). An assembly's reliability rises with each of
its rows', so its ends are its structure at their ends.

If the assembly was tested too, Dempster's rule intersects the two intervals, given that they meet.
The new low end is either interval's low end, where the other interval holds it; and so with the
high end. Each end is therefore a mixture of the two old ones, weighted by the plausibility that the
other body of evidence gives to that point.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import special

from rambayes.reliability.mixture import log_choose
from rambayes.reliability.pool_belief import OwnTrials
from rambayes.reliability.system.tree import Item
from rambayes.results import Floats, Integers
from rambayes.uncertainty.evidence import Evidence

_INTERVALS = 100_000
"""Evenly spread for each row and paired at random, which leaves an error of about 0.1 point."""
_QUANTILES_COMPUTED = 1_000
_FEWEST_EFFECTIVE = 300
"""With fewer effective intervals than this, the two bodies of evidence have all but no overlap."""


class Ends(NamedTuple):
    """The two ends of equally likely intervals."""

    low: Floats
    high: Floats


class TreeBelief:
    """The `evidence` about the whole.

    `chance_of_so_few` is, for each tested assembly, the most chance that its rows give to no more
    failures than it had. Those in `irreconcilable` are so far from their rows that Dempster's rule
    has nothing to keep. Their interval spans both, and so holds if either record does.
    """

    def __init__(self, whole: Item) -> None:
        self._rng = np.random.default_rng(0)
        self.chance_of_so_few: dict[str, float] = {}
        self.irreconcilable: list[str] = []
        low, high = self._ends(whole)
        self.evidence = Evidence.merged(low, high, np.ones(_INTERVALS))

    def _ends(self, item: Item) -> Ends:
        """Each end sorted."""
        if not item.children:
            return _own_ends(item)
        low, high = np.ones((2, _INTERVALS))
        for child in item.needed_children:
            ends, order = self._ends(child), self._rng.permutation(_INTERVALS)
            low *= child.enough_work(ends.low)[order]
            high *= child.enough_work(ends.high)[order]
        built = Ends(np.sort(low), np.sort(high))
        if not item.trials:
            return built
        self.chance_of_so_few[item.name] = item.chance_of_so_few(built.high)
        return self._combined(item, built)

    def _combined(self, item: Item, built: Ends) -> Ends:
        """Where both have the same end, 0 or 1, it is counted once: as the children's."""
        own = _own_ends(item)
        holding_low = np.searchsorted(built.low, own.low) - np.searchsorted(built.high, own.low)
        holding_high = np.searchsorted(built.low, own.high, "right")
        holding_high -= np.searchsorted(built.high, own.high, "right")
        low = _mixed(built.low, _chance_of_record(item, built.low), own.low, holding_low)
        high = _mixed(built.high, _chance_of_record(item, built.high), own.high, holding_high)
        if low is None or high is None:
            self.irreconcilable.append(item.name)
            return Ends(np.minimum(built.low, own.low), np.maximum(built.high, own.high))
        return Ends(low, np.maximum(low, high))


@cache
def _levels() -> tuple[Floats, Floats]:
    """Evenly spread probabilities, and the same as normal scores."""
    levels = (np.arange(_INTERVALS) + 0.5) / _INTERVALS
    return levels, special.ndtri(levels)


def _own_ends(item: Item) -> Ends:
    """Quantiles are slow to compute, so most are interpolated."""
    record, scores = OwnTrials(trials=item.trials, failures=item.failures), _levels()[1]
    nodes = np.linspace(scores[0], scores[-1], _QUANTILES_COMPUTED)
    low, high = record.at_least(special.ndtr(nodes)), record.at_most(special.ndtr(-nodes))
    return Ends(np.interp(scores, nodes, low), np.interp(scores, nodes, high))


def _chance_of_record(item: Item, reliability: Floats) -> Floats:
    """The binomial probability, which is also the plausibility of each single reliability."""
    logs = special.xlogy(item.successes, reliability) + special.xlog1py(item.failures, -reliability)
    return np.exp(log_choose(item.trials, item.failures) + logs)


def _mixed(built: Floats, chances: Floats, own: Floats, holding: Integers) -> Floats | None:
    """Evenly spread quantiles of one end, unless a few values would carry all the weight.

    `chances` are the own record's at each built end, and `holding` counts the built intervals that
    hold each own end.
    """
    values, weights = np.append(built, own), np.append(chances, holding / _INTERVALS)
    if weights.max() == 0:
        return None
    shares = weights / weights.sum()
    if 1 / np.sum(shares**2) < _FEWEST_EFFECTIVE:
        return None
    order = np.argsort(values, kind="stable")
    return values[order][np.searchsorted(np.cumsum(shares[order]), _levels()[0])]
