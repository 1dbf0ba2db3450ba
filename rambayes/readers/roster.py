"""Which systems a record of events covers, and which of its rows count.

A choice of rows by --only, --without or --by may be a choice of systems, as by their site, or of
events, as by the subsystem that failed. In the second case the rows left out still show which
systems there were and when, so that a machine whose engine never failed adds its hours.
"""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from rambayes import checks, limits
from rambayes.errors import InputError, suggestion
from rambayes.language import say
from rambayes.readers.ledger import tell
from rambayes.readers.tables.grid import text_of
from rambayes.readers.tables.headers import Heading
from rambayes.readers.tables.table import Table
from rambayes.readers.tables.vocabulary import BLANKS, plain
from rambayes.results import Floats, Integers, listed, note, warning

Systems: TypeAlias = int | Sequence[str]
"""All the systems, with any that have no row: how many there are, or their names."""

ONE_SYSTEM = "the system"

_ROWS_TO_JUDGE = 5


def read_roster(
    table: Table, shared: NDArray[np.bool_], systems: Systems | None
) -> tuple[tuple[str, ...], Integers]:
    """All the systems' names, and each row's index in them, or -1. It settles `table.chosen`.

    `shared` marks the rows, such as the end of a test, that hold for every label if they have none.
    """
    written = table.names("system", fill=True) if "system" in table else [ONE_SYSTEM] * len(table)
    indexes = {name: i for i, name in enumerate(dict.fromkeys(written))}
    names, system = list(indexes), np.fromiter(map(indexes.__getitem__, written), int, len(table))
    kept = np.ones(len(names), bool)
    for heading, rows in table.chosen_by.items():
        if _describes_systems(table, heading, system):
            own = np.bincount(system, rows, len(names)) > 0
            kept &= own
            if heading.column != "system" and not own.all():
                _tell_of_systems_left_out(table, heading, [names[i] for i in np.flatnonzero(~own)])
    table.chosen |= shared & table.unlabelled & kept[system]
    table.tell_of_choice()
    names = [name for name, is_kept in zip(names, kept, strict=True) if is_kept]
    system = np.where(kept, np.cumsum(kept) - 1, -1)[system]
    return _with_others(table, names, systems), system


def _describes_systems(table: Table, heading: Heading, system: Integers) -> bool:
    """Whether each system has just one label under this heading, and they do not all have one."""
    if heading.column is not None and heading in table.headings.values():
        return heading.column == "system"
    pairs = set(zip(system.tolist(), table.under(heading), strict=True))
    pairs = {(own, text_of(cell)) for own, cell in pairs if plain(text_of(cell)) not in BLANKS}
    return len(pairs) == len({own for own, _ in pairs}) == system.max() + 1


def _tell_of_systems_left_out(table: Table, heading: Heading, names: list[str]) -> None:
    sentence = say(
        "{label}: each system has one label under {header!r}, so it was taken to choose systems. "
        "These were left out: {names}.",
        label=table.label,
        header=heading.text,
        names=listed(names),
    )
    tell(note("systems-left-out", sentence))


def _with_others(table: Table, names: list[str], systems: Systems | None) -> tuple[str, ...]:
    if systems is None:
        return tuple(names)
    if "system" not in table:
        raise InputError(
            say("{label} has no column of systems, which --systems needs.", label=table.label)
        )
    if isinstance(systems, int | np.integer):
        checks.count("--systems", systems, least=len(names), most=limits.UNITS)
        return (*names, *(f"(no rows {i + 1})" for i in range(systems - len(names))))
    given = dict.fromkeys(map(text_of, [systems] if isinstance(systems, str) else systems))
    if missing := [name for name in names if name not in given]:
        raise InputError(
            say(
                "{label} has the system {name!r}, but --systems does not. {hint}",
                label=table.label,
                name=missing[0],
                hint=suggestion(missing[0], given),
            )
        )
    return tuple(dict.fromkeys([*names, *given]))


def warn_if_a_period_was_chosen(table: Table, chosen: Floats, others: Floats) -> None:
    """Rows chosen by their year or their phase would be set against all the other years' hours."""
    if min(len(chosen), len(others)) < _ROWS_TO_JUDGE:
        return
    if not np.any((chosen.min() < others) & (others < chosen.max())):
        sentence = say(
            "{label}: the rows chosen all lie apart in time from those left out, whose time still "
            "counts as observed. To choose a period, use --from and --to.",
            label=table.label,
        )
        tell(warning("period-chosen-by-label", sentence))
