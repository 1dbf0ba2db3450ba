"""Choosing rows by their labels: --only, --without, --by, and words that stand for 'ignore'."""

import itertools
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rambayes import checks, limits
from rambayes.errors import InputError, RambayesError, suggestion
from rambayes.language import say
from rambayes.readers.ledger import tell
from rambayes.readers.tables.grid import MERGED, text_of
from rambayes.readers.tables.headers import Heading
from rambayes.readers.tables.options import TableOptions
from rambayes.readers.tables.vocabulary import BLANKS, IGNORE, plain
from rambayes.results import listed, warning


class SplitError(RambayesError):
    """A table that is to be split was opened whole. A study goes on to read it label by label."""

    def __init__(self, header: str, labels: Sequence[str]) -> None:
        super().__init__(
            say(
                "A reader gives one table, so it cannot split by {header!r}. Use run_study, or "
                "read once with `only` for each of {labels}.",
                header=header,
                labels=listed(labels),
            )
        )
        self.header, self.labels = header, labels


class Selection:
    """Which rows the options choose.

    `kept_by` has the rows that each heading's options keep. `unlabelled` marks those that are left
    out only for having no label at all. A reader may know that some of them, such as the end of a
    test, hold for every label.
    """

    def __init__(self, label: str, rows: list[list[Any]], headings: Sequence[Heading]) -> None:
        self._label, self._rows, self._headings = label, rows, headings
        self.chosen: NDArray[np.bool_] = np.ones(len(rows), bool)
        self._excluded = np.zeros(len(rows), bool)
        self.kept_by: dict[Heading, NDArray[np.bool_]] = {}

    @property
    def unlabelled(self) -> NDArray[np.bool_]:
        """The rows left out only for having no label."""
        return ~self.chosen & ~self._excluded

    def apply(self, options: TableOptions, later: Sequence[Heading] = ()) -> TableOptions:
        """Choose the rows, or stop with the labels to split by.

        The options that go by one of the headings for `later` are returned instead.
        """
        positions = {heading.position for heading in later}
        held = {
            name
            for option, names in (("--only", options.only), ("--without", options.without))
            for name in names
            if self._heading(option, name).position in positions
        }
        is_split_later = options.by and self._heading("--by", options.by).position in positions
        for name, wanted in options.only.items():
            if name in held:
                continue
            labels = self._labels(heading := self._heading("--only", name))
            kept = self._among(labels, self._found(name, wanted, labels, required=True))
            self._keep(heading, kept)
            blanks = {label for label in set(labels) if plain(label) in BLANKS}
            self._excluded |= ~kept & ~self._among(labels, blanks)
        for name, unwanted in options.without.items():
            if name in held:
                continue
            labels = self._labels(heading := self._heading("--without", name))
            self._leave_out(heading, labels, self._found(name, unwanted, labels, required=False))
        if not self.chosen.any():
            raise InputError(say("{label}: the options leave no row.", label=self._label))
        if options.by and not is_split_later:
            raise self._split(self._heading("--by", options.by))
        return TableOptions(
            only={name: labels for name, labels in options.only.items() if name in held},
            without={name: labels for name, labels in options.without.items() if name in held},
            by=options.by,
        )

    def ignore(self, heading: Heading, words: Collection[str]) -> None:
        """Leave out the rows that have one of these words under a heading."""
        self._leave_out(heading, self._labels(heading), set(words))

    def _leave_out(self, heading: Heading, labels: list[str], unwanted: set[str]) -> None:
        dropped = self._among(labels, unwanted)
        self._keep(heading, ~dropped)
        self._excluded |= dropped

    def _keep(self, heading: Heading, kept: NDArray[np.bool_]) -> None:
        self.chosen &= kept
        self.kept_by[heading] = self.kept_by.get(heading, True) & kept

    def _heading(self, option: str, name: str) -> Heading:
        found = [h for h in self._headings if h.is_called(name) and h.column != IGNORE]
        found = found or [h for h in self._headings if h.is_called(name)]
        found = found or [h for h in self._headings if h.column == name]
        if not found:
            raise InputError(
                say(
                    "{label} has no header {name!r}, which {option} names. {hint}",
                    label=self._label,
                    name=name,
                    option=option,
                    hint=suggestion(name, (h.text for h in self._headings)),
                )
            )
        return found[0]

    def _labels(self, heading: Heading) -> list[str]:
        labels: list[str] = []
        texts: dict[Any, str] = {}
        for row in self._rows:
            if (cell := row[heading.position]) not in texts:
                texts[cell] = text_of(cell)
            labels.append(labels[-1] if cell is MERGED and labels else texts[cell])
        return labels

    @staticmethod
    def _among(labels: list[str], wanted: set[str]) -> NDArray[np.bool_]:
        wanted = {label.casefold() for label in wanted}
        return np.array([label.casefold() in wanted for label in labels], bool)

    def _found(
        self, name: str, given: str | tuple[str, ...], labels: list[str], *, required: bool
    ) -> set[str]:
        """The labels that an option gives. Commas part them, unless they are in a label."""
        present = {label.casefold(): label for label in dict.fromkeys(labels)}
        wanted: list[str] = []
        for text in map(text_of, (given,) if isinstance(given, str) else given):
            wanted += [text] if text.casefold() in present else map(text_of, text.split(","))
        for text in (text for text in wanted if text.casefold() not in present):
            sentence = say(
                "{label}: no row has {value!r} under {header!r}. {hint}",
                label=self._label,
                value=text,
                header=name,
                hint=suggestion(text, filter(None, present.values())),
            )
            if required:
                raise InputError(sentence)
            tell(warning("label-not-found", sentence))
        return set(wanted)

    def _split(self, heading: Heading) -> RambayesError:
        labels = list(itertools.compress(self._labels(heading), self.chosen))
        first = {label.casefold(): label for label in reversed(labels)}
        parts = [first[key] for key in dict.fromkeys(map(str.casefold, labels)) if key]
        if not parts:
            return InputError(
                say("{label}: {header!r} is empty.", label=self._label, header=heading.text)
            )
        count = say("The number of labels under {header!r}", header=heading.text)
        checks.within_limit(count, len(parts), limits.SPLITS)
        return SplitError(heading.text, parts)
