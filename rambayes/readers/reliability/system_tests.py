"""Pass/fail tests of a system's parts, its assemblies and the whole, as a parts list."""

import math
from collections import defaultdict
from dataclasses import replace

import numpy as np

from rambayes import checks, limits
from rambayes.errors import InputError
from rambayes.language import plural, say
from rambayes.readers.ledger import keeping_notices, understood
from rambayes.readers.simulation.trees import Parents, read_needs, read_parents, unique_names
from rambayes.readers.tables.opening import TableSource, open_table
from rambayes.readers.tables.options import TableOptions
from rambayes.readers.tables.shapes import FAILURES, TRIALS, Column, Shape
from rambayes.readers.tables.table import Table
from rambayes.readers.tables.vocabulary import lookup, plain
from rambayes.reliability.system.tree import UNNAMED, Item, SystemTests
from rambayes.results import Floats

_COLUMNS = {
    "name": Column(
        say("The name of the part, the assembly or the whole system."),
        "text",
        synonyms="subsystem, assembly, part name, component name, item name, test item, 시험품목, "
        "조립체, 구성품명, 품목, 품목명, 부체계, 시험대상",
    ),
    "trials": TRIALS,
    "failures": FAILURES._replace(synonyms="실패수"),
    "successes": Column(say("The number of successes in this row alone."), "count"),
    "parent": Column(say("The assembly that this row belongs to."), "text"),
    "code": Column(say("In place of a parent, a code such as 1.2.3."), "text"),
    "level": Column(say("In place of a parent, the indenture level."), "text"),
    "quantity": Column(say("The copies that are fitted; 1 if empty."), "count"),
    "need": Column(say("How many of the copies must work; all if empty."), "count"),
    "a": Column(
        say("With b, a part's own beta prior: a counts as successes."),
        synonyms="prior a, alpha, prior alpha, α, 사전 a, 알파",
    ),
    "b": Column(
        say("With a, a part's own beta prior: b counts as failures."),
        synonyms="prior b, beta, prior beta, β, 사전 b, 베타",
    ),
}
_OPTIONAL = ("parent", "code", "level", "quantity", "need", "a", "b")
SHAPES = (
    Shape("system tests", ("name", "trials", "failures"), ("successes", *_OPTIONAL), _COLUMNS),
    Shape("system tests", ("name", "trials", "successes"), _OPTIONAL, _COLUMNS, fallback=True),
    Shape("system tests", ("name", "successes", "failures"), _OPTIONAL, _COLUMNS, fallback=True),
)

_NAMES_OF_A_WHOLE = lookup(
    {
        "system": "whole, whole system, full system, system test, system tests, flight, flights, "
        "flight test, flight tests, all-up round, missile, 체계, 전체계, 체계시험, 시스템, 완성탄, "
        "유도탄, 미사일, 비행, 비행시험, 사격시험"
    }
)
_LEAST_PRIOR_COUNT = 0.001


@keeping_notices
def read_system_tests(source: TableSource, *, options: TableOptions | None = None) -> SystemTests:
    """Each row's trials and failures, in the tree that `parent`, `quantity` and `need` give.

    The whole is the only top row or, if there are several, all of them in series.
    """
    table = open_table(source, SHAPES, options)
    checks.within_limit(
        say("The number of rows in {label}", label=table.label), len(table), limits.TESTED_ROWS
    )
    names, rows = table.names("name"), range(len(table))
    records, copies, priors = _records(table), _copies(table), _priors(table)
    table.check()
    parents = read_parents(table, names, rows)
    unique = unique_names(table, names, rows, parents)
    items = [Item(unique[i], *records[i], *copies[i], priors[i]) for i in rows]
    _check_assemblies(table, items, parents)
    whole = _assembled(items, parents)
    with table.building():
        if not whole.need or (whole.children and not whole.needed_children):
            raise InputError(say("Every top row has a need of 0, so the system could never fail."))
        if not any(item.trials for item in items):
            raise InputError(say("No row has any trials."))
        _warn_of_a_whole_among_parts(table, whole)
        understood(table.label, _summary(whole))
        return SystemTests(whole)


def _optional_counts(table: Table, column: str, least: int = 0) -> Floats:
    return table.numbers(column, "count", least=least, most=limits.TRIALS, optional=True)


def _records(table: Table) -> list[tuple[int, int]]:
    """Each row's trials and failures, from any two of the three counts. Untested rows have none."""
    columns = ("trials", "failures", "successes")
    counts = np.column_stack([_optional_counts(table, column) for column in columns])
    table.check_for_sums(*filter(table.__contains__, columns))
    table.check()
    records = []
    for i, row in enumerate(counts.tolist()):
        trials, failures, successes = row
        empty = [c for c, n in zip(columns, row, strict=True) if c in table and math.isnan(n)]
        if np.isnan(row).all() or (trials == 0 and not np.nansum(row)):
            trials = failures = successes = 0
        elif np.isnan(row).sum() > 1:
            table.fault(
                i, empty[0], say("is empty, but the row has another count. Write 0 for none")
            )
        trials = successes + failures if math.isnan(trials) else trials
        for column, count in (("failures", failures), ("successes", successes)):
            if count > trials:
                problem = say("is more than the {count} trials", count=int(trials))
                table.fault(i, column, problem, cause="too many")
        if max(failures, successes) <= trials and abs(trials - failures - successes) > 0:
            table.fault(i, "trials", say("is not the sum of the successes and the failures"))
        failures = trials - successes if math.isnan(failures) else failures
        records.append((int(np.nan_to_num(trials)), int(np.nan_to_num(failures))))
    return records


def _copies(table: Table) -> list[tuple[int, int]]:
    """Each row's quantity and need."""
    quantities = table.numbers("quantity", "count", least=1, most=limits.UNITS, optional=True)
    needs = read_needs(table)
    table.check()
    copies = []
    for i, quantity in enumerate(np.nan_to_num(quantities, nan=1).astype(int).tolist()):
        need = quantity if (given := needs[i]) is None else given
        if not 0 <= need <= quantity:
            problem = say("must be from 0 to the quantity, {quantity}", quantity=quantity)
            table.fault(i, "need", problem, cause="need")
        elif 0 < need < quantity and quantity > limits.REDUNDANT_COPIES:
            problem = say(
                "is past the limit of {most:,} redundant copies", most=limits.REDUNDANT_COPIES
            )
            table.fault(i, "quantity", problem)
        copies.append((quantity, need))
    return copies


def _priors(table: Table) -> list[tuple[float, float] | None]:
    a, b = (
        table.numbers(key, "number", least=_LEAST_PRIOR_COUNT, most=limits.TRIALS, optional=True)
        for key in "ab"
    )
    table.check()
    for i in np.flatnonzero(np.isnan(a) != np.isnan(b)).tolist():
        missing = "a" if math.isnan(a[i]) else "b"
        table.fault(i, missing, say("is empty, but a beta prior needs both a and b"))
    pairs = zip(a.tolist(), b.tolist(), strict=True)
    return [None if math.isnan(pair[0]) else pair for pair in pairs]


def _check_assemblies(table: Table, items: list[Item], parents: Parents) -> None:
    can_fail = {parent for i, parent in parents.items() if items[i].need}
    for i in sorted(set(parents.values())):
        if items[i].prior:
            problem = say(
                "is a prior for an assembly, whose reliability follows from its rows. Give it to "
                "the parts, or for the whole system use --prior-range reliability=LOW:HIGH"
            )
            table.fault(i, "a", problem)
        if i not in can_fail:
            table.fault(i, "name", say("could never fail, since all its rows have a need of 0"))


def _assembled(items: list[Item], parents: Parents) -> Item:
    children: dict[int | None, list[int]] = defaultdict(list)
    for i in range(len(items)):
        children[parents.get(i)].append(i)

    def beneath(parent: int | None) -> tuple[Item, ...]:
        return tuple(replace(items[i], children=beneath(i)) for i in children[parent])

    tops = beneath(None)
    return tops[0] if len(tops) == 1 and tops[0].quantity == 1 else Item(UNNAMED, children=tops)


def _warn_of_a_whole_among_parts(table: Table, whole: Item) -> None:
    """Flights that stand beside the parts would be taken for one more part."""
    if len(whole.children) < 2:
        return
    for item in whole.children:
        if not item.children and plain(item.name) in _NAMES_OF_A_WHOLE:
            text = say(
                "{name!r} was read as one more part in series with the rest. If its trials are of "
                "the whole system, name it as the parent of the other rows.",
                name=item.name,
            )
            table.warn("whole-read-as-part", text)


def _summary(whole: Item) -> str:
    parts = whole.parts()
    count = plural(len(parts), "part")
    summary = say("{parts} with {record}", parts=count, record=_record(parts))
    if not whole.children:
        return summary
    assemblies = [item for item in whole.walk() if item.children and item is not whole]
    if len(assemblies) == 1:
        summary += say("; 1 assembly with {record}", record=_record(assemblies))
    elif assemblies:
        record = _record(assemblies)
        summary += say("; {count:,} assemblies with {record}", count=len(assemblies), record=record)
    if not whole.trials:
        return summary + say("; no trial of the whole")
    return summary + say(
        "; the whole, {name}, with {record}", name=whole.name, record=_record([whole])
    )


def _record(items: list[Item]) -> str:
    return say(
        "{failures} in {trials}",
        failures=plural(sum(item.failures for item in items), "failure"),
        trials=plural(sum(item.trials for item in items), "trial"),
    )
