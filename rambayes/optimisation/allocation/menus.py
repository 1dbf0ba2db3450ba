"""The choices that can be made row by row, as the menus of a knapsack problem.

A row's menu lists its makes, its quantities, its part's stocks on board and at the depot, and a few
gains and cuts, in every combination that no other beats in both cost and loss. So a spare competes
with a better make, with another copy and with a longer MTBF. A part that several rows share has a
menu of its own, and so has the ALDT. An entry's values are changes from the surrogate's design.

Several requirements are one limit on their blended loss. Where no improvement is for sale to take
up the slack that this leaves in some of them, each can be a limit of its own.
"""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from rambayes.optimisation.allocation.alternatives import ALTERNATIVE, Alternatives
from rambayes.optimisation.allocation.knapsack import MOST_LIMITS, Knapsack
from rambayes.optimisation.candidate import Candidate
from rambayes.optimisation.goal import ROUNDING
from rambayes.optimisation.levers import stowage_limits, stowed
from rambayes.optimisation.surrogate.model import Surrogate
from rambayes.results import Floats, Integers
from rambayes.system.design import Improvements, column

_GAIN_STEPS = np.array([-1, -0.4, -0.12, 0, 0.12, 0.4, 1])
_CUT_STEPS = np.array([-1, -0.3, 0, 0.3, 1])
_ALDT_STEPS = np.linspace(-1, 1, 21)
"""The parts of the way from a present improvement down to its least, or up to its greatest."""
_LEAST_WORTH = 0.02
"""Of a requirement with room to spare, beside the greatest, in case the simulator finds none."""

_VALUES = [(key, float) for key in ("gain", "cut", "cost", "weight", "volume")]


class Menus:
    """The menus around one design, from which another can be selected for any level.

    `for_each` keeps the entries that are good for any one requirement, whatever the blend.
    """

    def __init__(self, model: Surrogate, for_each: bool = False) -> None:
        self._model, self._around = model, model.design.improvements
        self._alternatives, self._catalogue = Alternatives(model), model.problem.levers.catalogue
        requirements = max(len(model.formulas), 1)
        self._entry = np.dtype(
            [
                ("menu", np.int64),
                ("alternative", ALTERNATIVE),
                ("losses", float, (requirements,)),
                *_VALUES,
            ]
        )
        self.has_each_limit = (
            1 < requirements <= MOST_LIMITS - len(stowage_limits(model.design.system))
            and not model.problem.levers.has_improvements
        )
        self._for_each = for_each or self.has_each_limit
        self._designs: dict[str, Candidate] = {}
        self._stowage = stowage_limits(model.design.system)
        self._up = max(model.slopes.availability, 1e-300)
        self._present = self._alternatives.present()
        self._present_cost, self._present_loss = self._as_now_improved(self._present)
        entries = np.concatenate([self._row_entries(), self._part_entries()])
        self._entries = entries = np.append(entries, self._aldt_entries(entries["menu"][-1] + 1))
        menus, alternatives = entries["menu"], entries["alternative"]
        is_new = (menus[1:] != menus[:-1]) | (alternatives[1:] != alternatives[:-1])
        loss, room = model.blend_of(entries["losses"]), [entries[key] for key in self._stowage]
        objective, limited = entries["cost"].copy(), loss
        if model.problem.goal.budget is not None:
            objective, limited = limited, objective
        labels = np.append(0, np.cumsum(is_new))
        self._by_blend = Knapsack(menus.copy(), labels, objective, np.array([limited, *room]))
        self._by_each = replace(self._by_blend, uses=np.array([*entries["losses"].T, *room]))

    def select(self, level: float) -> Candidate:
        """The best design whose blend, by the sum of its entries, is at least this."""
        model = self._model
        if not model.problem.goal.is_plain:
            allowed = math.log(max(model.blend, 1e-300) / np.clip(level, 1e-300, 2))
        elif (budget := model.problem.goal.budget) is None:
            needed = np.clip((level - model.offset) / model.scale, 1e-300, 2)
            allowed = math.log(self._up / needed) + ROUNDING
        else:
            allowed = budget * (1 - level + ROUNDING) - model.cost
        return self._within(self._by_blend, [allowed])

    def select_for_each(self, level: float) -> Candidate:
        """The best design in which every requirement has this slack, by the sum of its entries."""
        losses, allowed = self._model.losses, self._model.allowed(level)
        return self._within(self._by_each, [allowed[name] - losses[name].total for name in losses])

    def worths(self) -> dict[str, float]:
        """What each requirement is worth: its limit's Lagrange multiplier, times that limit."""
        names, room = list(self._model.losses), self._room()
        allowed = np.array([self._model.allowed(0)[name] for name in names])
        left = allowed - [loss.total for loss in self._model.losses.values()]
        easing = np.append(allowed, np.zeros(len(room)))
        worths = self._by_each.multipliers(np.append(left, room), easing)[: len(names)] * allowed
        shares = worths / worths.max() if worths.max() > 0 else np.ones(len(names))
        return dict(zip(names, np.maximum(shares, _LEAST_WORTH).tolist(), strict=True))

    def _room(self) -> list[float]:
        system = self._model.design.system
        return [most * (1 + ROUNDING) - stowed(system, key) for key, most in self._stowage.items()]

    def _within(self, knapsack: Knapsack, limits: list[float]) -> Candidate:
        picked = self._entries[knapsack.solve(np.array([*limits, *self._room()]))]
        rows = picked[: len(self._model.design.system.units)]
        improvements = Improvements(rows["gain"], rows["cut"], picked["cut"][-1])
        if (key := str(picked["alternative"].tolist())) not in self._designs:
            self._designs[key] = self._with_alternatives(picked["alternative"][:-1])
        return self._designs[key].improved(improvements)

    def _with_alternatives(self, picked: np.ndarray) -> Candidate:
        """From the rows' alternatives, followed by the shared parts'."""
        levers, makes = self._model.problem.levers, self._alternatives.makes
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
        return self._model.design.changed(options=options, quantities=quantities, **stocks)

    def _as_now_improved(self, alternatives: np.ndarray) -> tuple[Floats, Floats]:
        row, around = alternatives["row"], self._around
        weighed = self._alternatives.weigh(
            alternatives, around.mtbf[row, None], around.mttr[row, None]
        )
        return weighed[0].ravel(), weighed[1][:, 0, 0]

    def _row_entries(self) -> np.ndarray:
        alternatives = np.array(list(self._alternatives.of_rows()), ALTERNATIVE)
        row, make, catalogue = alternatives["row"], alternatives["make"], self._catalogue
        least, most = Improvements.of(catalogue), Improvements.most_for_sale(catalogue)
        gains = _steps(least.mtbf[make], self._around.mtbf[row], most.mtbf[make], _GAIN_STEPS)
        cuts = _steps(least.mttr[make], self._around.mttr[row], most.mttr[make], _CUT_STEPS)
        cost, loss = self._alternatives.weigh(alternatives, gains, cuts)
        stocks = self._stock_values(alternatives) - self._stock_values(self._present)[:, row]
        cost = cost + (stocks[0] - self._present_cost[row])[:, None, None]
        loss = loss - self._present_loss[row, None, None]

        rivals = self._rivals(row, alternatives)[:, None, None]
        losses = loss.reshape(cost.size, -1)
        kept = self._worth_keeping(
            np.broadcast_to(rivals, cost.shape).ravel(), cost.ravel(), losses
        )
        which, gain, cut = np.unravel_index(kept, cost.shape)
        entries = np.zeros(len(kept), self._entry)
        entries["menu"], entries["alternative"] = row[which], alternatives[which]
        entries["gain"], entries["cut"] = gains[which, gain], cuts[which, cut]
        entries["cost"], entries["losses"] = cost.ravel()[kept], losses[kept]
        entries["weight"], entries["volume"] = stocks[1:, which]
        return entries

    def _part_entries(self) -> np.ndarray:
        """The stocks of the parts that several rows share, with those rows as they are."""
        tables = list(self._alternatives.of_shared_parts())
        entries = np.zeros(sum(map(len, tables)), self._entry)
        if not tables:
            return entries
        terms = np.concatenate([table.ravel() for table in tables])
        losses = self._as_now_improved(terms)[1] - self._present_loss[terms["row"]]
        terms_of_entry = [len(users) for table in tables for users in table]
        np.add.at(entries["losses"], np.repeat(np.arange(len(entries)), terms_of_entry), losses)
        alternatives = np.concatenate([table[:, 0] for table in tables])
        present = self._present[alternatives["row"]]
        alternatives["sets_stock"] = present["sets_stock"] = True
        menus = len(self._present) + np.repeat(np.arange(len(tables)), list(map(len, tables)))
        entries["menu"], entries["alternative"] = menus, alternatives
        stocks = self._stock_values(alternatives) - self._stock_values(present)
        entries["cost"], entries["weight"], entries["volume"] = stocks
        rivals = self._rivals(menus, alternatives)
        return entries[self._worth_keeping(rivals, entries["cost"], entries["losses"])]

    def _aldt_entries(self, menu: int) -> np.ndarray:
        model, design = self._model, self._model.design
        least, now, most = np.array([[design.least.aldt], [self._around.aldt], [design.most.aldt]])
        cuts: Any = np.unique(_steps(least, now, most, _ALDT_STEPS))
        rows = model.corrected.at(self._around._replace(aldt=cuts[:, None]))
        found = model.blocks_at(model.ratios_of(rows, rows.load, model.waiting))
        entries = np.zeros(len(cuts), self._entry)
        entries["menu"], entries["cut"] = menu, cuts
        entries["cost"] = design.engine.prices.aldt * (cuts**2 - self._around.aldt**2)
        # Ao's loss is found for the whole system, so it is shared out for the sum over the rows.
        to_ao = np.log(self._up / np.maximum(found, 1e-300))[:, None] / len(model.ratios)
        losses = model.row_losses(to_ao + 0 * rows.mtbf, rows, model.waiting, cuts[:, None])
        present = model.row_losses(0 * rows.mtbf, model.rows, model.waiting, self._around.aldt)
        entries["losses"] = (losses - present).sum(axis=1)
        return entries

    def _worth_keeping(self, rivals: Integers, cost: Floats, losses: Floats) -> Integers:
        views = [self._model.blend_of(losses), *(losses.T if self._for_each else ())]
        return np.unique(np.concatenate([_unbeaten(rivals, cost, loss) for loss in views]))

    def _stock_values(self, alternatives: np.ndarray) -> Floats:
        """The cost, the weight and the volume of the stocks that alternatives set."""
        on_board, at_depot = (
            np.where(alternatives["sets_stock"] & np.isfinite(stock), stock, 0)
            for stock in (alternatives["spares"], alternatives["depot_spares"])
        )
        price, weight, volume = (
            column(self._catalogue, key)[alternatives["make"]]
            for key in ("price", "weight", "volume")
        )
        items = self._model.design.engine.ships * on_board + at_depot
        return np.array([price * items, weight * on_board, volume * on_board])

    def _rivals(self, menus: Integers, alternatives: np.ndarray) -> Integers:
        """Numbers that are equal for entries that can beat each other: those that stow alike."""
        if not self._stowage:
            return menus
        keys = np.column_stack([menus, alternatives["make"], alternatives["spares"]])
        return np.unique(keys, axis=0, return_inverse=True)[1].ravel()


def _unbeaten(groups: Integers, cost: Floats, loss: Floats) -> Integers:
    """The places, in order, of the entries that lose less than every cheaper one in their group."""
    order, kept = np.lexsort((cost, groups)), []
    for cheapest_first in np.split(order, np.flatnonzero(np.diff(groups[order])) + 1):
        least_so_far = np.minimum.accumulate(loss[cheapest_first])
        kept.append(cheapest_first[np.diff(least_so_far, prepend=np.inf) < 0])
    return np.sort(np.concatenate(kept))


def _steps(least: Floats, present: Floats, most: Floats, steps: Floats) -> Floats:
    """A line of improvements for each present one. Where none can move, it is the only one."""
    present = np.clip(present, least, most)[:, None]
    if (least == most).all():
        return present
    return present + steps * np.where(steps < 0, present - least[:, None], most[:, None] - present)
