"""Options side by side: which to choose, and whether to test first."""

from collections.abc import Sequence
from functools import partial

from rambayes.comparison.differences import ON_THE_LIST
from rambayes.comparison.results import ComparisonResult, PenaltyRange, Worth
from rambayes.language import joined
from rambayes.report import assessment
from rambayes.report.section import Column, Section, Table
from rambayes.report.sections.comparison_figures import availability_range, figures
from rambayes.report.sections.simulation.inputs import input_in_words
from rambayes.report.sections.simulation.money import amount, in_currency
from rambayes.report.wording import (
    Words,
    fine_percent,
    gap,
    given,
    given_percent,
    number,
    percent,
    precise,
)
from rambayes.results import listed

_ROWS_NAMED = 4


def section(result: ComparisonResult, t: Words) -> Section:
    """The choice leads if there is one, and otherwise what each option gains for its cost."""
    return Section(
        t("Options compared"),
        "simulated",
        [
            choice(result, t),
            next_test(result, t),
            _gains(result, t),
            ranges(result, t),
            _what_differs(result, t),
        ],
        [
            options_table(result, t),
            _gains_table(result, t),
            _requirements_table(result, t),
            _tests_table(result, t),
            _differences_table(result, t),
        ],
        figures(result, t),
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
            t("Each option's cost is that at the inputs' point values.") if result.draws else "",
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
    if found.too_close:
        answer += t(
            " The simulation cannot tell these apart, so a longer one could change the choice: "
            "{names}.",
            names=listed(found.too_close),
        )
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
    if best:
        sentences.append(t("Test first if the test costs less than it is worth."))
    sentences.append(t("No test could be worth more than {most}.", most=_rough(most, result)))
    return " ".join(sentences)


def _two_digits(value: float) -> str:
    """For a figure that rests on a count of draws."""
    return given(float(f"{value:.2g}"))


def _rough(value: float, result: ComparisonResult) -> str:
    return f"{_two_digits(value)} {result.currency}".rstrip()


def _whole_percent(chance: float) -> str:
    return f"{max(chance, 0.01) if chance else 0:.0%}"


def _worth(test: Worth, result: ComparisonResult, t: Words) -> str:
    if not test.value:
        words = {"hours": given(test.hours), "row": test.row}
        return t("{hours} more hours on {row} would hardly ever improve the choice.", **words)
    return t(
        "{hours} more hours on {row} are worth {value}, and change the choice with a chance of "
        "{chance}.",
        hours=given(test.hours),
        row=test.row,
        value=_rough(test.value, result),
        chance=_whole_percent(test.chance_of_change),
    )


def _gains(result: ComparisonResult, t: Words) -> str:
    (first, base), *others = result.options.items()
    sentences = []
    for name, option in others:
        extra, gain = gap(option.cost.mean, base.cost.mean), option.difference
        cost = amount(abs(extra), result.currency)
        words = {
            "name": name,
            "first": first,
            "points": number(abs(100 * gain.mean), 2),
            "cost": t("{cost} more", cost=cost) if extra >= 0 else t("{cost} less", cost=cost),
        }
        if gain.low > 0:
            text = t(
                "Against {first}, {name} gains {points} points of Ao, and costs {cost}.", **words
            )
        elif gain.high < 0:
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
    show = partial(_rough, result=result)
    if not result.draws:
        show = partial(amount, currency=result.currency)
    steps = [t("{name} up to {high}", name=own.option, high=show(own.high or 0)) for own in earlier]
    return joined(", ", [*steps, t("and {name} above that", name=last.option)])


def _what_differs(result: ComparisonResult, t: Words) -> str:
    first, *others = result.options
    new_rows_first = sorted(result.differences, key=lambda found: found.field != ON_THE_LIST)
    sentences = []
    for name in others:
        rows = dict.fromkeys(
            found.row or t("The whole system")
            for found in new_rows_first
            if {first, name} <= found.values.keys() and found.values[first] != found.values[name]
        )
        if rows:
            words = {"name": name, "first": first, "rows": listed(rows, _ROWS_NAMED)}
            sentences.append(t("Between {first} and {name}, these differ: {rows}.", **words))
    return " ".join(sentences)


def options_table(result: ComparisonResult, t: Words) -> Table:
    """A row for each option: its Ao, its cost, its support for every requirement, and any loss."""
    money = t("Cost"), t("Expected loss"), t("Least loss"), t("Most loss")
    cost, *losses = (Column(in_currency(name, result.currency)) for name in money)
    probability, belief, *_ = assessment.support_columns(t)
    columns = [
        Column(t("Option")),
        Column(t("Ao"), percent if result.draws else fine_percent),
        cost,
        probability._replace(heading=t("Probability of no miss")),
        belief._replace(heading=t("Belief in no miss")),
        *losses,
    ]
    rows = []
    for name, option in result.options.items():
        whole = option.assessments.get("all") or next(iter(option.assessments.values()), None)
        supports = (getattr(whole, support, None) for support in ("probability", "belief"))
        ends = (getattr(option.loss, end, None) for end in ("expected", "low", "high"))
        rows.append((name, availability_range(option)[0], option.cost.mean, *supports, *ends))
    return Table("options", t("The options"), columns, rows).without_empty_columns()


def _gains_table(result: ComparisonResult, t: Words) -> Table:
    columns = [
        Column(t("Option")),
        Column(t("Points gained")),
        Column(t("95% margin"), lambda points: f"±{number(points, 1)}"),
        Column(in_currency(t("Cost of a point of Ao"), result.currency)),
    ]
    first, *others = result.options
    rows = []
    for name in others:
        gain, cost = result.options[name].difference, result.options[name].cost_of_a_point
        rows.append((name, 100 * gain.mean, 100 * (gain.high - gain.mean), cost))
    return Table("gains", t("The gain in Ao on {first}", first=first), columns, rows)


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
    return Table("requirements", t("Support for the requirements"), columns, rows)


def _tests_table(result: ComparisonResult, t: Words) -> Table:
    columns = [
        Column(t("Test of")),
        Column(t("Test hours"), given),
        Column(in_currency(t("Worth"), result.currency), _two_digits),
        Column(t("Chance that the choice changes"), _whole_percent),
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
