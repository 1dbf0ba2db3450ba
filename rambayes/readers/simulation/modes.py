"""A FMECA sheet, which has a row for each failure mode of a unit.

A unit fails at the sum of its modes' rates. Its MTTR is the mean of theirs, weighted by the rates.
"""

import math
import re
from collections.abc import Sequence

from rambayes.language import say
from rambayes.readers.ledger import tell
from rambayes.readers.simulation.columns import Cells
from rambayes.readers.tables.grid import MERGED, text_of
from rambayes.readers.tables.table import Table
from rambayes.results import listed, note, warning

_RATES = ("mtbf", "rate")
_OF_THE_MODE = ("mode", "mode_share", "mtbf")
_AVERAGED = ("mttr", "discard_share", "repair_cost")
_PLACE = ("parent", "level", "subsystem", "option")
_SAYS_MODE = re.compile("mode|λm|모드")
_SAYS_UNIT = re.compile("λp|^(?:part|item|unit)|부품")
_SHARES_SLACK = 0.02


class Modes:
    """The rows of each unit. It fills cells down, so make it before they are read."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._under_one_rate: set[int] = set()
        self._modes = table.names("mode", optional=True)
        if "mode" in table:
            self._fill_down()
        self.names = table.names("name")
        self._units = self._rows_of_units()

    def _fill_down(self) -> None:
        """What holds for the whole unit is often written once, or in merged cells."""
        table = self._table
        name = table.headings["name"].position
        for i in range(1, len(table)):
            above, row = table.rows[i - 1], table.rows[i]
            has_no_name = row[name] is MERGED or not text_of(row[name])
            if not (self._modes[i] and (has_no_name or row[name] == above[name])):
                continue
            for column, heading in table.headings.items():
                cell = row[heading.position]
                is_implied = not text_of(cell) and (has_no_name or column in _PLACE)
                if column in _RATES and (cell is MERGED or is_implied):
                    row[heading.position] = ""
                    self._under_one_rate.add(i)
                elif column not in _OF_THE_MODE and (cell is MERGED or is_implied):
                    row[heading.position] = above[heading.position]

    def _rows_of_units(self) -> list[list[int]]:
        """Where order or codes give the tree, a row with no mode may open another assembly."""
        table, units = self._table, list[list[int]]()
        places = zip(*(map(text_of, table.cells(column)) for column in _PLACE), strict=True)
        open_units: dict[tuple[str, ...], list[int]] = {}
        for i, place in enumerate(places):
            if not self._modes[i]:
                units.append([i])
                if "level" in table or "code" in table:
                    open_units.clear()
            elif rows := open_units.get((self.names[i], *place)):
                rows.append(i)
            else:
                units.append(open_units.setdefault((self.names[i], *place), [i]))
        return units

    def join(self, cells: Sequence[Cells]) -> dict[int, Cells]:
        """Each unit's cells, by its first row."""
        several = [rows for rows in self._units if len(rows) > 1]
        gives_units_rates = self._gives_units_rates(several, cells)
        joined, short = {}, []
        for rows in self._units:
            unit = joined[rows[0]] = dict(cells[rows[0]])
            if len(rows) > 1 or (gives_units_rates and "mode_share" in unit and "mtbf" in unit):
                self._check_modes(rows, cells)
                rates = self._rates(rows, cells, gives_units_rates)
                if (
                    gives_units_rates
                    and sum(rates) * unit.get("mtbf", math.inf) < 1 - _SHARES_SLACK
                ):
                    short.append(self.names[rows[0]])
                unit |= self._facts(rows, cells, rates)
            unit.pop("mode", None)
            unit.pop("mode_share", None)
        self._table.check()
        given_once = any("mtbf" not in cells[rows[1]] for rows in several)
        self._tell(several, short, of_the_unit=gives_units_rates or given_once)
        return joined

    def _gives_units_rates(self, several: list[list[int]], cells: Sequence[Cells]) -> bool:
        """Whether a row has its whole unit's rate, as in MIL-STD-1629, and not its mode's."""
        table = self._table
        header = " ".join(table.headings[c].text.casefold() for c in _RATES if c in table)
        if "mode" not in table or _SAYS_MODE.search(header):
            return False
        if any(len({cells[i].get("mtbf") for i in rows} - {None}) > 1 for rows in several):
            return False
        if "mode_share" in table or _SAYS_UNIT.search(header):
            return True
        if repeated := [self.names[rows[0]] for rows in several if "mtbf" in cells[rows[1]]]:
            text = say(
                "{label}: all the modes of {names} have one rate, and it was counted once for each "
                "mode. If it is the whole unit's, give each mode's share in a column named "
                "mode_share.",
                label=table.label,
                names=listed(repeated),
            )
            tell(warning("mode-rates-repeat", text))
        return False

    def _check_modes(self, rows: list[int], cells: Sequence[Cells]) -> None:
        first: dict[str, int] = {}
        for i in rows:
            if (earlier := first.setdefault(self._modes[i], i)) != i:
                problem = say(
                    "is already a mode of {name}, in row {row}",
                    name=self.names[i],
                    row=self._table.row_numbers[earlier],
                )
                self._table.fault(i, "mode", problem)
            if cells[i].get("hidden", False) != cells[rows[0]].get("hidden", False):
                problem = say(
                    "makes some modes of {name} hidden and others not. Make each mode a unit, with "
                    "{name} as its parent",
                    name=self.names[i],
                )
                self._table.fault(i, "hidden", problem)
            if len(rows) > 1 and cells[i].get("life", "exponential") != "exponential":
                problem = say(
                    "is a life whose rate changes with age, so it cannot be added to the other "
                    "modes of {name}. Make each mode a unit, with {name} as its parent",
                    name=self.names[i],
                )
                self._table.fault(i, "life", problem)

    def _rates(self, rows: list[int], cells: Sequence[Cells], of_the_unit: bool) -> list[float]:
        """Each mode's rate. Where the unit's is not shared out, the first mode bears it all."""
        table, (first, *others) = self._table, rows
        is_given_once = not any("mtbf" in cells[i] for i in others)
        of_the_unit = of_the_unit or (is_given_once and self._under_one_rate.issuperset(others))
        for i in [first] if of_the_unit else rows:
            if "mtbf" not in cells[i]:
                table.fault(i, "mtbf" if "mtbf" in table else "rate", say("is empty"))
        rates = [1 / cells[i].get("mtbf", math.inf) for i in rows]
        if not of_the_unit:
            return rates
        if not any("mode_share" in cells[i] for i in rows):
            self._check_alike(rows, cells, _AVERAGED)
            return [rates[0]] + [0] * len(others)
        for i in rows:
            if "mode_share" not in cells[i]:
                table.fault(i, "mode_share", say("is empty"))
        shares = [cells[i].get("mode_share", 0) for i in rows]
        if not 0 < sum(shares) <= 1 + _SHARES_SLACK:
            problem = say(
                "brings the shares of {name} to {total:.0%}, where they should come to 100%",
                name=self.names[first],
                total=sum(shares),
            )
            table.fault(rows[-1], "mode_share", problem)
        return [rates[0] * share for share in shares]

    def _facts(self, rows: list[int], cells: Sequence[Cells], rates: list[float]) -> Cells:
        facts = {key: cell for i in reversed(rows) for key, cell in cells[i].items()}
        self._check_alike(rows, cells, [k for k in facts if k not in (*_OF_THE_MODE, *_AVERAGED)])
        if not (total := sum(rates)):
            return facts
        for key in filter(facts.__contains__, _AVERAGED):
            for i, rate in zip(rows, rates, strict=True):
                if rate and key not in cells[i]:
                    self._table.fault(i, key, say("is empty, but is given for another mode"))
            if len({cells[i].get(key) for i in rows}) > 1:
                weighted = (r * cells[i].get(key, 0) for i, r in zip(rows, rates, strict=True))
                facts[key] = sum(weighted) / total
        return facts | {"mtbf": 1 / total}

    def _check_alike(self, rows: list[int], cells: Sequence[Cells], keys: Sequence[str]) -> None:
        for key in keys:
            given = [i for i in rows if key in cells[i]]
            for i in given:
                if cells[i][key] != cells[given[0]][key]:
                    problem = say(
                        "differs from row {row}, another mode of {name}. A unit has only one",
                        row=self._table.row_numbers[given[0]],
                        name=self.names[i],
                    )
                    self._table.fault(i, key, problem)

    def _tell(self, several: list[list[int]], short: list[str], *, of_the_unit: bool) -> None:
        label, names = self._table.label, listed(self.names[rows[0]] for rows in several)
        if several and of_the_unit:
            text = say(
                "{label}: the rows of {names} are failure modes. The rate was taken as the whole "
                "unit's, and counted once.",
                label=label,
                names=names,
            )
            tell(note("modes-joined", text))
        elif several:
            text = say(
                "{label}: the rows of {names} are failure modes. Their rates were added, and "
                "their repair times averaged by those rates.",
                label=label,
                names=names,
            )
            tell(note("modes-joined", text))
        if short:
            text = say(
                "{label}: the shares of the modes of {names} come to less than 100%, and the rest "
                "of the failures were left out.",
                label=label,
                names=listed(short),
            )
            tell(warning("mode-shares-short", text))
