"""The layouts that a kind of table may have, and what each of their columns means."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import Literal, NamedTuple

from rambayes.language import say
from rambayes.readers.decoding import HANGUL
from rambayes.readers.tables import vocabulary


class Column(NamedTuple):
    """What a column is for, in one line, and what users call it besides the shared vocabulary.

    `synonyms` and `guesses` are lists with commas. A guess stands for the column only where no
    other header does, and the cells suit it. A column that `holds` words has them in `words`, each
    with its synonyms. A `moment` is a date or a time. Each list in `gives_way` has synonyms that
    yield to any other header for the column, and to those of the lists before it.

    Yes and 1 mean nothing alone. For a column of two opposite words, `yes_means` has the headers
    under which Yes is each; they are synonyms too. Choosing by a column that `sorts_failures`
    leaves out no row: see `Table.failures_chosen`. The first Korean synonym heads Korean templates.
    """

    about: str
    holds: Literal["text", "words", "number", "count", "share", "hours", "moment"] = "number"
    synonyms: str = ""
    guesses: str = ""
    words: Mapping[str, str] = MappingProxyType({})
    gives_way: tuple[str, ...] = ()
    yes_means: Mapping[str, str] = MappingProxyType({})
    sorts_failures: bool = False


class Shape(NamedTuple):
    """One layout. A `fallback` gives way to any other that the same header fits.

    One that `keeps_all_rows` is also given the rows that the options leave out, since they show
    which systems there were, and when.
    """

    name: str
    required: tuple[str, ...]
    optional: tuple[str, ...] = ()
    columns: Mapping[str, Column] = MappingProxyType({})
    fallback: bool = False
    keeps_all_rows: bool = False

    @property
    def names(self) -> tuple[str, ...]:
        """All its columns."""
        return (*self.required, *self.optional)

    def column(self, name: str) -> Column:
        """What is known of a column, which for one that a reader adopts may be nothing."""
        return self.columns.get(name) or Column("")

    def synonyms(self, column: str) -> str:
        """A column's own synonyms, and then the shared ones."""
        shared = vocabulary.COLUMNS.get(column) or vocabulary.ELEMENTS.get(column, "")
        return f"{self.column(column).synonyms}, {shared}"

    def korean(self, column: str) -> str:
        """A column's name in Korean, if it has one. A guess serves unless it names another."""
        own, taken = self.column(column), vocabulary.lookup(vocabulary.COLUMNS)
        guesses = (word for word in own.guesses.split(",") if vocabulary.plain(word) not in taken)
        return korean_among(self.synonyms(column), *own.yes_means.values(), *guesses) or column

    def words(self, column: str) -> Mapping[str, str]:
        """The words that a column may hold, if it holds words."""
        return self.column(column).words

    def holds_counts(self, column: str) -> bool:
        """Whether a column holds whole numbers."""
        return self.column(column).holds == "count"

    def holds_times(self, column: str) -> bool:
        """Whether a column holds lengths of time, or moments."""
        return self.column(column).holds in ("hours", "moment")

    def holds_text(self, column: str) -> bool:
        """Whether a column holds names or words."""
        return self.column(column).holds in ("text", "words")


def korean_among(*lists: str) -> str:
    """The first Korean word in these lists with commas, or ''."""
    return next((word.strip() for word in ",".join(lists).split(",") if HANGUL.search(word)), "")


SYSTEM = Column(
    say("The name of the machine, vehicle or ship."),
    "text",
    guesses="asset, asset id, asset name, asset no, asset number, asset tag, tag, equipment id, "
    "equipment name, equipment no, equipment number, machine id, machine name, machine no, unit "
    "id, unit no, unit number, vehicle id, vehicle no, serial no, sn, tail number, hull, hull "
    "number, aircraft, engine, truck, car, bus, pump, turbine, server, host, device, id, 설비, "
    "설비명, 설비번호, 설비코드, 장비번호, 장비코드, 자산, 자산번호, 관리번호, 차량, 차량번호, "
    "기체번호, 일련번호",
    gives_way=("equipment, 장비, 장비명",),
)
FAILURES = Column(say("The number of failures in this row alone."), "count")
TRIALS = Column(say("The number of trials in this row alone."), "count")
