"""Rows of a parts list that are the sums of others: totals, and assemblies' rolled-up rates."""

import math
import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from itertools import accumulate

from rambayes.language import say
from rambayes.readers.ledger import tell
from rambayes.readers.simulation.columns import Cells
from rambayes.readers.simulation.trees import Parents, lineage
from rambayes.readers.tables.table import Table
from rambayes.readers.tables.vocabulary import TOTALS, plain
from rambayes.results import listed, note, warning
from rambayes.system.description import Unit

_ROUNDING = 0.005
_ROLL_UP_SLACK = 0.1
_ONLY_FOR_UNITS = (
    "spares",
    "depot_spares",
    "discard_share",
    "local_share",
    "condemned",
    "life_shape",
    "development_cost",
    "investment_cost",
    "repair_cost",
)
_TOTAL = re.compile(r"\b(?:(?:sub-?)?totals?|sum|합계|소계|총계)\b", re.IGNORECASE)
_JOINED_TOTAL = ("합계", "소계", "총계")
"""Korean may join these to a name, but so does 수소계, a hydrogen meter."""


def _says_total(name: str) -> bool:
    return bool(_TOTAL.search(name)) or plain(name.split()[-1]) in TOTALS


def find_totals(
    table: Table, names: Sequence[str], cells: Mapping[int, Cells], units: Collection[int]
) -> list[int]:
    """The rows that are named as totals, and whose rates are those of the rows above or below."""
    rated = [i for i in units if "mtbf" in cells[i]]
    named = {i for i in rated if _says_total(names[i]) or names[i].endswith(_JOINED_TOTAL)}

    def rows_summed(total: int) -> int:
        above = [cells[i] for i in reversed(rated) if i < total and i not in named]
        below = [cells[i] for i in rated if i > total and i not in named]
        rate = 1 / cells[total]["mtbf"]
        return max(_rows_that_come_to(rate, above), _rows_that_come_to(rate, below))

    summed = {i: rows_summed(i) for i in sorted(named)}
    if max(summed.values(), default=0) < 2:  # two neighbours often have one MTBF
        return []
    totals = [i for i, rows in summed.items() if rows]
    text = say(
        "{label}: these rows are the totals of the rows beside them, and were left out: {names}. "
        "If one is a unit, rename it.",
        label=table.label,
        names=listed(names[i] for i in totals),
    )
    tell(warning("totals-left-out", text))
    return totals


def _rows_that_come_to(rate: float, rows: Sequence[Cells]) -> int:
    """How many of the first rows add up to a rate, with or without their quantities; or 0."""
    one_of_each = accumulate(1 / row["mtbf"] for row in rows)
    all_copies = accumulate(row.get("quantity", 1) / row["mtbf"] for row in rows)
    for count, sums in enumerate(zip(one_of_each, all_copies, strict=True), 1):
        if any(math.isclose(total, rate, rel_tol=_ROUNDING) for total in sums):
            return count
    return 0


def check_roll_ups(
    table: Table, names: Sequence[str], cells: Mapping[int, Cells], parents: Parents
) -> None:
    """An assembly fails only through its rows. Say so where its own cells say otherwise."""
    assemblies = sorted(set(parents.values()))
    every_failure: dict[int, float] = defaultdict(float)
    in_series: dict[int, float] = defaultdict(float)
    for i in parents.keys() - set(assemblies):
        rate = 1 / cells[i].get("mtbf", math.inf)
        series_rate = rate * cells[i].get("duty", 1)
        for inner in (i, *lineage(i, parents)[:-1]):
            quantity = cells[inner].get("quantity", 1)
            rate *= quantity
            series_rate *= quantity if cells[inner].get("need", quantity) == quantity else 0
            every_failure[parents[inner]] += rate
            in_series[parents[inner]] += series_rate
    rolled_up = [i for i in assemblies if "mtbf" in cells[i]]
    unlike = [
        names[i]
        for i in rolled_up
        if not (1 - _ROLL_UP_SLACK) * in_series[i]
        <= 1 / cells[i]["mtbf"]
        <= (1 + _ROLL_UP_SLACK) * every_failure[i]
    ]
    if rolled_up:
        text = say(
            "{label}: an assembly fails only through its rows, so the MTBF or rate of {names} was "
            "not counted on top of theirs.",
            label=table.label,
            names=listed(names[i] for i in rolled_up),
        )
        tell(note("rolled-up", text))
    if unlike:
        text = say(
            "{label}: the failure rate given for {names} is not what its rows add up to, and only "
            "the rows were counted. Check that none is missing or under the wrong assembly.",
            label=table.label,
            names=listed(unlike),
        )
        tell(warning("roll-up-differs", text))
    for column in _ONLY_FOR_UNITS:
        if given := [names[i] for i in assemblies if cells[i].get(column)]:
            text = say(
                "{label}: {column} was not read for {names}, since an assembly is repaired "
                "through its rows. To replace one whole, list it without them.",
                label=table.label,
                column=column,
                names=listed(given),
            )
            tell(warning("values-not-read", text))


def warn_of_hidden_sums(table: Table, units: Sequence[Unit], *, is_flat: bool) -> None:
    """Point out the units that look like assemblies or subtotals, by their names or their rates.

    A tree shown only by indents, or by codes such as 200 and 230, is read as a flat list. One rate
    may be the sum of the next few by chance. So such runs count only if they make up most of the
    list, and there are several of them or the rows have codes.
    """
    names, rates = [unit.name for unit in units], [unit.quantity / unit.mtbf for unit in units]
    found = set(filter(_says_total, names))
    for step in (1, -1) if is_flat else ():
        runs = _runs(rates[::step])
        if sum(runs.values()) > len(rates) / 2 and ("code" in table or len(runs) > 1):
            found.update(names[::step][first] for first in runs)
    if found:
        text = say(
            "{label}: these rows look like assemblies or subtotals of the rows beside them, but "
            "were read as units of their own: {names}. If they are, their failures count twice. "
            "Delete them, or give the tree in a column named parent or level.",
            label=table.label,
            names=listed(name for name in names if name in found),
        )
        tell(warning("sums-counted", text))


def _runs(rates: Sequence[float]) -> dict[int, int]:
    """From each row whose rate is that of the next two or more together, to the run's length."""
    sums, runs, first = list(accumulate(rates)), {}, 0
    while first < len(rates):
        last = bisect_left(sums, sums[first] + (1 - _ROUNDING) * rates[first], lo=first)
        if (
            first + 1 < last < len(rates)
            and sums[last] - sums[first] <= (1 + _ROUNDING) * rates[first]
        ):
            runs[first] = last - first + 1
        first += runs.get(first, 1)
    return runs
