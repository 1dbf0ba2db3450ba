"""The account of how a table was read, which goes with every answer from it."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from rambayes.language import Text, in_language, say
from rambayes.readers.tables import numerals
from rambayes.readers.tables.grid import Missing, text_of
from rambayes.readers.tables.headers import Heading
from rambayes.readers.tables.shapes import Shape, korean_among
from rambayes.readers.tables.vocabulary import plain
from rambayes.readings import ColumnReading, WordReading

_MOST_WORDS = 100
_SAMPLE = 300
_DEFAULT_UNITS = {"hours": "hours", "percent": "%"}


class Account:
    """What a table's getters made of each column, noted as they go.

    `kinds` has the kinds of number that a column was read as. `words` counts the rows by their word
    and its meaning. `roles` and `units` replace what the shape and the header would say.
    """

    def __init__(self, shape: Shape) -> None:
        self._shape = shape
        self.kinds: dict[str, set[str]] = defaultdict(set)
        self.words: dict[str, Counter[tuple[str, str]]] = defaultdict(Counter)
        self.roles: dict[str, str] = {}
        self.units: dict[str, str] = {}

    def count(self, column: str, cells: Counter[Any], meanings: Mapping[Any, str]) -> None:
        """Note what a column's cells meant, in place of any earlier reading of them."""
        words = self.words[column]
        words.clear()
        for cell, rows in cells.items():
            if text_of(cell) or meanings[cell] in self._shape.words(column):
                words[text_of(cell), meanings[cell]] += rows

    def count_empty(self, column: str, cells: Sequence[Missing], meaning: str) -> None:
        """Note what was made of cells that have no value of their own."""
        self.words[column].update((cell.written, meaning) for cell in cells)

    def of(self, column: str, heading: Heading, rows: Sequence[list[Any]]) -> ColumnReading:
        """How one column was read."""
        unit, assumed = self._unit(column, heading, rows)
        meaning = self.roles.get(column) or self._meaning(column, heading)
        return ColumnReading(
            header=" + ".join(filter(None, [heading.text * (not heading.filled), heading.beside])),
            column=column,
            meaning=str(meaning),
            korean=in_language(meaning, "ko"),
            unit=unit,
            assumed=assumed,
            words=tuple(self._words(column)),
        )

    def _meaning(self, column: str, heading: Heading) -> str:
        """Our name may mean little to one who used another, so it is then explained."""
        if column not in self._shape.names:
            return say("a label")
        name, about = self._shape.korean(column), self._shape.column(column).about
        if heading.word == plain(column) or not about:
            return Text(column, name)
        return Text(column, name) + ": " + about

    def _unit(self, column: str, heading: Heading, rows: Sequence[list[Any]]) -> tuple[str, bool]:
        """The header's unit and the cells' own, and whether ours stands for any that has none."""
        if column in self.units or self._shape.holds_text(column):
            return self.units.get(column, ""), False
        cells = (row[heading.position] for row in rows[:: max(1, len(rows) // _SAMPLE)])
        parsed = (numerals.parse(cell, ".") or numerals.parse(cell, ",") for cell in cells)
        own = dict.fromkeys(numeral.unit for numeral in parsed if numeral)
        default = next((_DEFAULT_UNITS[k] for k in self.kinds[column] if k in _DEFAULT_UNITS), "")
        units = dict.fromkeys(unit or heading.unit or default for unit in own)
        return ", ".join(filter(None, units)), bool(default and "" in own and not heading.unit)

    def _words(self, column: str) -> Iterator[WordReading]:
        synonyms = self._shape.words(column)
        for (word, meaning), rows in self.words[column].most_common(_MOST_WORDS):
            korean = korean_among(synonyms.get(meaning, "")) or in_language(meaning, "ko")
            yield WordReading(word, str(meaning), korean, rows)
