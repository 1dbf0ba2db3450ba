"""What the words in cells stand for: by our synonyms, or by the user's own --values."""

import difflib
import re
from collections.abc import Iterable, Mapping, Sequence
from functools import cache

from rambayes.errors import suggestion
from rambayes.language import say
from rambayes.readers.tables import vocabulary
from rambayes.readers.tables.flags import answers
from rambayes.readers.tables.grid import text_of
from rambayes.readers.tables.headers import Heading, meaning_of_yes
from rambayes.readers.tables.shapes import Column, Shape
from rambayes.readers.tables.vocabulary import IGNORE, plain
from rambayes.results import listed

_ANY_OTHER = "*"
_VAGUE = ("left", "right", "ok", "other")
"""Words of ours that a column about anything else may hold as well."""
_LEGEND = re.compile(r"([^\s=:,;/()\[\]]+) ?[=:] ?([^=:,;/()\[\]]+?)(?=[,;/)\]]|$| \S+ ?[=:])")
_OUR_WORDS = (
    {"event": "start, end, service, overhaul, suspension"},
    vocabulary.OUTCOMES,
    vocabulary.ELEMENTS,
    vocabulary.DISTRIBUTIONS,
)


class Glossary:
    """The user's words, in any case, and ours for each. A * stands for any that is not known."""

    def __init__(self, values: Mapping[str, str]) -> None:
        self._ours = {text_of(theirs).casefold(): ours for theirs, ours in values.items()}
        self.ignored = [theirs for theirs, ours in self._ours.items() if plain(ours) == IGNORE]

    def has(self, text: str) -> bool:
        """Whether the user said what this stands for."""
        return text.casefold() in self._ours

    def meaning(self, text: str, words: Mapping[str, str]) -> str:
        """The one of our `words` that a text stands for, or '' if none."""
        known = _lookup(tuple(words.items()))
        if self.has(text):
            return _looked_up(self._ours[text.casefold()], known)
        return _looked_up(text, known) or _looked_up(self._ours.get(_ANY_OTHER, ""), known)

    def knows_all(self, texts: Iterable[str], words: Mapping[str, str]) -> bool:
        """Whether every text stands for one of our words, or was named by the user."""
        return all(self.has(text) or self.meaning(text, words) for text in set(texts))

    def tells_of(self, texts: Iterable[str], words: Mapping[str, str]) -> bool:
        """Whether any text is plainly one of our words. Yes, 1 or a letter could be anything."""
        distinct = set(texts)
        vague = {t for t in distinct if len(plain(t)) < 2 or plain(t) in _VAGUE}
        vague |= answers(distinct).keys()
        return any(self.meaning(t, words) for t in distinct if t not in vague or self.has(t))

    def meanings(
        self, texts: Iterable[str], words: Mapping[str, str], heading: Heading, column: Column
    ) -> dict[str, str]:
        """What each text under a heading stands for, or '' where nothing says.

        The user's word counts most, then a legend in the header, then what the header makes of Yes.
        """
        found = {text: self.meaning(text, words) for text in texts}
        flags, legend = answers(found), _legend(heading.text, found, words)
        yes = meaning_of_yes(heading, column)
        for text in legend.keys() & flags.keys() if column.yes_means else ():
            yes = legend[text] if flags[text] else _opposite(legend[text], column)
        by_flag = {True: yes or "", False: _opposite(yes, column) if yes else ""}
        for text in (text for text in found if not self.has(text)):
            if text in legend:
                found[text] = legend[text]
            elif text in flags and column.yes_means:
                found[text] = by_flag[flags[text]]
            elif text in flags and _is_contradicted(flags, legend, words, heading):
                found[text] = ""
        for text in filter(self.has, found) if column.yes_means else ():
            for flag in answers([self._ours[text.casefold()]]).values():  # as in 'Broken=1'
                found[text] = by_flag[flag]
        return found

    def of_names(self, shape: Shape) -> dict[str, str]:
        """The pairs that are for names and numbers. 'A=CM' must not rename a system A."""
        lists = (*_OUR_WORDS, *map(shape.words, shape.names), {IGNORE: ""})
        codes = {word for words in lists for word in vocabulary.lookup(words) if len(word) > 1}
        return {
            theirs: ours
            for theirs, ours in self._ours.items()
            if plain(ours) not in codes and not theirs.isdigit()
        }

    def problem(self, unknown: Sequence[str], words: Mapping[str, str]) -> str:
        """What to say of the first of a column's unknown words, on behalf of them all."""
        if not unknown:
            return ""
        if ours := self._ours.get(unknown[0].casefold(), self._ours.get(_ANY_OTHER)):
            hint = suggestion(ours, words)
            return say("is {ours!r} by --values, which is not known. {hint}", ours=ours, hint=hint)
        close = difflib.get_close_matches(unknown[0].casefold(), words, n=1, cutoff=0.8)
        if close and len(unknown) == 1:
            return say("is not known. {hint}", hint=suggestion(unknown[0], close))
        others = say(", nor is {words}", words=listed(map(repr, unknown[1:]), 10))
        return say(
            "is not known{others}. Say which of {words} each word stands for, as in --values "
            '"{theirs}=MEANING"',
            others=others if unknown[1:] else "",
            words=", ".join(words),
            theirs=unknown[0],
        )


def _opposite(word: str, column: Column) -> str:
    return next(other for other in column.yes_means if other != word)


def _legend(header: str, texts: Iterable[str], words: Mapping[str, str]) -> dict[str, str]:
    """What a header such as 'Status (1=failed, 0=running)' says of its cells' texts."""
    known, codes = _lookup(tuple(words.items())), {text.casefold(): text for text in texts}
    pairs = [pair for a, b in _LEGEND.findall(header.casefold()) for pair in ((b, a), (a, b))]
    said = {codes[a]: _looked_up(b, known) for a, b in pairs if a in codes and not answers([b])}
    return {text: word for text, word in said.items() if word}


def _is_contradicted(
    flags: Mapping[str, bool],
    legend: Mapping[str, str],
    words: Mapping[str, str],
    heading: Heading,
) -> bool:
    """Whether the header runs against the usual codes: under 'Failed', 1 is no success."""
    known = _lookup(tuple(words.items()))
    if legend:
        return any(_looked_up(code, known) != legend[code] for code in legend.keys() & flags.keys())
    usual_no = _looked_up("0", known)
    return bool(usual_no) and known.get(heading.word) == usual_no


@cache
def _lookup(words: tuple[tuple[str, str], ...]) -> dict[str, str]:
    return vocabulary.lookup(dict(words))


def _looked_up(text: str, known: Mapping[str, str]) -> str:
    """Takes 1.0 for 1, -1 for 'minus 1', and '고장(CM)' but not 'repair (planned)'."""
    text = re.sub(r"^([01])[.,]0+$", r"\1", text.lstrip("+"))
    text = re.sub(r"^[-−](\d)(?:[.,]0+)?$", r"minus \1", text)
    if re.search(r"\d[.,]\d", text):
        return ""
    parts = (plain(part) for part in (text, *re.split(r"[()]", text)))
    found = [known[part] for part in parts if part and part in known]
    return found[0] if len(set(found)) == 1 else ""
