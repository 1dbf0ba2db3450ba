"""Lays out a reliability block diagram on sheets of a fixed width.

Lengths are in points, from the top left. Blocks in series flow like words and wrap at the margin,
and blocks in parallel stand one above another. A group or an assembly is drawn in a frame where it
first comes. If it comes again, or will not fit, a box stands for it.
"""

from __future__ import annotations

import re
import unicodedata
from collections import deque
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from rambayes.report.wording import Words
from rambayes.system.description import WHOLE_SYSTEM
from rambayes.system.diagram import Block, Diagram

WIDTH, HEIGHT = 500.0, 660.0
"""A sheet, which fits an A4 or Letter page with its caption."""
FONT = 7.0
SHADOW = 2.5

_LINE = 8.5
_BOX_WIDTH, _PADDING, _GAP = 80.0, 4.0, 8.0
_LETTERS_ACROSS, _MOST_LINES = 18, 4
_TALLEST_FRAME, _DEEPEST_FRAME = 420.0, 3
_MOST_BRANCHES = 12
_HEADING = 16.0
_SINGLE = Block()


class Box(NamedTuple):
    """A rectangle. One that is `stacked` stands for several copies."""

    x: float
    y: float
    width: float
    height: float
    style: Literal["unit", "single point", "elsewhere", "frame"]
    stacked: bool = False


class Label(NamedTuple):
    """A line of text, placed by the middle of its height."""

    x: float
    y: float
    text: str
    style: Literal["name", "rule", "frame", "heading"]


@dataclass
class Piece:
    """A part of the diagram, whose wire comes in on the left and leaves on the right."""

    width: float = 0
    height: float = 0
    entry: float = 0
    exit: float = 0
    boxes: list[Box] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)
    wires: list[list[tuple[float, float]]] = field(default_factory=list)

    def place(self, other: Piece, x: float, y: float) -> None:
        """Copy another piece into this one, which grows to hold it."""
        self.boxes += [box._replace(x=box.x + x, y=box.y + y) for box in other.boxes]
        self.labels += [label._replace(x=label.x + x, y=label.y + y) for label in other.labels]
        self.wires += [[(a + x, b + y) for a, b in wire] for wire in other.wires]
        self.width = max(self.width, x + other.width)
        self.height = max(self.height, y + other.height)


class _Panel(NamedTuple):
    """Lines of blocks under a title. Unless they are `wired` in series, they are only a list."""

    title: str
    lines: list[Piece]
    wired: bool


def sheets(diagram: Diagram, single_points: Collection[str], t: Words) -> Iterator[Piece]:
    """Each function in turn, and after it whatever would not fit inside it."""
    sheet = Piece()
    for title, lines, wired in _Drafter(diagram, single_points, t).panels():
        continued = False
        while lines:
            top = sheet.height + _GAP if sheet.height else 0
            fitting = _lines_that_fit(lines, HEIGHT - top - _HEADING)
            if fitting or not sheet.height:
                heading = t("{title}, continued", title=title) if continued else title
                sheet.labels.append(Label(0, top + _HEADING / 2, heading, "heading"))
                sheet.place(_joined(lines[: max(fitting, 1)], wired=wired), 0, top + _HEADING)
                lines, continued = lines[max(fitting, 1) :], True
            if lines:
                yield sheet
                sheet = Piece()
    yield sheet


def _lines_that_fit(lines: Sequence[Piece], room: float) -> int:
    for count, line in enumerate(lines):
        room -= line.height + _GAP
        if room < 0:
            return count
    return len(lines)


class _Drafter:
    """Makes the pieces, and remembers where each group and assembly has been drawn."""

    def __init__(self, diagram: Diagram, single_points: Collection[str], t: Words) -> None:
        self._diagram, self._single_points, self._t = diagram, single_points, t
        self._drawn_under: dict[str, str] = {}
        self._put_off: deque[str] = deque()
        self._panel = ""

    def panels(self) -> Iterator[_Panel]:
        """The functions, each followed by what it put off."""
        t = self._t
        for function, members in self._diagram.functions.items():
            self._panel = function
            title = t("Function: {name}", name=function)
            if function == WHOLE_SYSTEM:
                title = t("The whole system")
            yield _Panel(title, self._lines(members, WIDTH, 0), wired=True)
            while self._put_off:
                self._panel = name = self._put_off.popleft()
                block = self._diagram.blocks[name]
                lines = self._lines(block.members, WIDTH, 0, wired=not _is_parallel(block))
                yield _Panel(_title(name, self._rule(block)), lines, not _is_parallel(block))

    def _lines(
        self, names: Sequence[str], width: float, depth: int, *, wired: bool = True
    ) -> list[Piece]:
        room = width - 2 * _GAP
        return _flowed([self._piece(name, room, depth) for name in names], room, wired=wired)

    def _piece(self, name: str, width: float, depth: int) -> Piece:
        block = self._diagram.blocks.get(name, _SINGLE)
        if block.kind == "unit":
            style: Literal["unit", "single point"] = "unit"
            if name in self._single_points:
                style = "single point"
            return _box(name, self._rule(block), style, stacked=block.quantity > 1)
        if name not in self._drawn_under:
            too_many = _is_parallel(block) and len(block.members) > _MOST_BRANCHES
            if (
                depth < _DEEPEST_FRAME
                and not too_many
                and (frame := self._frame(name, width, depth))
            ):
                return frame
            self._drawn_under[name] = name
            self._put_off.append(name)
        t, panel = self._t, self._drawn_under[name]
        where = t("drawn by itself") if panel == name else t("see {panel}", panel=panel)
        return _box(name, where, "elsewhere", stacked=block.quantity > 1)

    def _frame(self, name: str, width: float, depth: int) -> Piece | None:
        """A group or an assembly in full, unless that is too tall. Then nothing has been drawn."""
        block, before = self._diagram.blocks[name], (len(self._drawn_under), len(self._put_off))
        self._drawn_under[name] = self._panel
        if _is_parallel(block):
            room = width - 2 * _GAP - SHADOW
            inside = _parallel([self._piece(member, room, depth + 1) for member in block.members])
        else:
            inside = _joined(self._lines(block.members, width - SHADOW, depth + 1))
        if inside.height <= _TALLEST_FRAME:
            return _framed(inside, name, self._rule(block), stacked=block.quantity > 1)
        while len(self._drawn_under) > before[0]:
            self._drawn_under.popitem()
        while len(self._put_off) > before[1]:
            self._put_off.pop()
        return None

    def _rule(self, block: Block) -> str:
        t, count = self._t, len(block.members) if block.kind == "group" else block.quantity
        if block.need == 0:
            return t("{count}, not needed", count=count)
        if block.need == count:
            return t("all {count}", count=count) if block.quantity > 1 else ""
        rule = t("{need} of {count}", need=block.need, count=count)
        return t("{rule}, standby", rule=rule) if block.standby else rule


def _title(name: str, rule: str) -> str:
    return f"{name}: {rule}" if rule else name


def _is_parallel(block: Block) -> bool:
    return block.kind == "group" and block.need < len(block.members)


def _letters(text: str) -> int:
    """A text's width, in which a Hangul syllable counts as two letters."""
    return sum(2 if unicodedata.east_asian_width(letter) == "W" else 1 for letter in text)


def _wrapped(text: str, across: int) -> list[str]:
    """Lines that break after a space, a hyphen or a slash where they can."""
    lines = [""]
    for word in re.findall(r"[^\s/_-]*[\s/_-]|[^\s/_-]+", text):
        for part in [word] if _letters(word.rstrip()) <= across else word:
            if _letters((lines[-1] + part).rstrip()) > across:
                lines.append("")
            lines[-1] += part
    if len(lines) > _MOST_LINES:
        lines[_MOST_LINES - 2 : -1] = [lines[_MOST_LINES - 2][:-1] + "…"]
    return [line.strip() for line in lines if line.strip()]


def _box(
    name: str, rule: str, style: Literal["unit", "single point", "elsewhere"], *, stacked: bool
) -> Piece:
    names, rules = _wrapped(name, _LETTERS_ACROSS), _wrapped(rule, _LETTERS_ACROSS)
    lines = len(names) + len(rules)
    height = max(lines, 2) * _LINE + _PADDING
    piece = Piece(_BOX_WIDTH, height + SHADOW * stacked, height / 2, height / 2)
    piece.boxes.append(Box(0, 0, _BOX_WIDTH, height, style, stacked))
    for i, text in enumerate([*names, *rules]):
        y = height / 2 + (i - (lines - 1) / 2) * _LINE
        piece.labels.append(Label(_BOX_WIDTH / 2, y, text, "name" if i < len(names) else "rule"))
    return piece


def _flowed(pieces: Sequence[Piece], width: float, *, wired: bool) -> list[Piece]:
    """Pieces side by side, in as many lines as it takes."""
    lines: list[list[Piece]] = [[]]
    used = 0.0
    for piece in pieces:
        if lines[-1] and used + piece.width > width:
            lines.append([])
            used = 0
        lines[-1].append(piece)
        used += piece.width + _GAP
    return [_in_line(line, wired=wired) for line in lines]


def _in_line(pieces: Sequence[Piece], *, wired: bool) -> Piece:
    """Each piece's wire comes in level with where the last one's left."""
    tops, wire = [], 0.0
    for piece in pieces:
        tops.append(wire - piece.entry)
        wire = tops[-1] + piece.exit
    highest = min(tops)
    line = Piece(entry=-highest, exit=wire - highest)
    for piece, top in zip(pieces, tops, strict=True):
        x, y = line.width + _GAP if line.boxes else 0, top - highest
        if wired and x:
            line.wires.append([(x - _GAP, y + piece.entry), (x, y + piece.entry)])
        line.place(piece, x, y)
    return line


def _joined(lines: Sequence[Piece], *, wired: bool = True) -> Piece:
    """Lines one under another, with the wire led back from the end of each to the next."""
    whole = Piece(entry=lines[0].entry)
    right = max(line.width for line in lines) + 2 * _GAP
    wires, wire = [], [(0.0, lines[0].entry)]
    for line in lines:
        y = whole.height + _GAP if whole.boxes else 0
        if whole.boxes:
            (end, _), between = wire[0], y - _GAP / 2
            wire += [(end + _GAP / 2, whole.exit), (end + _GAP / 2, between), (_GAP / 2, between)]
            wire.append((_GAP / 2, y + line.entry))
        wires.append([*wire, (_GAP, y + line.entry)])
        whole.place(line, _GAP, y)
        whole.exit = y + line.exit
        wire = [(_GAP + line.width, whole.exit)]
    if wired:
        whole.wires += [*wires, [*wire, (right, whole.exit)]]
    whole.width = right
    return whole


def _parallel(branches: Sequence[Piece]) -> Piece:
    whole = Piece(entry=branches[0].entry, exit=branches[0].exit)
    right = max(branch.width for branch in branches) + 2 * _GAP
    left_bus, right_bus = _GAP / 2, right - _GAP / 2
    for branch in branches:
        y = whole.height + _PADDING if whole.boxes else 0
        entry, leaving = y + branch.entry, y + branch.exit
        whole.wires.append(
            [(0, whole.entry), (left_bus, whole.entry), (left_bus, entry), (_GAP, entry)]
        )
        whole.wires.append(
            [
                (_GAP + branch.width, leaving),
                (right_bus, leaving),
                (right_bus, whole.exit),
                (right, whole.exit),
            ]
        )
        whole.place(branch, _GAP, y)
    whole.width = right
    return whole


def _framed(inside: Piece, name: str, rule: str, *, stacked: bool) -> Piece:
    across = int(inside.width / _BOX_WIDTH * _LETTERS_ACROSS)
    title = [_title(name, rule)]
    if _letters(title[0]) > across:
        title = _wrapped(name, across) + _wrapped(rule, across)
    top = len(title) * _LINE + _PADDING
    height = top + inside.height + _PADDING
    piece = Piece(inside.width, height + SHADOW * stacked, top + inside.entry, top + inside.exit)
    piece.boxes.append(Box(0, 0, inside.width, height, "frame", stacked))
    for i, text in enumerate(title):
        piece.labels.append(Label(_PADDING, _PADDING / 2 + (i + 0.5) * _LINE, text, "frame"))
    piece.place(inside, 0, top)
    return piece
