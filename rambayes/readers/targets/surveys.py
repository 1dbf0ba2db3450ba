"""Survey answers, long or wide, and the groups' weights."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

from rambayes.errors import InputError, suggestion
from rambayes.language import plural, say
from rambayes.readers.ledger import keeping_notices, understood
from rambayes.readers.tables import numerals
from rambayes.readers.tables.cells import text_of
from rambayes.readers.tables.headers import Heading
from rambayes.readers.tables.opening import TableSource, open_table
from rambayes.readers.tables.options import TableOptions
from rambayes.readers.tables.shapes import Column, Shape
from rambayes.readers.tables.table import Table
from rambayes.readers.tables.vocabulary import COLUMNS, lookup, plain
from rambayes.results import listed
from rambayes.targets.factors import Answer, Survey
from rambayes.uncertainty.evidence import MASS_ROUNDING

_COLUMNS = {
    "respondent": Column(say("The expert who answered."), "text"),
    "group": Column(say("The group of experts, as the weights name it."), "text"),
    "question": Column(say("The question, such as Q1."), "text"),
    "change": Column(say("The change expected, in percent: 35 for a rise of 35%.")),
    "category": Column(say("The category of question, which sets the groups' weights."), "text"),
    "weight": Column(
        say("The group's weight. A category's weights add up to 1."), "share", "weights, 가중치"
    ),
}
ANSWERS = (
    Shape("long", ("respondent", "group", "question", "change"), ("category",), _COLUMNS),
    Shape("wide", ("respondent", "group"), ("category", "question"), _COLUMNS),
)
WEIGHTS = Shape("weights", ("category", "group", "weight"), (), _COLUMNS)
_SUFFIX = re.compile(r"\s*[(\[（]([^)\]）]*)[)\]）]")

_Row = tuple[int, str, str, str, float]
"""A row's index, the column with the answer, the question, its category if stated, the answer."""


@keeping_notices
def read_survey(
    source: TableSource,
    weights: TableSource,
    *,
    categories: Mapping[str, str] | None = None,
    options: TableOptions | None = None,
) -> Survey:
    """Read the answers and the weights. An empty answer is a skipped question.

    A question's category comes from `categories`, from a column or a row called category, or from
    its header, as in 'Q1 (operation)'. If the weights have one category, it need not be stated.
    """
    shares = _read_weights(weights, options)
    table = open_table(source, ANSWERS, options)
    rows = list(_long_rows(table) if table.shape == "long" else _wide_rows(table, shares))
    long = table.shape == "long" or "category" in table
    people, groups = (table.names(column, fill=long) for column in ("respondent", "group"))
    answers, found, asked = [], dict(categories or {}), set()
    for i, column, question, stated, change in rows:
        if math.isnan(change):
            continue
        only = next(iter(shares)) if len(shares) == 1 else ""
        category = _spelt(found.get(question) or stated or only, shares)
        group = _spelt(groups[i], shares.get(category, ()))
        if not category:
            table.check()
            raise InputError(
                say(
                    "{label}: {question!r} has no category. Write it in the header, as in "
                    '"{question} ({shares})", or add --categories "{question}=CATEGORY".',
                    label=table.label,
                    question=question,
                    shares=next(iter(shares)),
                )
            )
        if category not in shares:
            problem = say(
                "is in the category {category!r}, which has no weights.", category=category
            )
            table.fault(i, column, problem + " " + suggestion(category, shares))
        elif stated and question not in (categories or {}) and _spelt(stated, shares) != category:
            problem = say(
                "differs from {question}'s category above, {category!r}",
                question=question,
                category=category,
            )
            table.fault(i, "category", problem)
        elif group not in shares[category]:
            problem = say("has no weight for {category}.", category=category)
            table.fault(i, "group", problem + " " + suggestion(group, shares[category]))
        elif (people[i], group, question) in asked:
            table.fault(i, "respondent", say("answers {question} a second time", question=question))
        asked.add((people[i], group, question))
        found[question] = category
        answers.append(Answer(people[i], group, question, change))
    if 0 < max((abs(answer.change) for answer in answers), default=0) < 2:
        text = say("every answer is under 2. Answers are in percent: a rise by a third is 33.")
        table.warn("tiny-changes", text)
    may_be_long = table.shape == "wide" and any(
        h.column == "change" for h in table.headings.values()
    )
    with table.building(wary=may_be_long):
        summary = say(
            "{answers} in percent, from {respondents} in {groups}, to {questions}",
            answers=plural(len(answers), "answer"),
            respondents=plural(len({(person, group) for person, group, _ in asked}), "respondent"),
            groups=plural(len({group for _, group, _ in asked}), "group"),
            questions=plural(len({question for _, _, question in asked}), "question"),
        )
        understood(table.label, summary)
        return Survey(tuple(answers), found, shares)


def _spelt(name: str, known: Iterable[str]) -> str:
    """The weights' own spelling of a name, whatever its case and spacing."""
    matches = [other for other in known if plain(other) == plain(name)]
    return matches[0] if len(matches) == 1 else name


def _changes(table: Table, column: str) -> list[float]:
    return table.numbers(column, "percent", least=-100, optional=True).tolist()


def _stated_categories(table: Table) -> list[str]:
    return table.names("category", fill=True, optional=True)


def _long_rows(table: Table) -> Iterator[_Row]:
    columns = (
        table.names("question", fill=True),
        _stated_categories(table),
        _changes(table, "change"),
    )
    for i, (question, category, change) in enumerate(zip(*columns, strict=True)):
        yield i, "change", question, category, change


def _wide_rows(table: Table, categories: Iterable[str]) -> Iterator[_Row]:
    if "question" in table:
        raise InputError(
            say(
                "{label} has a column of questions but no column 'change' for the answers. "
                'To use a header of your own, add --columns "HEADER=change".',
                label=table.label,
            )
        )
    above = None
    if plain(text_of(table.cells("respondent")[0])) in lookup({"category": COLUMNS["category"]}):
        above = table.pop_row(0)
    headings = {table.adopt(h): h for h in list(table.others) if _holds_answers(table, h)}
    for column in headings:
        table.describe(column, role=say("the answers to a question"))
    by_row, last = _stated_categories(table), ""
    for column, heading in headings.items():
        last = (text_of(above[heading.position]) or last) if above else ""
        named = [_spelt(part, categories) for part in _SUFFIX.findall(heading.text)]
        stated = next((name for name in named if name in categories), last)
        question = text_of(_SUFFIX.sub("", heading.text)).rstrip(" %").removesuffix(".0")
        for i, change in enumerate(_changes(table, column)):
            yield i, column, question, stated or by_row[i], change


def _holds_answers(table: Table, heading: Heading) -> bool:
    """A column with no number at all is comments, and one of row numbers is no question."""
    if plain(heading.text) in ("", "no", "number", "row", "번호", "순번", "연번"):
        return False
    return any(numerals.parse(cell, mark) for cell in table.under(heading) for mark in ".,")


def _read_weights(source: TableSource, options: TableOptions | None) -> dict[str, dict[str, float]]:
    table = open_table(source, [WEIGHTS], options and options.for_all_rows())
    columns = table.names("category", fill=True), table.names("group")
    weights: dict[str, dict[str, float]] = defaultdict(dict)
    values = table.numbers("weight", "share").tolist()
    for i, (category, group) in enumerate(zip(*columns, strict=True)):
        if group in weights[category]:
            table.fault(i, "group", say("already has a weight for {category}", category=category))
        weights[category][group] = values[i]
    totals = {category: math.fsum(own.values()) for category, own in weights.items()}
    for category, total in totals.items():
        if min(abs(total - 1), abs(total / 100 - 1)) > MASS_ROUNDING + 1e-9:
            problem = say("has weights that add up to {total:.6g}, not to 1 or 100", total=total)
            table.fault(columns[0].index(category), "category", problem)
    with table.building():
        summary = say(
            "the weights of {groups} for {categories}",
            groups=plural(len(set(columns[1])), "group"),
            categories=listed(weights),
        )
        understood(table.label, summary)
        return {c: {g: w / totals[c] for g, w in own.items()} for c, own in weights.items()}
