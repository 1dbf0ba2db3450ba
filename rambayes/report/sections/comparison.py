"""Options side by side: which to choose, and whether to test first."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from rambayes.comparison.differences import ON_THE_LIST
from rambayes.comparison.results import ComparisonResult, Option, PenaltyRange, Worth
from rambayes.language import joined
from rambayes.report import assessment, drawing
from rambayes.report.drawing import Axes
from rambayes.report.section import Column, Figure, Section, Table
from rambayes.report.sections.simulation.inputs import input_in_words
from rambayes.report.sections.simulation.money import amount, in_currency
from rambayes.report.wording import (
    Words,
    fine_percent,
    given,
    given_percent,
    number,
    percent,
    precise,
)
from rambayes.results import listed


def section(result: ComparisonResult, t: Words) -> Section:
    """The choice leads if there is one, and otherwise what each option gains for its cost."""
    figures = [
        Figure("options", t("Each option's Ao against its cost."), partial(_options, result, t))
    ]
    if result.choice:
        caption = t("Each option's expected loss (dot), and the range that the evidence allows.")
        height = 1.3 + 0.4 * len(result.options)
        figures.insert(0, Figure("losses", caption, partial(_losses, result, t), height=height))
    return Section(
        t("Options compared"),
        "simulated",
        [choice(result, t), next_test(result, t), _gains(result, t), ranges(result, t)],
        [
            options_table(result, t),
            _requirements_table(result, t),
            _tests_table(result, t),
            _differences_table(result, t),
        ],
        figures,
        [
            t("All options ran on the same random numbers, and on the same draws of their inputs."),
            t(
                "An option's loss is its cost, and the penalty if it misses any requirement. The "
                "Bayesian choice has the least expected loss. The cautious choice has the least "
                "loss at the worse end of the evidence."
            )
            if result.penalty_ranges
            else "",
            t(
                "A test's worth is the loss that it is expected to save, by the probabilities. "
                "What the test itself costs, and the delay, are not counted."
            )
            if result.perfect_information is not None
            else "",
        ],
    )


def choice(result: ComparisonResult, t: Words) -> str:
    """Which option to take under the penalty, and why the two analyses part if they do."""
    if not ((found := result.choice) and result.penalty):
        return ""
    words = {"penalty": amount(result.penalty, result.currency), "best": found.bayesian}
    if not any(
        own.belief is not None for o in result.options.values() for own in o.assessments.values()
    ):
        answer = t("If a miss costs {penalty}, choose {best}.", **words)
        if result.draws is None:
            answer += t(" That takes every input as exact.")
    elif found.bayesian == found.cautious:
        answer = t("If a miss costs {penalty}, both analyses choose {best}.", **words)
    else:
        answer = t(
            "If a miss costs {penalty}, the two analyses disagree: the Bayesian choice is {best}, "
            "and the cautious choice is {cautious}.",
            cautious=found.cautious,
            **words,
        )
        if found.thin_records:
            names = ", ".join(input_in_words(name, t) for name in found.thin_records)
            answer += t(" The cause is the thin record of {names}.", names=names)
    if found.ruled_out:
        answer += t(" Ruled out on any view: {names}.", names=listed(found.ruled_out))
    return answer


def next_test(result: ComparisonResult, t: Words) -> str:
    """What the proposed tests are worth, and any better one."""
    if (most := result.perfect_information) is None:
        return ""
    if not most:
        return t("No test is worth making: in no draw of the inputs was another choice better.")
    sentences = [_worth(test, result, t) for test in result.tests.values()]
    if (best := result.best_test) and best not in result.tests.values():
        sentences.append(t("For its hours, this test is worth most: ") + _worth(best, result, t))
    elif best and len(result.tests) > 1:
        sentences.append(t("For its hours, that of {row} is worth most.", row=best.row))
    sentences.append(
        t("No test could be worth more than {most}.", most=amount(most, result.currency))
    )
    return " ".join(sentences)


def _worth(test: Worth, result: ComparisonResult, t: Words) -> str:
    if not test.value:
        words = {"hours": given(test.hours), "row": test.row}
        return t("{hours} more hours on {row} would hardly ever improve the choice.", **words)
    return t(
        "{hours} more hours on {row} are worth {value}, and change the choice with a chance of "
        "{chance}.",
        hours=given(test.hours),
        row=test.row,
        value=amount(test.value, result.currency),
        chance=f"{test.chance_of_change:.0%}",
    )


def _gains(result: ComparisonResult, t: Words) -> str:
    (first, base), *others = result.options.items()
    sentences = []
    for name, option in others:
        extra, gap = option.cost.mean - base.cost.mean, option.difference
        cost = amount(abs(extra), result.currency)
        words = {
            "name": name,
            "first": first,
            "points": number(abs(100 * gap.mean), 2),
            "cost": t("{cost} more", cost=cost) if extra >= 0 else t("{cost} less", cost=cost),
        }
        if gap.low > 0:
            text = t(
                "Against {first}, {name} gains {points} points of Ao, and costs {cost}.", **words
            )
        elif gap.high < 0:
            text = t(
                "Against {first}, {name} loses {points} points of Ao, and costs {cost}.", **words
            )
        else:
            text = t(
                "Against {first}, {name} has no measurable gain in Ao, and costs {cost}.", **words
            )
        sentences.append(text)
    return " ".join(sentences) + (
        t(" That is at the inputs' point values.") if result.draws else ""
    )


def ranges(result: ComparisonResult, t: Words) -> str:
    """The penalties over which each option is best."""
    if not (found := result.penalty_ranges):
        return ""
    bayesian, cautious = (_by_penalty(found[rule], result, t) for rule in ("bayesian", "cautious"))
    if bayesian == cautious:
        return t("By the cost of missing a requirement, the best option is {best}.", best=bayesian)
    return t(
        "By the cost of missing a requirement, the Bayesian choice is {bayesian}. The cautious "
        "choice is {cautious}.",
        bayesian=bayesian,
        cautious=cautious,
    )


def _by_penalty(ranges: Sequence[PenaltyRange], result: ComparisonResult, t: Words) -> str:
    *earlier, last = ranges
    if not earlier:
        return t("{name}, whatever it is", name=last.option)
    steps = [
        t("{name} up to {high}", name=own.option, high=amount(own.high or 0, result.currency))
        for own in earlier
    ]
    return joined(", ", [*steps, t("and {name} above that", name=last.option)])


def options_table(result: ComparisonResult, t: Words) -> Table:
    """A row for each option: its Ao, its cost, its gain on the first, and any loss."""
    money = (
        t("Cost"),
        t("Cost of a point of Ao"),
        t("Expected loss"),
        t("Least loss"),
        t("Most loss"),
    )
    cost, a_point, *losses = (Column(in_currency(name, result.currency)) for name in money)
    columns = [
        Column(t("Option")),
        Column(t("Ao"), fine_percent),
        cost,
        Column(t("Points gained")),
        Column(t("95% margin"), lambda points: f"±{number(points, 1)}"),
        a_point,
        *losses,
    ]
    rows = [
        (
            name,
            option.availability.mean,
            option.cost.mean,
            100 * option.difference.mean if position else None,
            100 * (option.difference.high - option.difference.mean) if position else None,
            option.cost_of_a_point,
            *(getattr(option.loss, end, None) for end in ("expected", "low", "high")),
        )
        for position, (name, option) in enumerate(result.options.items())
    ]
    return Table("options", t("The options"), columns, rows).without_empty_columns()


def _requirements_table(result: ComparisonResult, t: Words) -> Table:
    columns = [
        *(Column(heading) for heading in (t("Option"), t("Measure"))),
        Column(t("Required"), given_percent),
        Column(t("At the point values"), percent),
        *assessment.support_columns(t),
    ]
    rows = [
        (
            name,
            assessment.measure_name(key, t),
            found.required if key in option.measures else None,
            getattr(option.measures.get(key), "mean", None),
            *assessment.support_cells(found, t),
        )
        for name, option in result.options.items()
        for key, found in option.assessments.items()
    ]
    return Table(
        "requirements",
        t("Support for the requirements, on the comparison's own draws"),
        columns,
        rows,
    )


def _tests_table(result: ComparisonResult, t: Words) -> Table:
    columns = [
        Column(t("Test of")),
        Column(t("Test hours"), given),
        Column(in_currency(t("Worth"), result.currency)),
        Column(t("Chance that the choice changes"), lambda chance: f"{chance:.0%}"),
    ]
    tests = dict.fromkeys([*result.tests.values(), *filter(None, [result.best_test])])
    rows = [(test.row, test.hours, test.value, test.chance_of_change) for test in tests]
    return Table("tests", t("What a test is worth"), columns, rows, detail=True)


def _differences_table(result: ComparisonResult, t: Words) -> Table:
    columns = [
        Column(t("Row")),
        Column(t("What differs")),
        *(Column(n, precise) for n in result.options),
    ]
    rows = [
        (
            found.row or t("The whole system"),
            t("Number fitted") if found.field == ON_THE_LIST else found.field,
            *map(found.values.get, result.options),
        )
        for found in result.differences
    ]
    return Table("differences", t("What differs between the options"), columns, rows, detail=True)


def _losses(result: ComparisonResult, t: Words, ax: Axes) -> None:
    losses = [option.loss for option in result.options.values() if option.loss]
    for row, loss in enumerate(losses):
        ax.barh(row, loss.high - loss.low, 0.5, loss.low, **drawing.EVIDENCE)
        ax.plot(loss.expected, row, "o", color=drawing.BLUE)
    ax.use_sticky_edges = False
    drawing.name_rows(ax, list(result.options))
    drawing.finish(ax, drawing.label(in_currency(t("Loss"), result.currency)), "")


def _options(result: ComparisonResult, t: Words, ax: Axes) -> None:
    middle = np.mean([option.cost.mean for option in result.options.values()])
    for name, option in result.options.items():
        cost, (value, low, high) = option.cost.mean, _range(option)
        ax.plot([cost, cost], [low, high], **drawing.MAIN)
        ax.plot(cost, value, "o", color=drawing.BLUE)
        shift, side = (7, "left") if cost <= middle else (-7, "right")
        place = {"xytext": (shift, 0), "textcoords": "offset points", "ha": side, "va": "center"}
        ax.annotate(drawing.label(name), (cost, value), **place)  # type: ignore[arg-type]
    if found := next(iter(result.options.values())).assessments.get("availability"):
        ax.axhline(found.required, label=t("Requirement"), **drawing.MARK)
    ax.margins(0.1)
    drawing.finish(ax, drawing.label(in_currency(t("Cost"), result.currency)), t("Ao"), percent="y")


def _range(option: Option) -> tuple[float, float, float]:
    if spread := option.spread:
        return spread.median, spread.low, spread.high
    return option.availability.mean, option.availability.low, option.availability.high
