"""MTBF, MTTR and Ao targets."""

from rambayes.report import comparison
from rambayes.report.section import Column, Section, Table
from rambayes.report.sections.targets.elements import (
    element_name,
    measure_names,
    measures_phrase,
    year_figure,
)
from rambayes.report.wording import (
    Words,
    given,
    given_percent,
    number,
    percent,
    precise,
)
from rambayes.targets.elements import TargetsResult


def section(result: TargetsResult, t: Words) -> Section:
    """The targets and, where inputs are uncertain, both roads' view of them."""
    names = measure_names(t)
    measures = measures_phrase(t, result.mtbf, result.mttr, result.availability)
    answers = [t("The targets are {measures}.", measures=measures)]
    uncertain = {key: v for key, v in result.comparison.items() if v.bounds.low < v.bounds.high}
    spread = any(notice.code == "pignistic-input" for notice in result.notices)
    for key, value in result.comparison.items():
        rounded, whole = (percent, given_percent) if key == "availability" else (number, given)
        if key in uncertain:
            answers.append(comparison.range_sentence(t, names[key], value, rounded, spread=spread))
        answers[0] += comparison.support_sentence(t, names[key], value, whole)
    rows = [
        (
            element_name(t, name),
            *(getattr(result.record.get(name), key, None) for key in ("value", "factor")),
            result.elements.get(name),
        )
        for name in dict.fromkeys([*result.record, "ST"])
    ]
    columns = [
        Column(t("Element")),
        Column(t("Record"), precise),
        Column(t("Factor")),
        Column(t("New system"), precise),
    ]
    figures = [
        comparison.comparison_figure(t, key, names[key], value)
        for key, value in uncertain.items()
        if value.based_on != "expected"
    ]
    return Section(
        t("RAM targets"),
        "sampled" if uncertain else "exact",
        answers,
        [
            Table("elements", t("Time elements for a year"), columns, rows),
            *comparison.comparison_tables(t, {names[k]: v for k, v in result.comparison.items()}),
        ],
        [*figures, year_figure(t, result.elements)],
        [
            t(
                "These targets are what a similar system would achieve if the factors come true. "
                "They do not show that the new system achieves them."
            ),
            t(
                "Each element is multiplied by its factor, and standby takes the rest "
                "of the year. MTBF = OT / CM, MTTR = TCM / CM, and Ao = up time / "
                "8,760 (Bae et al. 2024)."
            ),
            (t("Inputs from different analyses are independent.") if uncertain else ""),
        ],
    )
