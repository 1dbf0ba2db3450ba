"""Which heading stands for each column, by the header and then by the cells."""

import difflib
from collections.abc import Callable, Iterator

from rambayes.errors import InputError, refuse
from rambayes.language import joined, say
from rambayes.readers.tables import contents, vocabulary
from rambayes.readers.tables.headers import MISSPELT, Header, Heading, meaning_of_yes
from rambayes.readers.tables.shapes import Shape
from rambayes.readers.tables.vocabulary import IGNORE, plain
from rambayes.readers.tables.words import Glossary
from rambayes.results import listed

_NO_SLIPS = {"subsystem", "subsystems", "country", "county", "account", "amount", "height"}
_NO_SLIPS |= {"model", "models", "module", "modem", "node", "code", "stage", "patent", "party"}
"""Words of their own, though they look like one of our columns."""
_URGENCY = ("priority", "urgency", "severity", "우선순위", "긴급도", "중요도")
"""Under these, Emergency and Routine say how soon, and not what kind of work."""


class Roles:
    """`chosen` has each column's heading, and `others` the headings that are left."""

    def __init__(
        self, header: Header, glossary: Glossary, sample: Callable[[Heading], list[str]]
    ) -> None:
        _refuse_rival_shapes(header.shapes)
        self._shape, self._glossary, self._sample = header.shapes[0], glossary, sample
        self.headings = [self._checked(heading) for heading in header.headings]
        self.chosen: dict[str, Heading] = {}
        refuse([fault for column in self._shape.names for fault in self._choose(column)])
        self.others = [
            h for h in self.headings if h not in self.chosen.values() and h.column != IGNORE
        ]
        refuse(self._misspelt())

    def _checked(self, heading: Heading) -> Heading:
        """Withdraw the guess of an optional column if its cells do not bear it out."""
        if not heading.guessed or heading.column not in self._shape.optional:
            return heading
        texts = self._sample(heading)
        if words := self._shape.words(heading.column):
            answers_the_header = "yes" in words and self._glossary.knows_all(texts, words)
            holds = answers_the_header or self._glossary.tells_of(texts, words)
        elif self._shape.holds_text(heading.column):
            holds = heading.word not in vocabulary.ROW_LABELS or len(set(texts)) < len(texts)
        elif self._shape.holds_counts(heading.column):
            holds = contents.are_numbers(texts) and not contents.are_row_numbers(texts)
        else:
            holds = contents.are_numbers(texts) or contents.are_dates(texts)
        return heading if holds and texts else heading._replace(column=None)

    def _choose(self, column: str) -> Iterator[str]:
        """The user's choice comes first, then our own name, then a header that says what Yes is."""
        own = self._shape.column(column)
        rivals = [h for h in self.headings if h.column == column]
        exact = [h for h in rivals if h.word == plain(column)]
        directed = [h for h in rivals if meaning_of_yes(h, own)]
        rivals = [h for h in rivals if h.mapped] or exact or directed or rivals
        for words in reversed(own.gives_way):
            rivals = [h for h in rivals if h.word not in map(plain, words.split(","))] or rivals
        if len(rivals) > 1 and (column in self._shape.required or not rivals[0].guessed):
            yield _which_of(rivals, column)
        elif rivals:
            self.chosen[column] = rivals[0]

    def _misspelt(self) -> Iterator[str]:
        """An optional column with a slip in its name would otherwise fall back to its default."""
        names = {plain(c): c for c in self._shape.optional if c not in self.chosen}
        for heading in self.others:
            close = difflib.get_close_matches(heading.word, names, n=1, cutoff=MISSPELT)
            if heading.column is None and close and heading.word not in _NO_SLIPS:
                yield say(
                    "there is no column {text!r}. Did you mean {name!r}? If so, correct it or add "
                    '--columns "HEADER={name}". If not, add --columns "HEADER=ignore".',
                    text=heading.text,
                    name=names[close[0]],
                )

    def settle_by_words(self) -> None:
        """Let words that say what they mean show which column holds them."""
        for column in self._shape.names:
            if self._shape.words(column) and column in self.chosen:
                self._mend(column)
            elif self._shape.words(column) and column in self._shape.optional:
                self._find(column)

    def _tells_of(self, heading: Heading, column: str) -> bool:
        return self._glossary.tells_of(self._sample(heading), self._shape.words(column))

    def _mend(self, column: str) -> None:
        """Where 'Status' holds Open and Closed, and 'Type' holds our words, read the second."""
        heading, own = self.chosen[column], self._shape.column(column)
        is_sure = heading.mapped or heading.word == column or meaning_of_yes(heading, own)
        if is_sure or self._tells_of(heading, column):
            return
        guesses = vocabulary.lookup({column: own.guesses})
        if better := [h for h in self.others if h.word in guesses and self._tells_of(h, column)]:
            self.others[self.others.index(better[0])] = heading
            self.chosen[column] = better[0]._replace(column=column)

    def _find(self, column: str) -> None:
        """An unread column that holds nothing but an absent column's words is that column."""
        words = self._shape.words(column)
        found = [
            heading
            for heading in self.others
            if not heading.word.endswith(_URGENCY)
            and self._tells_of(heading, column)
            and self._glossary.knows_all(self._sample(heading), words)
        ]
        if not found:
            return
        absent = (c for c in self._shape.optional if c not in self.chosen)
        if len(alike := [c for c in absent if self._shape.words(c) == words]) > 1:
            raise InputError(
                say(
                    "{header!r} could be the column {columns}. Say which with --columns "
                    '"{header}=COLUMN".',
                    header=found[0].text,
                    columns=joined(say(" or "), alike),
                )
            )
        meanings = {tuple(self._glossary.meaning(t, words) for t in self._sample(h)) for h in found}
        if len(meanings) > 1:
            raise InputError(_which_of(found, column))
        self.others.remove(found[0])
        self.chosen[column] = found[0]._replace(column=column)


def _which_of(rivals: list[Heading], column: str) -> str:
    names = listed(repr(heading.text) for heading in rivals)
    if len({plain(heading.text) for heading in rivals}) == 1:
        return say("the headers {names} are the same. Rename or remove one.", names=names)
    return say(
        'each of {names} could be the column {column}. Say which with --columns "HEADER={column}".',
        names=names,
        column=column,
    )


def _refuse_rival_shapes(shapes: list[Shape]) -> None:
    if len(shapes) > 1:
        layouts = (f"{shape.name} ({', '.join(shape.required)})" for shape in shapes)
        raise InputError(
            say(
                "this can be read as {layouts}. Choose by naming a column that only one of them "
                'has, with --columns "HEADER=COLUMN".',
                layouts=joined(say(" and as "), layouts),
            )
        )
