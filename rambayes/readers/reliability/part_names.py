"""Which rows of a parts list the names in field records stand for."""

import difflib
import re
import unicodedata
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse import csgraph

from rambayes.errors import InputError, suggestion
from rambayes.language import say
from rambayes.readers.tables.grid import MERGED, text_of
from rambayes.readers.tables.table import Table
from rambayes.records.parts import Reason, Unmatched
from rambayes.results import Floats, Integers, listed
from rambayes.system.description import System
from rambayes.system.parts import ancestors, copies, copies_on_board, rows_of

_MOST_HINTS = 50
_ALIKE = 0.75


def folded(name: str) -> str:
    """A name without its case, spaces, hyphens and underscores. P1-1 stays apart from P11."""
    name = re.sub(r"[\s_\-‐-―]+", " ", unicodedata.normalize("NFKC", name).casefold())
    return re.sub(r"(?<!\d) | (?!\d)", "", name)


def written_names(table: Table, column: str) -> tuple[list[str], Integers]:
    """A column's distinct texts, and which of them each line has."""
    places: dict[str, int] = {}
    by_cell: dict[object, int] = {}
    lines: list[int] = []
    for cell in table.cells(column):
        if cell is MERGED and lines:
            lines.append(lines[-1])
            continue
        if cell not in by_cell:
            by_cell[cell] = places.setdefault(text_of(cell), len(places))
        lines.append(by_cell[cell])
    return list(places), np.array(lines)


@dataclass(frozen=True, eq=False)
class Matches:
    """What each written name stands for.

    `shares` has the copies of each row for one copy of the named thing, and `reasons` says why any
    other name has none. Rows that are named together share a record: `record_of_row` numbers those,
    and `record_of_name` is -1 for a name with no rows.
    """

    names: Sequence[str]
    shares: dict[int, dict[int, float]]
    reasons: dict[int, Reason]
    record_of_row: Integers
    record_of_name: Integers

    def unmatched(
        self, table: Table, system: System, lines: Integers, name_of: Integers, failures: Floats
    ) -> tuple[Unmatched, ...]:
        """Those of these lines that have no rows, by name, with the most failures first."""
        by_name: dict[str, list[int]] = defaultdict(list)
        keys = {name: folded(self.names[name]) for name in self.reasons}
        for line in lines[self.record_of_name[name_of[lines]] < 0].tolist():
            by_name[keys[name_of[line]]].append(line)
        known = {folded(unit.name): unit.name for unit in system.units}
        found: list[Unmatched] = []
        for key, own in sorted(by_name.items(), key=lambda pair: -failures[pair[1]].sum()):
            reason = self.reasons[name_of[own[0]]]
            wants_hint = reason == "unknown" and len(found) < _MOST_HINTS
            close = difflib.get_close_matches(key, known, 1, _ALIKE) if wants_hint else []
            found.append(
                Unmatched(
                    name=self.names[name_of[own[0]]],
                    reason=reason,
                    failures=int(failures[own].sum()),
                    lines=[table.row_numbers[line] for line in own],
                    nearest=known[close[0]] if close else "",
                )
            )
        return tuple(found)


def match_names(
    table: Table,
    system: System,
    names: Sequence[str],
    used: Integers,
    barred: Mapping[int, Reason],
) -> Matches:
    """Match the `used` names to rows, other than those that are `barred` for some reason.

    A name is a row's own, or else a `part`'s, or the last step of names like 'pump/bearing', or an
    assembly's. The last is of use only if none of its rows is named apart.
    """
    exact, loose, assemblies = _directory(system)
    shares: dict[int, dict[int, float]] = {}
    reasons: dict[int, Reason] = {}
    wholes = {}
    for name in np.unique(used).tolist():
        key = folded(names[name])
        if rows := exact.get(names[name]) or loose.get(key):
            shares[name] = rows
        elif key in assemblies:
            wholes[name] = assemblies[key]
        else:
            reasons[name] = "unknown"
    named = {row for rows in shares.values() for row in rows}
    for name, rows in sorted(wholes.items(), key=lambda pair: len(pair[1])):
        inner = (other for other in wholes.values() if other.keys() < rows.keys())
        if named.intersection(rows) or any(inner):
            reasons[name] = "assembly"
        else:
            shares[name] = rows
    for name, rows in list(shares.items()):
        shares[name] = {row: share for row, share in rows.items() if row not in barred}
        if not shares[name]:
            del shares[name]
            reasons[name] = barred[next(iter(rows))]
    if reasons and not shares:
        raise InputError(
            say(
                "{label}: none of the names under {header!r} ({names}) is a running part on the "
                'list ({parts}). If another column names the parts, add --columns "HEADER=name".',
                label=table.label,
                header=table.headings["name"].text,
                names=listed((repr(names[name]) for name in reasons), 3),
                parts=listed((unit.name for unit in system.units), 3),
            )
        )
    record_of_row = _named_together(len(system.units), shares)
    record_of_name = np.full(len(names), -1)
    for name, rows in shares.items():
        record_of_name[name] = record_of_row[next(iter(rows))]
    return Matches(names, shares, reasons, record_of_row, record_of_name)


def _directory(system: System) -> tuple[dict[str, dict[int, float]], ...]:
    """The rows and their shares: by exact name, by folded name, and by folded assembly."""
    counts, rows = copies(system).tolist(), rows_of(system)
    exact = {unit.name: {i: 1.0} for i, unit in enumerate(system.units)}
    loose: dict[str, dict[int, float]] = {}
    for names in (
        [unit.name.rpartition("/")[2] for unit in system.units],
        [unit.part_name for unit in system.units],
        [unit.name for unit in system.units],
    ):
        alike = defaultdict(list)
        for i, name in enumerate(names):
            alike[folded(name)].append(i)
        for key, own in alike.items():
            total = sum(counts[i] for i in own)
            loose[key] = {i: counts[i] / total for i in own}
    assemblies: dict[str, dict[int, float]] = defaultdict(dict)
    for i, unit in enumerate(system.units):
        for assembly in ancestors(unit, rows):
            assemblies[folded(assembly.name)][i] = counts[i] / copies_on_board(assembly, rows)
    return exact, loose, dict(assemblies)


def _named_together(rows: int, shares: Mapping[int, Mapping[int, float]]) -> Integers:
    pairs = [(next(iter(own)), row) for own in shares.values() for row in own]
    first, second = np.array(pairs, int).reshape(-1, 2).T
    links = sparse.csr_matrix((np.ones(len(pairs)), (first, second)), shape=(rows, rows))
    return csgraph.connected_components(links, directed=False)[1]


def covered_rows(system: System, covers: Sequence[str] | None) -> NDArray[np.bool_]:
    """The rows in these subsystems or assemblies, or of these names; by default all."""
    if not covers:
        return np.ones(len(system.units), bool)
    rows, holds = rows_of(system), defaultdict(set)
    for i, unit in enumerate(system.units):
        path = [step.strip() for step in unit.subsystem.split("/")]
        paths = ("/".join(path[: end + 1]) for end in range(len(path)))
        for name in (unit.name, *paths, *(row.name for row in ancestors(unit, rows))):
            holds[folded(name)].add(i)
    covered = np.zeros(len(system.units), bool)
    for name in [covers] if isinstance(covers, str) else covers:
        if folded(name) not in holds:
            known = dict.fromkeys([*(unit.top_subsystem for unit in system.units), *rows])
            raise InputError(
                say(
                    "--covers names {name!r}, which is no subsystem or row. {hint}",
                    name=name,
                    hint=suggestion(name, filter(None, known)),
                )
            )
        covered[list(holds[folded(name)])] = True
    return covered
