"""What stands around a table's data: units in a caption, a row or a column, and notes below."""

import re
import unicodedata
from collections.abc import Iterator
from typing import Any

from rambayes.errors import InputError
from rambayes.language import say
from rambayes.readers.tables import contents, numerals
from rambayes.readers.tables.grid import Grid, Measure, text_of
from rambayes.readers.tables.headers import Header, Heading
from rambayes.readers.tables.vocabulary import HOURS_IN, IGNORE, TALLIES, USAGE, plain
from rambayes.results import listed

_OTHER_UNITS = re.compile(r"fpmh|fits?|fmh|kg|t|lb|m|l|usd|krw|eur|percent|.{0,3}원|.+당")
_WITHIN_UNITS = {"per", "in", "x", "e", "k", "million", "thousand", "failures", "f", "백만", "천"}
_UNIT_HEADER = re.compile(r"(.*?)(?:units?|uom|unitofmeasure|unitoftime|단위)")
_NAME = re.compile(r"^[A-Z]$|\d|^[Uu]nit", re.ASCII)
"""As D, H-2 and Unit X are, though each has a unit in it."""
_CAPTION = re.compile(r"(?:단위|\bunits?) ?[:=] ?(.*)|\btimes? (?:are )?in (\w+)|^\((\w+)\)$")
_MENTION = re.compile(r"(?:\bin |\()(\w{2,}|[일분년주])\b")
_NOTE = re.compile(
    r"[※*#]|[(\[<]?(?:(?:notes?|nb|n\.b\.|remarks?|sources?|legend|주|비고|참고|출처|범례) ?\d*"
    r" ?(?:[:.)\]>]|$))"
)
_WORDS_OF_A_SENTENCE = 4
_LONGEST_NOTE = 50
_OF_ANY_KIND = ("value", "low", "high")
"""Columns whose numbers may be times, though they need not be."""
_ON_ONE_SCALE = {"low", "high", "entry", "time", "start", "end"}


def _tidy(cell: Any) -> str:
    return unicodedata.normalize("NFKC", text_of(cell)).casefold()


def _scales(text: str) -> bool:
    """Whether it is a unit of time or of use."""
    return plain(text) in HOURS_IN or (plain(text) in USAGE and plain(text) not in TALLIES)


def _is_unit(text: str) -> bool:
    """As 'days', '%', 'EA', '천원' and 'per 10^6 h' are."""
    words = set(re.findall(r"[^\W\d_]+|[%$€₩]", _tidy(text))) - _WITHIN_UNITS
    return bool(words) and all(
        _scales(word) or word in ("%", *TALLIES) or _OTHER_UNITS.fullmatch(word) for word in words
    )


def notes_start(grid: Grid, first: int) -> int:
    """The index of the first row of any notes that end a table, or else the number of rows.

    Notes open with a mark such as 'Note:', a sentence after an empty row, or a rule of dashes. Only
    a marked one may have a cell that is a number or a date, as when a comma splits it.
    """
    start = len(grid.rows)
    for i in range(start - 1, max(first, start - _LONGEST_NOTE), -1):
        texts = [text for cell in grid.rows[i] if (text := _tidy(cell))]
        if not texts:
            continue
        has_data = any(contents.are_numbers([text]) or contents.are_dates([text]) for text in texts)
        if has_data and not (_NOTE.match(texts[0]) and re.search(r"^※|: ?\w", texts[0])):
            break
        is_sentence = ":" in texts[0] or len(texts[0].split()) >= _WORDS_OF_A_SENTENCE
        stands_apart = not any(map(text_of, grid.rows[i - 1]))
        is_marked = _NOTE.match(texts[0]) and (texts[0][0] not in "*#" or " " in texts[0])
        signs = [stands_apart, is_sentence, len(texts) == 1]
        is_a_rule = not any(map(plain, texts)) and len(texts[0]) > 2
        if is_a_rule or all(signs) or (is_marked and any(signs)):
            start = i
    return start


class Units:
    """Gives `headings` the units that stand apart from them. `doubts` are for the user.

    `captions` are the lines above the header, as they were written.
    """

    def __init__(self, grid: Grid, header: Header) -> None:
        self._grid, self._row, self._shape = grid, header.row, header.shapes[0]
        self._headings = {heading.position: heading for heading in header.headings}
        self.doubts: list[str] = []
        self._take_row_below()
        self._take_row_above()
        self._take_columns()
        lines = (list(filter(None, map(text_of, row))) for row in grid.rows[: header.row])
        self.captions = [" ".join(texts) for texts in lines if 0 < len(texts) <= 2]
        for caption in self.captions:
            self._take_caption(_tidy(caption))

    @property
    def headings(self) -> list[Heading]:
        """Each with its unit. A column of units is set aside."""
        return list(self._headings.values())

    def _give(self, heading: Heading, unit: str) -> None:
        """Two units that differ are both kept, so that the column is refused."""
        unit, own = unit.strip("()[] "), heading.unit
        is_same = HOURS_IN.get(plain(own), plain(own)) == HOURS_IN.get(plain(unit), plain(unit))
        if not (own and (is_same or heading.mapped)):
            self._headings[heading.position] = heading._replace(unit=f"{own} {unit}".strip())

    def _beside(self, index: int) -> dict[Heading, str]:
        """What a row has for each heading. A header that is merged over it repeats there."""
        row = self._grid.rows[index]
        texts = {h: text_of(row[h.position]) for h in self.headings if h.position < len(row)}
        return {h: text for h, text in texts.items() if text.strip("-–()[] ") and text != h.text}

    def _is_measured(self, heading: Heading) -> bool:
        return heading.column in self._shape.names and not self._shape.holds_text(heading.column)

    def _take_row_below(self) -> None:
        rows = self._grid.rows
        filled = (i for i in range(self._row + 1, len(rows)) if any(map(text_of, rows[i])))
        if (index := next(filled, None)) is None:
            return
        texts = self._beside(index)
        for heading, text in texts.items():
            is_label = _UNIT_HEADER.fullmatch(plain(text)) or text[0] in "(["
            is_name = heading.column in self._shape.names and not self._is_measured(heading)
            is_data = contents.are_numbers([text]) or contents.are_dates([text])
            if (is_name and not is_label) or (is_data and not _scales(text)):
                return
        is_a_rule = all(set(text_of(cell)) <= set("-–") for cell in rows[index])
        telling = (text for h, text in texts.items() if self._is_measured(h) or "%" in text)
        if is_a_rule or any(_is_unit(text) and not text[0].isdigit() for text in telling):
            rows[index] = []
            for heading, text in texts.items():
                if not _UNIT_HEADER.fullmatch(plain(text)):
                    self._give(heading, text)

    def _take_row_above(self) -> None:
        for heading, text in self._beside(self._row - 1).items() if self._row else ():
            is_a_number = contents.are_numbers([text]) and not _scales(text)
            if self._is_measured(heading) and _is_unit(text) and not is_a_number:
                self._give(heading, text)

    def _sample(self, heading: Heading) -> list[str]:
        return contents.sample(self._grid.rows, self._row + 1, heading.position)

    def _bare_times(self) -> list[Heading]:
        """The columns that may hold times, and have no unit so far."""
        return [
            h
            for h in self.headings
            if self._is_measured(h)
            and (self._shape.holds_times(h.column or "") or h.column in _OF_ANY_KIND)
            and not h.unit
            and contents.are_numbers(self._sample(h)) | (h.column == "value")
        ]

    def _take_caption(self, caption: str) -> None:
        """'(단위: 일)' or 'Times in days' holds for every time that has no unit of its own."""
        stated = _CAPTION.search(caption)
        words = re.findall(r"\w+", "".join(stated.groups(""))) if stated else []
        units = [word for word in words if _scales(word) and (len(word) > 1 or word not in "sdy")]
        mentioned = [w for w in _MENTION.findall(caption) if _scales(w) and HOURS_IN.get(w) != 1]
        if len(units) == 1:
            for heading in self._bare_times():
                self._give(heading, units[0])
        elif (units or mentioned) and (bare := self._bare_times()):
            sentence = say(
                "{caption!r} stands above the table, but no unit was taken from it for {names}. "
                "Put the unit in each header.",
                caption=caption[:60],
                names=listed(repr(heading.text) for heading in bare),
            )
            self.doubts.append(sentence)

    def _unit_columns(self) -> Iterator[Heading]:
        """'Unit' may as well head the names of units, so its cells decide."""
        for heading in self.headings:
            if (
                heading.mapped
                or heading.column == "unit"
                or not _UNIT_HEADER.fullmatch(heading.word)
            ):
                continue
            rivals = sum(other.column == heading.column for other in self.headings)
            if heading.column in self._shape.required and rivals == 1:
                continue
            texts = set(self._sample(heading))
            if heading.column in self._shape.names:
                texts = {text for text in texts if not _NAME.search(text)}
            if any(map(_is_unit, texts)):
                yield heading

    def _take_columns(self) -> None:
        columns, left = list(self._unit_columns()), -1
        for column in columns:
            self._headings[column.position] = column._replace(column=IGNORE)
            targets = self._served_by(column, left, is_alone=len(columns) == 1)
            for target in targets:
                self._spread(column, target)
            left = column.position

    def _served_by(self, column: Heading, left: int, *, is_alone: bool) -> list[Heading]:
        """The column that its header names, or else the times on its left, or on its right."""
        units = set(self._sample(column))
        stem = _UNIT_HEADER.sub(r"\1", column.word)
        if named := [h for h in self.headings if self._is_measured(h) and h.word == stem]:
            return named
        if not any(_scales(unit.partition("/")[0]) or unit == "%" for unit in units):
            is_a_rate = any(_is_unit(unit) and plain(unit) not in TALLIES for unit in units)
            return [h for h in self.headings if h.column == "rate" and is_a_rate and not h.unit]
        times = self._bare_times()
        stated = {HOURS_IN.get(plain(h.unit)) for h in self.headings if self._is_measured(h)}
        if not times and any(stated) and {HOURS_IN.get(plain(u)) for u in units} - {None} - stated:
            text = say(
                "{header!r} gives other units than the headers do. Those of the headers were used.",
                header=column.text,
            )
            self.doubts.append(text)
        before = [h for h in times if left < h.position < column.position]
        served = times if is_alone else before or [h for h in times if h.position > left][:1]
        is_unsure = len(served) > 1 and not {h.column for h in served} <= _ON_ONE_SCALE
        if is_unsure and any(HOURS_IN.get(plain(unit)) != 1 for unit in units):
            names = listed(repr(heading.text) for heading in served)
            if before and len(before) < len(served):
                raise InputError(
                    say(
                        "{header!r} may give the unit of one of {names}, or of all. Give each its "
                        "own unit, in its header or in a column beside it.",
                        header=column.text,
                        names=names,
                    )
                )
            sentence = say(
                "{header!r} was taken as the unit of all of {names}. If one has another unit, put "
                "that in its header.",
                header=column.text,
                names=names,
            )
            self.doubts.append(sentence)
        return served

    def _spread(self, column: Heading, target: Heading) -> None:
        """One unit for all rows joins the header. Otherwise each cell is given its own."""
        self._headings[target.position] = target = target._replace(beside=column.text)
        width = max(column.position, target.position)
        rows = [row for row in self._grid.rows[self._row + 1 :] if len(row) > width]
        units = {row[column.position] for row in rows if row[target.position] != ""}
        if len(units) == 1 and target.column != "value":
            self._give(target, text_of(units.pop()))
            return
        for row in rows:
            cell, unit = row[target.position], _tidy(row[column.position]).strip("-–()[] ")
            if target.column == "value":  # such a column also holds counts of crews, and names
                unit = re.split("/| per ", unit)[0].strip()
                unit = unit if _scales(unit) or unit == "%" else ""
            numeral = numerals.parse(cell, ".") or numerals.parse(cell, ",")
            if unit and numeral and not numeral.unit:
                is_typed = not isinstance(cell, str) and numerals.is_unit(unit)
                row[target.position] = Measure(cell, unit) if is_typed else f"{cell} {unit}"
