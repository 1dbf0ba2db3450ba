"""The least-cost design."""

from functools import partial

import numpy as np

from rambayes.language import plural
from rambayes.optimisation.results import Caution, OptimizationResult
from rambayes.report import drawing, shared
from rambayes.report.drawing import Axes
from rambayes.report.section import Figure, Minor, Section
from rambayes.report.sections.optimisation import purchases, requirements, tables
from rambayes.report.sections.simulation.money import (
    amount,
    cost_basis,
    yearly_figures,
)
from rambayes.report.wording import Words, fine_percent, gap, given, given_percent, number, percent

_SAVING_WORTH_TELLING = 0.01
_SUBSYSTEMS_DRAWN = 12


def section(result: OptimizationResult, t: Words) -> Section:
    """The design, its proof, and what it saves."""
    title = t("Best design for a budget") if result.budget else t("Least-cost design")
    return Section(
        shared.system_title(title, result.system_name, result.scenario),
        "simulated",
        _answers(result, t),
        tables.design_tables(result, t),
        _figures(result, t),
        _assumptions(result, t),
    )


def _figures(result: OptimizationResult, t: Words) -> list[Figure]:
    figures = []
    if result.changes:
        caption = t(
            "The changes in MTBF, MTTR and ALDT that matter most, by an approximate formula."
        )
        figures.append(Figure("changes", caption, lambda ax: _changes(ax, result, t)))
    if result.earnings:
        caption = t("What each kind of lever earns. They overlap, so they do not add up.")
        figures.append(
            Figure("earnings", caption, lambda ax: purchases.draw_earnings(ax, result, t))
        )
    if any(earning.lever not in ("mtbf", "mttr", "aldt") for earning in result.earnings):
        figures.reverse()
    if result.spares_curve:
        caption = t("Ao against the money spent on spares, with the rest of the design as it is")
        draw = partial(purchases.draw_spares_curve, result=result, t=t)
        figures.append(Figure("spares_curve", f"{caption}.", draw))
    figures += yearly_figures(result.cost_by_year, result.currency, t)
    if result.history:
        caption = t("The Optuna search, by its own noisy estimates, and the design as checked.")
        figures.append(Figure("history", caption, lambda ax: _history(ax, result, t)))
    return [*figures, Figure("costs", t("Cost by subsystem."), lambda ax: _costs(ax, result, t))]


def _assumptions(result: OptimizationResult, t: Words) -> list[str]:
    hours, attempts = given(result.hours), plural(result.attempts, "attempt")
    costs = t(
        "Each improvement costs its coefficient times the square of its share, "
        "and repairs are counted over {hours} hours (Han et al. 2013).",
        hours=hours,
    )
    parts = result.cost_parts
    if parts.equipment or parts.spares or parts.crews or parts.maintenance:
        costs += t(" Items, crews and maintenance cost their prices, those already there too.")
    proof = t(
        "A design is accepted only if its lower 95% bound meets the target on "
        "random numbers that played no part in choosing it. That took "
        "{attempts}.",
        attempts=attempts,
    )
    if result.budget:
        proof = t(
            "A design is accepted only if the upper 95% bound of its average cost is within the "
            "budget, on random numbers that played no part in choosing it. That took {attempts}.",
            attempts=attempts,
        )
    basis = cost_basis(result.discount_rate, result.currency, t)
    if result.buy:
        basis += t(
            " Only these kinds of lever were for sale: {names}.", names=", ".join(result.buy)
        )
    return [costs, basis, proof, tables.search_limits(t)]


def _answers(result: OptimizationResult, t: Words) -> list[str]:
    answers = _assured(result, result.caution, t) if result.caution else [_headline(result, t)]
    if result.fleet and not result.ready_for:
        fleet = t(
            " The cost is for all {ships} ships, and Ao is the average ship's. All are up together "
            "for {share} of the time.",
            ships=result.fleet.ships,
            share=percent(result.fleet.at_least[-1]),
        )
        answers.append(fleet.strip())
    answers += requirements.sentences(result, t)
    if _is_changed(result) or not result.start_is_enough:
        start = t(
            "The starting design has an Ao of {availability} and costs {cost}.",
            availability=fine_percent(result.start.availability.mean),
            cost=amount(result.start.cost.mean, result.currency),
        )
        answers.append(Minor(start))
    answers += purchases.spending_sentences(result, t)
    if result.replication_sd:
        scatter = t(
            "Ao is an average over many runs of {hours} hours. From one run to the next it has "
            "a standard deviation of {points} percentage points.",
            hours=given(result.hours),
            points=purchases.points(result.replication_sd),
        )
        answers.append(Minor(scatter))
    if not result.budget and result.margin_cost and (margin := result.margin_cost.mean):
        spending = max(result.new_spending, margin)
        for_the_proof = t(
            "Of the {spending} of new spending, about {margin} ({share}) buys the margin above "
            "the target that the proof needs.",
            spending=amount(spending, result.currency),
            margin=f"{number(margin, 2)} {result.currency}".rstrip(),
            share=percent(margin / spending, 0),
        )
        answers.append(Minor(for_the_proof))
    if result.uniform_cost:
        alike, saving = (
            amount(result.uniform_cost, result.currency),
            1 - result.cost.mean / result.uniform_cost,
        )
        answers.append(t("Improving all units alike would cost about {alike}.", alike=alike))
        if saving > _SAVING_WORTH_TELLING:
            answers[-1] += t(" This design saves {saved}.", saved=percent(saving, 0))
    return answers


def _is_changed(result: OptimizationResult) -> bool:
    return bool(result.changes or result.earnings or result.decisions)


def _headline(result: OptimizationResult, t: Words) -> str:
    cost = amount(result.cost.mean, result.currency)
    reached = shared.simulated(t, result.availability, lambda v: percent(v, 2, result.target))
    if requirements.beyond_ao(result):
        return requirements.headline(result, t)
    if result.target is None:
        return t(
            "The best design found for a budget of {budget} costs {cost}. On {replications:,} "
            "fresh replications its average operational availability (Ao) is {reached}.",
            budget=f"{given(result.budget or 0)} {result.currency}".strip(),
            cost=cost,
            replications=result.replications,
            reached=reached,
        )
    goal, is_cheaper = given_percent(result.target), result.cost.mean < result.start.cost.mean
    if not result.start_is_enough or (_is_changed(result) and not is_cheaper):
        return t(
            "The cheapest design found for an average operational availability (Ao) of {goal} "
            "costs {cost}. On {replications:,} fresh replications its Ao is {reached}.",
            goal=goal,
            cost=cost,
            replications=result.replications,
            reached=reached,
        )
    enough = t(
        "The starting design already meets the target, an average operational availability (Ao) "
        "of {goal}.",
        goal=goal,
    )
    if not _is_changed(result):
        return enough + t(" Its Ao is {reached}, at a cost of {cost}.", reached=reached, cost=cost)
    return enough + t(
        " Some changes still pay for themselves: the cost falls to {cost}, with an Ao of "
        "{reached}.",
        cost=cost,
        reached=reached,
    )


def _assured(result: OptimizationResult, caution: Caution, t: Words) -> list[str]:
    """What was proved over the uncertain inputs, and then what holds at their point values."""
    road = t("belief") if caution.road == "belief" else t("probability")
    words = {"road": road, "level": given_percent(caution.assurance)}
    if result.budget:
        assured = t(
            " That is at the uncertain inputs' point values, and so is the cost. Over their whole "
            "range, the average Ao is at least {assured} with {road} {level}.",
            assured=fine_percent(caution.assured.low),
            **words,
        )
        return [_headline(result, t), assured.strip()]
    proved = t(
        "The cheapest design found costs {cost}. Over the whole range of the uncertain inputs, it "
        "meets each requirement ({required}) with {road} of at least {level}.",
        cost=amount(result.cost.mean, result.currency),
        required=requirements.asked(result, t),
        **words,
    )
    at_point = t("At the inputs' point values: {reached}.", reached=requirements.reached(result, t))
    nominal = caution.nominal.cost.mean
    if result.cost.mean <= nominal:
        free = t(" Allowing for the uncertainty added nothing to the cost.")
        return [proved, Minor(at_point), free.strip()]
    price = t(
        " A design that ignores the uncertainty costs {nominal}, so caution costs {extra}.",
        nominal=amount(nominal, result.currency),
        extra=amount(gap(result.cost.mean, nominal), result.currency),
    )
    return [proved, Minor(at_point), price.strip()]


def _changes(ax: Axes, result: OptimizationResult, t: Words) -> None:
    changes = result.changes[:10]
    drawing.bars(
        ax,
        [tables.change_name(change) for change in changes],
        [c.availability_gain for c in changes],
    )
    ax.locator_params(axis="x", nbins=4)
    drawing.finish(ax, t("Ao lost without it"), "", percent="x")


def _history(ax: Axes, result: OptimizationResult, t: Words) -> None:
    numbers = np.array([trial.number for trial in result.history])
    feasible = np.array([trial.feasible for trial in result.history])
    values = np.array(
        [trial.availability if result.budget else trial.cost for trial in result.history]
    )
    missed = t("Over the budget") if result.budget else t("Short of the target")
    for shown, marker, name in (
        (feasible, "o", t.within("Optuna", "Trial")),
        (~feasible, "x", missed),
    ):
        if shown.any():
            ax.plot(
                numbers[shown], values[shown], marker, color=drawing.GREY, markersize=4, label=name
            )
    better = np.fmax if result.budget else np.fmin
    best = better.accumulate(np.where(feasible, values, np.nan))
    ax.step(numbers, best, where="post", label=t("Best so far"), **drawing.MAIN)
    delivered, axis = result.cost.mean, purchases.cost_axis(t("Life-cycle cost"), result.currency)
    if result.budget:
        delivered = (result.caution.assured if result.caution else result.availability).mean
        axis = "Ao"
    ax.axhline(delivered, label=t("The design as checked"), **drawing.SECOND)
    drawing.finish(
        ax, t.within("Optuna", "Trial"), axis, whole="x", percent="y" if result.budget else ""
    )


def _costs(ax: Axes, result: OptimizationResult, t: Words) -> None:
    purchases.draw_costs(ax, dict(list(tables.cost_rows(result, t).items())[:_SUBSYSTEMS_DRAWN]), t)
    drawing.finish(ax, purchases.cost_axis(t("Cost"), result.currency), "")
