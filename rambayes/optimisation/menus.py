"""The choices that can be made row by row, as the menus of a knapsack problem.

A row's menu lists its makes, its quantities, its part's stocks on board and at the depot, and a few
gains and cuts, in every combination that no other beats in both cost and loss. So a spare competes
with a better make, with another copy and with a longer MTBF. A part that several rows share has a
menu of its own, and so has the ALDT. An entry's values are changes from the design that the menus
are drawn up around.
"""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rambayes.optimisation.approximation import Approximation
from rambayes.optimisation.candidates import CANDIDATE, Candidates
from rambayes.optimisation.knapsack import Knapsack
from rambayes.optimisation.levers import Choices, stowage_limits, stowed
from rambayes.optimisation.problem import ROUNDING
from rambayes.results import Floats, Integers
from rambayes.system.design import Shares

_GAIN_STEPS = np.array([-1, -0.4, -0.12, 0, 0.12, 0.4, 1])
_CUT_STEPS = np.array([-1, -0.3, 0, 0.3, 1])
_ALDT_STEPS = np.linspace(-1, 1, 21)
"""The parts of the way from a present share down to its least, or up to its greatest."""

_ENTRY = np.dtype(
    [
        ("menu", np.int64),
        ("candidate", CANDIDATE),
        *((key, float) for key in ("gain", "cut", "cost", "loss", "weight", "volume")),
    ]
)


class Selection(NamedTuple):
    """Whole numbers, and the rough shares that went with them."""

    choices: Choices
    shares: Shares


class Menus:
    """The menus around one design, from which a selection can be made for any level."""

    def __init__(self, model: Approximation, around: Shares) -> None:
        self._model, self._around = model, model.outfit.within_limits(around)
        self._candidates = Candidates(model, self._around)
        self._stowage = stowage_limits(model.problem.levers.system)
        self._present = self._candidates.present()
        self._present_cost, self._present_loss = self._at_present_shares(self._present)
        entries = np.concatenate([self._row_entries(), self._part_entries()])
        self._entries = entries = np.append(entries, self._aldt_entries(entries["menu"][-1] + 1))
        is_new = (np.diff(entries["menu"]) != 0) | (
            entries["candidate"][1:] != entries["candidate"][:-1]
        )
        objective, limited = ("cost", "loss") if model.problem.goal.target else ("loss", "cost")
        self._knapsack = Knapsack(
            menu=entries["menu"].copy(),
            label=np.append(0, np.cumsum(is_new)),
            objective=entries[objective].copy(),
            uses=np.array([entries[key] for key in (limited, *self._stowage)]),
        )

    def select(self, level: float) -> Selection:
        """The best whole numbers whose level, by the sum of their entries, is at least this."""
        model, budget = self._model, self._model.problem.goal.budget
        if budget is None:
            needed = np.clip((level - model.offset) / model.scale, 1e-300, 2)
            allowed = math.log(max(self._candidates.blocks, 1e-300) / needed) + ROUNDING
        else:
            allowed = budget * (1 - level + ROUNDING) - model.cost(self._around)
        system = model.outfit.engine.system
        room = [most * (1 + ROUNDING) - stowed(system, key) for key, most in self._stowage.items()]
        picked = self._entries[self._knapsack.solve(np.array([allowed, *room]))]
        rows = picked[: len(model.units)]
        shares = Shares(rows["gain"], rows["cut"], float(picked["cut"][-1]))
        return Selection(self._choices(picked["candidate"][:-1]), shares)

    def _choices(self, picked: np.ndarray) -> Choices:
        """From the rows' candidates, followed by the shared parts'."""
        levers, makes = self._model.problem.levers, self._candidates.makes
        options, quantities = {}, {}
        for row, make, quantity, *_ in picked[: len(levers.makes)].tolist():
            if len(levers.makes[row]) > 1:
                options[makes[make].name] = makes[make].option
            if makes[make].max_quantity:
                quantities[makes[make].name] = int(quantity)
        stocks: dict[str, dict[str, int]] = {"spares": {}, "depot_spares": {}}
        for key, chosen in stocks.items():
            setting = picked[picked["sets_stock"] & np.isfinite(picked[key])]
            for make, count in setting[["make", key]].tolist():
                if (part := makes[make].part_name) in levers.stocks:
                    chosen[part] = max(int(count), chosen.get(part, 0))
        present = self._model.outfit.choices
        assemblies = {name: present.quantities[name] for name in levers.assemblies}
        changes = Choices(options, quantities, stocks["spares"], stocks["depot_spares"])
        return replace(present, quantities=assemblies).joined(changes)

    def _at_present_shares(self, candidates: np.ndarray) -> tuple[Floats, Floats]:
        gains, cuts = (
            shares[candidates["row"], None] for shares in (self._around.mtbf, self._around.mttr)
        )
        cost, loss = self._candidates.weigh(candidates, gains, cuts)
        return cost.ravel(), loss.ravel()

    def _row_entries(self) -> np.ndarray:
        candidates, around = self._candidates.of_rows(), self._around
        row, make = candidates["row"], candidates["make"]
        least_gain, most_gain, least_cut, most_cut = self._candidates.share_ranges()
        gains = _steps(least_gain[make], around.mtbf[row], most_gain[make], _GAIN_STEPS)
        cuts = _steps(least_cut[make], around.mttr[row], most_cut[make], _CUT_STEPS)
        cost, loss = self._candidates.weigh(candidates, gains, cuts)
        stocks = self._stock_values(candidates) - self._stock_values(self._present)[:, row]
        cost = cost + (stocks[0] - self._present_cost[row])[:, None, None]
        loss = loss - self._present_loss[row, None, None]

        rivals = self._rivals(row, candidates)[:, None, None]
        kept = _unbeaten(np.broadcast_to(rivals, cost.shape).ravel(), cost.ravel(), loss.ravel())
        which, gain, cut = np.unravel_index(kept, cost.shape)
        entries = np.zeros(len(kept), _ENTRY)
        entries["menu"], entries["candidate"] = row[which], candidates[which]
        entries["gain"], entries["cut"] = gains[which, gain], cuts[which, cut]
        entries["cost"], entries["loss"] = cost.ravel()[kept], loss.ravel()[kept]
        entries["weight"], entries["volume"] = stocks[1:, which]
        return entries

    def _part_entries(self) -> np.ndarray:
        """The stocks of the parts that several rows share, with those rows as they are."""
        tables = list(self._candidates.of_shared_parts())
        entries = np.zeros(sum(map(len, tables)), _ENTRY)
        if not tables:
            return entries
        terms = np.concatenate([table.ravel() for table in tables])
        losses = self._at_present_shares(terms)[1] - self._present_loss[terms["row"]]
        entry_of = np.repeat(
            np.arange(len(entries)), [len(users) for table in tables for users in table]
        )
        candidates = np.concatenate([table[:, 0] for table in tables])
        present = self._present[candidates["row"]]
        candidates["sets_stock"] = present["sets_stock"] = True
        menus = len(self._present) + np.repeat(np.arange(len(tables)), list(map(len, tables)))
        entries["menu"], entries["candidate"] = menus, candidates
        entries["loss"] = np.bincount(entry_of, losses)
        stocks = self._stock_values(candidates) - self._stock_values(present)
        entries["cost"], entries["weight"], entries["volume"] = stocks
        return entries[_unbeaten(self._rivals(menus, candidates), entries["cost"], entries["loss"])]

    def _aldt_entries(self, menu: int) -> np.ndarray:
        model, around, outfit = self._model, self._around, self._model.outfit
        ends = np.array([[outfit.start.aldt], [around.aldt], [outfit.limit.aldt]])
        cuts = np.unique(_steps(ends[0], ends[1], ends[2], _ALDT_STEPS))
        copy_ratios = model.rows.copy_ratio(around.mtbf, around.mttr, cuts[:, None])
        found = model.blocks_at(model.row_ratio(copy_ratios, model.waiting(around.mtbf)))
        entries = np.zeros(len(cuts), _ENTRY)
        entries["menu"], entries["cut"] = menu, cuts
        entries["cost"] = outfit.engine.prices.aldt * (cuts**2 - around.aldt**2)
        entries["loss"] = np.log(max(self._candidates.blocks, 1e-300) / np.maximum(found, 1e-300))
        return entries

    def _stock_values(self, candidates: np.ndarray) -> Floats:
        """The cost, the weight and the volume of the stocks that candidates set."""
        on_board, at_depot = (
            np.where(candidates["sets_stock"] & np.isfinite(candidates[key]), candidates[key], 0)
            for key in ("spares", "depot_spares")
        )
        price, weight, volume = (
            self._candidates.column(key)[candidates["make"]]
            for key in ("price", "weight", "volume")
        )
        items = self._model.supply.ships * on_board + at_depot
        return np.array([price * items, weight * on_board, volume * on_board])

    def _rivals(self, menus: Integers, candidates: np.ndarray) -> Integers:
        """Numbers that are equal for entries that can beat each other: those that stow alike."""
        if not self._stowage:
            return menus
        keys = np.column_stack([menus, candidates["make"], candidates["spares"]])
        return np.unique(keys, axis=0, return_inverse=True)[1].ravel()


def _unbeaten(groups: Integers, cost: Floats, loss: Floats) -> Integers:
    """The places, in order, of the entries that lose less than every cheaper one in their group."""
    order = np.lexsort((cost, groups))
    # Complex numbers compare by their real parts first, so each group starts a new minimum.
    least = np.minimum.accumulate(-groups[order] + 1j * loss[order])
    return np.sort(order[np.append(True, least[1:] != least[:-1])])


def _steps(least: Floats, present: Floats, most: Floats, steps: Floats) -> Floats:
    """A row of shares for each present one. Where none can move, it is the only one."""
    present = np.clip(present, least, most)[:, None]
    if (least == most).all():
        return present
    return present + steps * np.where(steps < 0, present - least[:, None], most[:, None] - present)
