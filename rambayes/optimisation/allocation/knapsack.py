"""The multiple-choice knapsack problem: one entry from each menu, within a few limits.

    minimise sum(objective)   subject to   sum(uses[k]) <= limits[k] for each k

Marginal analysis charges each use at a Lagrange multiplier, and takes the entry of least charge
from each menu. That is optimal only at its own points, and as a rule leaves some of a limit unused.
The multipliers times what is unused bound what can still be gained, so an entry whose charge
exceeds its menu's least by more than that gap cannot help. Dynamic programming settles the nearest
of the rest.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rambayes.results import Floats, Integers

_LOG_RANGE = 25.0
_LOG_PRECEDENCE = 20.0
"""Each later multiplier can go so much higher, so that its limit holds whatever else gives."""
_HALVINGS = (22, 14, 14)
"""Of each multiplier's range. The first limit's search runs inside each step of the others'."""
MOST_LIMITS = len(_HALVINGS)
_CORE = 80
_OTHER_PRICES = (1 / 3, 1, 3, 30)
_FLEXIBLE_PRICES = 2.0 ** np.arange(-5, 5.5, 0.5)
_MOST_STATES = 800


@dataclass(frozen=True, eq=False)
class Knapsack:
    """Entries are in order of `menu`, and within that of `label`. Both count up from 0.

    Entries with one label differ only in levers that are smooth, and that will be set again.
    """

    menu: Integers
    label: Integers
    objective: Floats
    uses: Floats

    @cached_property
    def _menus(self) -> _Groups:
        return _Groups(self.menu)

    def solve(self, limits: Floats) -> Integers:
        """An entry for each menu. If no choice keeps to all the limits, the first one gives way."""
        picked, multipliers = self._relaxed(limits, np.zeros(len(limits)), len(limits) - 1)
        unused = limits - self.uses[:, picked].sum(axis=1)
        if unused.min() < 0 or not multipliers.any():
            return picked
        return self._exchanged(picked, multipliers, unused)

    def multipliers(self, limits: Floats, easing: Floats) -> Floats:
        """Each limit's, by linear programming, as if a menu's entries could be mixed.

        If no mixture keeps to the limits, they all give way in proportion to `easing`.
        """
        from scipy import optimize, sparse

        count, menus = len(self.menu), self.menu[-1] + 1
        size = np.abs(self.uses).mean(axis=1) + 1e-12  # the solver's tolerances are absolute
        dearest = np.abs(self.objective).sum() + 1
        found = optimize.linprog(
            np.append(self.objective, dearest),
            A_ub=np.column_stack([self.uses, -easing]) / size[:, None],
            b_ub=limits / size,
            A_eq=sparse.csr_array((np.ones(count), (self.menu, range(count))), (menus, count + 1)),
            b_eq=np.ones(menus),
        )
        return -found.ineqlin.marginals / size if found.success else np.zeros(len(limits))

    def _relaxed(self, limits: Floats, multipliers: Floats, k: int) -> tuple[Integers, Floats]:
        """The least multipliers, up to the k-th, that keep to their limits, by bisection."""
        if k < 0:
            return self._menus.least(self.objective + multipliers @ self.uses), multipliers

        def charging(multiplier: float) -> tuple[Integers, Floats]:
            changed = multipliers.copy()
            changed[k] = multiplier
            return self._relaxed(limits, changed, k - 1)

        def fits(found: tuple[Integers, Floats]) -> bool:
            return bool(self.uses[k, found[0]].sum() <= limits[k])

        if fits(found := charging(0)):
            return found
        charges = self.objective + found[1][:k] @ self.uses[:k]
        typical = (np.ptp(charges) or 1) / (np.ptp(self.uses[k]) or 1)
        low, high = -_LOG_RANGE, _LOG_RANGE + k * _LOG_PRECEDENCE
        found = charging(typical * math.exp(high))
        for _ in range(_HALVINGS[k] if fits(found) else 0):
            middle = (low + high) / 2
            if fits(tried := charging(typical * math.exp(middle))):
                found, high = tried, middle
            else:
                low = middle
        return found

    def _exchanged(self, picked: Integers, multipliers: Floats, unused: Floats) -> Integers:
        """The choice after the best set of exchanges among the nearest entries.

        SciPy's `milp` could do this, but its solver writes to standard output, where JSON goes.
        """
        gap = float(multipliers @ unused)
        core = self._core(picked, multipliers, gap)
        if not len(core):
            return picked
        values, menus = np.vstack([self.objective, self.uses]), np.unique(self.menu[core])
        # A state is a set of exchanges so far: its change in each value, and its entries.
        changes, entries = np.zeros((len(values), 1)), np.zeros((0, 1), np.int64)
        for menu in menus.tolist():
            own = np.append(picked[menu], core[self.menu[core] == menu])
            exchanges = values[:, own] - values[:, own[:1]]
            changes = (changes[:, :, None] + exchanges[:, None, :]).reshape(len(values), -1)
            kept = _promising(changes, multipliers, gap)
            entries = np.vstack([entries[:, kept // len(own)], own[kept % len(own)]])
            changes = changes[:, kept]
        saving, used = self._flexibility(picked, multipliers, menus, values)[:2]
        order, left = np.argsort(used), unused[:, None] - changes[1:]
        totals = changes[0] + np.interp(left[0], used[order], saving[order], left=np.inf)
        totals[(left[1:] < 0).any(axis=0)] = np.inf
        exchanged = picked.copy()
        if totals.min() <= 0:
            exchanged[menus] = entries[:, totals.argmin()]
        return exchanged

    def _core(self, picked: Integers, multipliers: Floats, gap: float) -> Integers:
        """The entries of the labels that came nearest to being picked, and of those they rival."""
        charges = self.objective + multipliers @ self.uses
        excess, labels = charges - charges[picked][self.menu], _Groups(self.label)
        rivals = np.setdiff1d(labels.least(excess), picked)
        rivals = rivals[np.argsort(excess[rivals], kind="stable")[:_CORE]]
        rivals = rivals[excess[rivals] < gap]
        kept = np.union1d(self.label[rivals], self.label[picked[self.menu[rivals]]])
        entries = [labels.least(self._repriced(multipliers, f))[kept] for f in _OTHER_PRICES]
        core = np.setdiff1d(np.concatenate(entries), picked)
        return core[excess[core] < gap]

    def _flexibility(
        self, picked: Integers, multipliers: Floats, in_core: Integers, values: Floats
    ) -> Floats:
        """What the other menus' smooth levers would change at other prices, a column for each."""
        free = np.isin(self.label, self.label[picked]) & ~np.isin(self.menu, in_core)
        free[picked] = True
        entries, menus = np.flatnonzero(free), _Groups(self.menu[free])
        totals = [
            values[:, entries[menus.least(self._repriced(multipliers, factor)[free])]].sum(axis=1)
            for factor in _FLEXIBLE_PRICES
        ]
        return (np.array(totals) - values[:, picked].sum(axis=1)).T

    def _repriced(self, multipliers: Floats, factor: float) -> Floats:
        """The charges with the first multiplier so many times as great."""
        return (
            self.objective + multipliers @ self.uses + (factor - 1) * multipliers[0] * self.uses[0]
        )


def _promising(changes: Floats, multipliers: Floats, gap: float) -> Integers:
    """The states within the gap, of least charge. Under one limit, only those that none beats."""
    excess = changes[0] + multipliers @ changes[1:]
    kept = np.flatnonzero(excess < gap)
    if len(multipliers) == 1:
        kept = kept[np.lexsort((changes[1, kept], changes[0, kept]))]
        kept = kept[np.diff(np.minimum.accumulate(changes[1, kept]), prepend=np.inf) < 0]
    return kept[np.argsort(excess[kept], kind="stable")[:_MOST_STATES]]


class _Groups:
    """Runs of equal numbers 0, 1, ... in a sorted array."""

    def __init__(self, numbers: Integers) -> None:
        self._numbers, self._starts = numbers, np.flatnonzero(np.diff(numbers, prepend=-1))

    def least(self, values: Floats) -> Integers:
        """The first place in each run at which the values are least."""
        places = np.flatnonzero(values == np.minimum.reduceat(values, self._starts)[self._numbers])
        return places[np.searchsorted(places, self._starts)]
