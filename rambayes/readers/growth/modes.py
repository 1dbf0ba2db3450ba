"""Each failure's mode, what is done about that mode, and how well its fix should work."""

import re
from collections.abc import Iterator
from typing import Any, Literal, NamedTuple, TypeAlias, cast

import numpy as np

from rambayes.errors import InputError
from rambayes.language import say
from rambayes.readers.event_columns import HISTORY_COLUMNS
from rambayes.readers.ledger import tell
from rambayes.readers.tables import contents
from rambayes.readers.tables.grid import text_of
from rambayes.readers.tables.shapes import Column, Shape
from rambayes.readers.tables.table import Table
from rambayes.records.histories import Mode
from rambayes.results import Floats, Integers, listed, note, warning

Effectiveness: TypeAlias = float | tuple[float, float]
Kind: TypeAlias = Literal["A", "BC", "BD"]

SHAPE = "delayed fixes"
CLASSES = {
    "A": "a mode, type a, class a, no fix, not fixed, unfixed, none, "
    "a모드, 미조치, 조치없음, 미개선",
    "BC": "bc mode, type bc, class bc, fixed in test, fixed during test, immediate, immediate fix, "
    "bc모드, 즉시조치, 즉시개선, 시험중조치, 시험중개선",
    "BD": "bd mode, type bd, class bd, b, b mode, type b, delayed, delayed fix, deferred, fixed "
    "after test, bd모드, 지연조치, 지연개선, 시험후조치, 시험후개선",
}
_FACTOR = (
    "effectiveness, effectiveness factor, fix effectiveness, fix effectiveness factor, ef, fef, "
    "효과도, 효과계수, 유효성, 유효도, 조치효과, 개선효과, 수정효과, 시정효과, 시정조치효과, "
    "개선효과계수, 조치효과계수, 조치효과도, 개선효과도"
)


def _ends(words: str) -> str:
    """'low', 'FEF low', 'low FEF' and the like."""
    pairs = [(end, name) for end in words.split(",") for name in _FACTOR.split(",")]
    return ",".join([words, *(a + b for a, b in pairs), *(b + a for a, b in pairs)])


_COLUMNS = HISTORY_COLUMNS | {
    "mode": Column(
        say("The name of the failure's cause, the same each time that it comes back."),
        "text",
        synonyms="modes, failure mode, mode id, mode name, mode no, mode number, failure mode id, "
        "cause, root cause, failure cause, 모드, 고장모드, 모드명, 모드번호, 고장유형, 고장형태, "
        "원인, 고장원인",
    ),
    "class": Column(
        say("A if the mode is not fixed, BC if it is fixed in the test, and BD if after it."),
        "words",
        synonyms="classification, mode class, mode type, fix class, fix type, 분류, "
        "모드분류, 모드구분, 조치구분, 조치분류",
        words=CLASSES,
    ),
    "effectiveness": Column(
        say("The share of a BD mode's failures that its fix removes: 0.7, or a range as 0.6-0.8."),
        "share",
        synonyms=_FACTOR,
    ),
    "effectiveness_low": Column(
        say("The least that the effectiveness may be."),
        "share",
        synonyms=_ends("low,min,minimum,lower,하한,최소"),
    ),
    "effectiveness_high": Column(
        say("The most that the effectiveness may be."),
        "share",
        synonyms=_ends("high,max,maximum,upper,상한,최대"),
    ),
}
_ENDS = ("effectiveness_low", "effectiveness_high")
_RANGE = re.compile(r"\s*(?:[~～:–—]|(?<![eE])-|\bto\b|\.\.)\s*")
_NO_VALUE = {"-", "n/a", "na", "none", "없음", "해당없음"}
_CLASS_IN_NAME = re.compile(r"(A|BC|BD)[\W_]*\d*", re.IGNORECASE)
_UNSTATED = "unstated"


def shapes(*needed: str, fallback: bool = True) -> Iterator[Shape]:
    """Failure times with a mode and these columns, by their ages and by the times between them."""
    optional = tuple(name for name in _COLUMNS if name not in ("time", "gap", "mode", *needed))
    by_age = Shape(SHAPE, ("time", "mode", *needed), optional, _COLUMNS, fallback, True)
    yield by_age
    yield by_age._replace(required=("gap", "mode", *needed), fallback=True)


SHAPES = (*shapes("effectiveness", fallback=False), *shapes(*_ENDS))


class _Opinion(NamedTuple):
    stated: float
    low: float
    high: float


class ModeColumns:
    """A table's modes. They are read row by row, and sorted out once the failures are known."""

    def __init__(self, table: Table, otherwise: Effectiveness | None) -> None:
        self._table, self._otherwise = table, _checked(otherwise)
        _find_classes(table)
        self._names = table.names("mode", optional=True)
        self._classes = table.choices("class", CLASSES, _UNSTATED)
        self._opinions = _opinions(table)

    def modes(self, rows: Integers, times: Floats) -> tuple[Mode, ...]:
        """The modes of the failures in these rows and at these times, the earliest first."""
        by_name: dict[str, list[int]] = {}
        for failure in np.argsort(times, kind="stable").tolist():
            by_name.setdefault(self._names[rows[failure]], []).append(failure)
        modes = [
            mode
            for name, own in by_name.items()
            for mode in self._of_one_name(name, rows[own], times[own])
        ]
        self._table.check()
        self._tell_of_choices(modes, by_name, rows)
        return tuple(modes)

    def _of_one_name(self, name: str, rows: Integers, times: Floats) -> Iterator[Mode]:
        """Failures of class A or BC need no name, and those with none are told apart by class."""
        if name:
            yield self._mode(name, rows.tolist(), times)
            return
        classes = np.array([self._classes[row] for row in rows])
        for kind in dict.fromkeys(classes.tolist()):
            own = classes == kind
            if kind in ("A", "BC"):
                yield Mode(kind, kind, tuple(times[own].tolist()))
                continue
            for row in rows[own].tolist():
                self._table.fault(row, "mode", say("is empty. Name the mode, or give it class A"))

    def _mode(self, name: str, rows: list[int], times: Floats) -> Mode:
        classes = {row: self._classes[row] for row in rows if self._classes[row] in CLASSES}
        opinions = {row: self._opinions[row] for row in rows if self._opinions[row]}
        kind = self._agreed(name, "class", classes) or self._implied(name, rows, bool(opinions))
        if kind != "BD":
            return Mode(name, kind, tuple(times.tolist()))
        column = "effectiveness" if "effectiveness" in self._table else _ENDS[0]
        opinion = self._agreed(name, column, opinions) or self._otherwise
        if opinion is None:
            problem = say(
                "is empty, but a mode of class BD needs one. Fill it in, or give --effectiveness "
                "for all such modes"
            )
            self._table.fault(rows[0], column, problem)
        return Mode(name, kind, tuple(times.tolist()), *(opinion or ()))

    def _agreed(self, name: str, column: str, by_row: dict[int, Any]) -> Any:
        """The one value that a mode's rows have, if any has one."""
        first = min(by_row, default=0)
        for row, value in by_row.items():
            if value != by_row[first]:
                problem = say(
                    "differs from row {row}, which is of the same mode, {name!r}",
                    row=self._table.row_numbers[first],
                    name=name,
                )
                self._table.fault(row, column, problem, cause="differs")
        return by_row.get(first)

    def _implied(self, name: str, rows: list[int], has_effectiveness: bool) -> Kind:
        """The class of a mode whose rows give none: that in a name such as BD3, or by its fix."""
        if in_name := _CLASS_IN_NAME.fullmatch(name):
            return cast(Kind, in_name[1].upper())
        if "class" in self._table:
            self._table.fault(rows[0], "class", say("is empty"))
        has_no_column = not any(column in self._table for column in ("effectiveness", *_ENDS))
        return "BD" if has_effectiveness or has_no_column else "A"

    def _tell_of_choices(
        self, modes: list[Mode], by_name: dict[str, list[int]], rows: Integers
    ) -> None:
        table = self._table
        if "class" not in table and not all(_CLASS_IN_NAME.fullmatch(m.name) for m in modes):
            text = say(
                "{label} has no column of classes. Each mode with an effectiveness was taken to be "
                "fixed after the test (BD), and any other never to be fixed (A).",
                label=table.label,
            )
            tell(warning("classes-assumed", text))
        unused = [
            mode.name
            for mode in modes
            if mode.kind != "BD"
            and any(any(self._opinions[row] or ()) for row in rows[by_name.get(mode.name, [])])
        ]
        if unused:
            text = say(
                "{label}: only a delayed fix (class BD) uses its effectiveness, so that of {names} "
                "was left out.",
                label=table.label,
                names=listed(unused),
            )
            tell(note("effectiveness-unused", text))


def _find_classes(table: Table) -> None:
    """A column of nothing but A, BC and BD is that of the classes, whatever its name."""
    for heading in table.others if "class" not in table else ():
        texts = {text.upper() for text in contents.sample(table.rows, 0, heading.position)}
        if texts <= CLASSES.keys() and texts - {"A"}:
            table.adopt(heading, "class")
            return


def _checked(given: Effectiveness | None) -> _Opinion | None:
    if given is None:
        return None
    ends = np.ravel(given)
    if ends.dtype.kind not in "iuf" or len(ends) not in (1, 2) or not 0 <= ends[0] <= ends[-1] <= 1:
        raise InputError(
            say(
                "effectiveness must be a share from 0 to 1, or a range of such with its low end "
                "first, but is {given}.",
                given=given,
            )
        )
    return _Opinion(float(ends.mean()), float(ends[0]), float(ends[-1]))


def _opinions(table: Table) -> list[_Opinion | None]:
    """Each row's effectiveness: a number or a range in one cell, two ends, or all three."""
    for column in ("effectiveness", *_ENDS):
        if column in table:
            table.clear(column, _NO_VALUE)
    if all(end in table for end in _ENDS):
        table.check_same_unit(*_ENDS, "share")
    lows, highs = (table.numbers(end, "share", most=1, optional=True) for end in _ENDS)
    opinions = []
    for row, cell in enumerate(table.cells("effectiveness")):
        opinion = _in_one_cell(table, row, cell) if text_of(cell) else None
        low, high = float(lows[row]), float(highs[row])
        if np.isnan(low) != np.isnan(high):
            table.fault(
                row, _ENDS[np.isnan(high).item()], say("is empty, but a range needs two ends")
            )
        elif low > high:
            table.fault(row, _ENDS[0], say("is above the high end"))
        elif low <= high:
            if opinion and not low <= opinion.low <= opinion.high <= high:
                table.fault(row, "effectiveness", say("lies outside its own range"))
            opinion = _Opinion(opinion.stated if opinion else (low + high) / 2, low, high)
        opinions.append(opinion)
    if table.unit("effectiveness", "share") == "%":
        table.warn_of_fractions("effectiveness", [own.high for own in opinions if own])
    return opinions


def _in_one_cell(table: Table, row: int, cell: Any) -> _Opinion | None:
    """0.7, 70%, 0.6-0.8 or 60~80%."""
    unit = table.unit("effectiveness", "share")
    parts = _RANGE.split(text_of(cell)) if isinstance(cell, str) else [cell]
    if str(parts[-1]).endswith("%"):
        unit = "%"
    ends = [table.number(part, "share", unit) for part in parts]
    low, high = ends[0], ends[-1]
    if low is None or high is None or len(ends) > 2 or low < 0:
        problem = say("is not a share such as 0.7 or 70%, or a range such as 0.6-0.8")
    elif low > high:
        problem = say("must have its low end first")
    elif high > 1:
        problem = say("is above 1. For a percentage, write it as 70%")
    else:
        return _Opinion((low + high) / 2, low, high)
    table.fault(row, "effectiveness", problem)
    return None


def warn_of_unread_classes(table: Table) -> None:
    """A table that speaks of BD modes was most likely meant to give a projection."""
    for heading in table.others:
        texts = contents.sample(table.rows, 0, heading.position)
        if any(_CLASS_IN_NAME.fullmatch(text) and text[:2].upper() == "BD" for text in texts):
            text = say(
                "{label}: {header!r} speaks of delayed fixes (BD), but none was projected. That "
                "needs exact failure times, a column named mode, and either a column named "
                "effectiveness or --effectiveness.",
                label=table.label,
                header=heading.text,
            )
            tell(warning("fixes-not-read", text))
            return
