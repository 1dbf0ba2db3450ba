"""Tables of similar systems."""

import re
from collections.abc import Sequence

from rambayes.errors import InputError
from rambayes.language import plural, say
from rambayes.readers.ledger import keeping_notices, understood
from rambayes.readers.reliability.pool import warn_of_running_totals
from rambayes.readers.tables.cells import text_of
from rambayes.readers.tables.opening import TableSource, open_table
from rambayes.readers.tables.options import TableOptions
from rambayes.readers.tables.shapes import FAILURES, SYSTEM, TRIALS, Column, Shape
from rambayes.readers.tables.table import Table
from rambayes.reliability.mixture import BetaMixture
from rambayes.reliability.similarity import Candidate, SimilarSystem, credit_functions
from rambayes.results import listed

_COUNTS = (("successes", "failures"), ("trials", "failures"), ("successes", "trials", "failures"))
_COLUMNS = {
    "name": SYSTEM._replace(about=say("The name of the similar system.")),
    "successes": Column(say("The number of its trials that succeeded."), "count"),
    "failures": FAILURES._replace(synonyms="실패수"),
    "trials": TRIALS,
    "similarity": Column(
        say("The share of the new system's essential functions that it stands for."), "share"
    ),
    "functions": Column(
        say("Its essential functions, as in F1|F2, or graded as in F1:0.8."), "text"
    ),
    "tested": Column(say("When it was last tested. A shared function goes to the latest."), "text"),
}
GIVEN = [Shape("similarities", ("name", *c, "similarity"), (), _COLUMNS) for c in _COUNTS]
FUNCTIONS = [Shape("functions", ("name", *c, "functions"), ("tested",), _COLUMNS) for c in _COUNTS]


@keeping_notices
def read_similar(
    source: TableSource,
    *,
    functions: Sequence[str] | None = None,
    options: TableOptions | None = None,
) -> tuple[SimilarSystem, ...]:
    """Similar systems, with similarities given or worked out from the essential `functions`."""
    table = _open(source, functions, options)
    names = table.names("name", unique=True)
    failures = table.counts("failures")
    successes = _successes(table, failures)
    column = "successes" if "successes" in table else "trials"
    warn_of_running_totals(table, column, successes, failures)
    summary = say(
        "{systems}, {failures} in {trials}",
        systems=plural(len(names), "similar system"),
        failures=plural(sum(failures), "failure"),
        trials=plural(sum(successes) + sum(failures), "trial"),
    )
    understood(table.label, summary)
    records = [
        {"name": name, "successes": s, "failures": f}
        for name, s, f in zip(names, successes, failures, strict=True)
    ]
    if not functions:
        shares = table.numbers("similarity", "share", most=1)
        with table.building():
            given = zip(records, shares.tolist(), strict=True)
            systems = tuple(SimilarSystem(**record, similarity=share) for record, share in given)
            BetaMixture.from_similar(systems)
            return systems
    essential = [text_of(function) for function in functions]
    grades = _grades(table, essential)
    _check_months(table)
    (tested,) = table.moments("tested", optional=True)
    with table.building():
        candidates = [
            Candidate(**record, tested=date, grades=graded)
            for record, date, graded in zip(records, tested, grades, strict=True)
        ]
        return credit_functions(candidates, essential)


def _open(source: TableSource, functions: object, options: TableOptions | None) -> Table:
    try:
        return open_table(source, FUNCTIONS if functions else GIVEN, options)
    except InputError as error:
        if functions or "no column 'similarity'" not in str(error):
            raise
        hint = say(
            "To work it out from a column of functions, list the new system's with --functions."
        )
        raise InputError(say("{error} {hint}", error=error.text, hint=hint)) from None


def _successes(table: Table, failures: list[int]) -> list[int]:
    """As given, or the trials less the failures. A table that has both must agree with itself."""
    table.check_for_sums("successes" if "successes" in table else "trials", "failures")
    if "trials" not in table:
        return table.counts("successes")
    rest = [n - failed for n, failed in zip(table.counts("trials"), failures, strict=True)]
    for i, given in enumerate(table.counts("successes") if "successes" in table else rest):
        if given != rest[i]:
            table.fault(i, "trials", say("is not the successes plus the failures"))
        elif given < 0:
            table.fault(i, "failures", say("is more than the trials"))
    return rest


def _check_months(table: Table) -> None:
    """A spreadsheet turns October, written 2013.10, into 2013.1."""
    for i, cell in enumerate(table.cells("tested")):
        if re.fullmatch(r"\d{4}\.1", text_of(cell)):
            table.fault(
                i, "tested", say("could be January or October. Write it as 2013-01 or 2013-10")
            )


def _grades(table: Table, essential: list[str]) -> list[dict[str, float]]:
    """Each system's functions, graded 1 unless written as F1:0.8. Case and spacing do not count."""
    spelling = {name.casefold().replace(" ", ""): name for name in essential}
    systems = []
    for i, text in enumerate(table.names("functions", optional=True)):
        grades = {}
        for entry in filter(str.strip, re.split(r"[|;]|,(?!\d)", text)):
            name, graded, written = (part.strip() for part in entry.partition(":"))
            grade = table.number(written, "share", "") if graded else 1.0
            if grade is None or not 0 < grade <= 1:
                table.fault(
                    i, "functions", say("needs a grade above 0 and up to 1 for {name}", name=name)
                )
            grades[spelling.get(name.casefold().replace(" ", ""), name)] = grade or 1.0
        systems.append(grades)
    if new := [name for name in essential if not any(name in grades for grades in systems)]:
        text = say(
            "no system has {names}, so that share of the prior is uniform.", names=listed(new)
        )
        table.note("new-functions", text)
    return systems
