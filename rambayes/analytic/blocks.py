"""A system's availability from its rows', as if they were independent, and its gradient."""

from typing import Any, NamedTuple

import numpy as np

from rambayes.analytic.redundancy import at_least, birnbaum_importance
from rambayes.results import Floats
from rambayes.system.structure import Structure


class Slopes(NamedTuple):
    """The availability, and what it loses: for a row's added ratio, for a row's added chance of
    taking its whole block out, and to each block in all."""

    availability: float
    by_ratio: Floats
    by_together: Floats
    lost: Floats


class Blocks:
    """Each phase is a series of blocks, a block being a single row or a redundant group.

    All the copies of a row that stand together are one leaf. A row inside an assembly has a leaf in
    each copy of that. A down-time ratio is down time over up time, and a block's `severity`
    multiplies its own. A row may also take all of its block out `together`, for want of spares.
    """

    def __init__(self, structure: Structure, quantities: list[int], phase_hours: Floats) -> None:
        self._structure = structure
        self._phase_shares = phase_hours / phase_hours.sum()
        self._rows = len(quantities)
        self.leaves = _leaves(structure, quantities)
        """The row of each node that is a leaf."""
        in_phase = [structure.in_series(phase, self.leaves) for phase in range(len(phase_hours))]
        self.nodes = np.unique(np.array([node for nodes in in_phase for node in nodes], int))
        self._needed = np.array([np.isin(self.nodes, nodes) for nodes in in_phase], float)
        beneath = [self._beneath(node) for node in self.nodes.tolist()]
        self._groups = sorted({n for nodes in beneath for n in nodes if n not in self.leaves})
        pairs = {
            (block, self.leaves[node])
            for block, nodes in enumerate(beneath)
            for node in nodes
            if node in self.leaves
        }
        self.block_of, self.row_of = np.array(sorted(pairs), int).reshape(-1, 2).T
        """With `block_of`, each pair of a block and a row beneath it."""
        in_series = [self.leaves[node] for node in self.nodes.tolist() if node in self.leaves]
        self.backed_up = ~np.isin(np.arange(self._rows), in_series)
        """Whether each row lies only in redundant groups and assemblies."""

    def _beneath(self, node: int) -> set[int]:
        found, waiting = set(), [node]
        while waiting:
            if (node := waiting.pop()) not in found:
                found.add(node)
                waiting += [] if node in self.leaves else self._structure.members[node]
        return found

    def _nodes_up(self, row_up: Any) -> dict[int, Any]:
        members, need = self._structure.members, self._structure.need
        up = {node: row_up[row] for node, row in self.leaves.items()}
        for group in self._groups:
            up[group] = at_least(need[group], [up[member] for member in members[group]])
        return up

    def _not_taken_out(self, together: Floats) -> Floats:
        firsts = np.searchsorted(self.block_of, np.arange(len(self.nodes)))
        return np.multiply.reduceat(1 - together[..., self.row_of], firsts, axis=-1)

    def availabilities(self, ratios: Floats, together: Floats, severity: Floats) -> Floats:
        """The system's availability for each of many sets of the rows' down-time ratios."""
        up = self._nodes_up(1 / (1 + np.ascontiguousarray(ratios.T)))
        block_up = np.array([up[node] for node in self.nodes.tolist()]).reshape(-1, len(ratios))
        block_up = block_up * self._not_taken_out(np.atleast_2d(together)).T
        block_ratio = severity[:, None] * (1 / np.clip(block_up, 1e-30, 1) - 1)
        return self._phase_shares @ np.exp(-self._needed @ np.log1p(block_ratio))

    def evaluate(self, ratio: Floats, together: Floats, severity: Floats) -> Slopes:
        """The availability and its slopes.

        The slopes are carried from the blocks down to the leaves, by each member's Birnbaum
        importance in its group.
        """
        members, need = self._structure.members, self._structure.need
        leaves, rows = list(self.leaves), list(self.leaves.values())
        up = self._nodes_up((1 / (1 + ratio)).tolist())
        kept = self._not_taken_out(together)
        block_up = np.clip(kept * [up[node] for node in self.nodes.tolist()], 1e-30, 1)
        block_ratio = severity * (1 / block_up - 1)
        phases = self._phase_shares * np.exp(-self._needed @ np.log1p(block_ratio))
        stake = (phases @ self._needed) / (1 + block_ratio)
        slopes = np.zeros(len(members))
        slopes[self.nodes] = stake * severity * kept / block_up**2
        gain = slopes.tolist()
        for group in reversed(self._groups):
            decisive = birnbaum_importance(need[group], [up[member] for member in members[group]])
            for member, chance in zip(members[group], decisive, strict=True):
                gain[member] += gain[group] * chance
        by_row = np.bincount(rows, np.array(gain)[leaves], self._rows)
        by_block = np.bincount(
            self.row_of, (stake * severity / block_up)[self.block_of], self._rows
        )
        by_ratio, by_together = by_row / (1 + ratio) ** 2, by_block / (1 - together)
        return Slopes(float(phases.sum()), by_ratio, by_together, stake * block_ratio)


def _leaves(structure: Structure, quantities: list[int]) -> dict[int, int]:
    """A row of one copy is its unit. The copies of any other row are the members of one group."""
    row_of = structure.row_of.tolist()
    leaves = {unit: row for unit, row in enumerate(row_of) if quantities[row] == 1}
    for node, members in enumerate(structure.members):
        if members and members[0] < structure.units and quantities[row_of[members[0]]] > 1:
            leaves[node] = row_of[members[0]]
    return leaves
