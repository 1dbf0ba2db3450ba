"""English and Korean. The code holds the English, and `locale/ko.po` its translation."""

from __future__ import annotations

import gettext
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Literal, TypeAlias

from rambayes.advice import Advice, Face, advice_in, worded
from rambayes.locale.particles import with_fitting_particles

Language: TypeAlias = Literal["en", "ko"]

CATALOGUE = Path(__file__).parent / "locale" / "ko.mo"


class Text(str):
    """An English string that also knows its Korean, and the options that it advises.

    Errors and notices are made before the language of their reader is known, so they carry both.
    `+` and `joined` keep both. An f-string, or any other string method, keeps only the English.
    """

    korean: str
    advice: tuple[Advice, ...]

    def __new__(
        cls, english: str, korean: str | None = None, advice: Iterable[Advice] = ()
    ) -> Text:
        text = super().__new__(cls, english)
        text.korean = english if korean is None else korean
        text.advice = tuple(dict.fromkeys(advice))
        return text

    def worded(self, face: Face) -> Text:
        """The same, with its advice as a study's keys or as Python's keywords."""
        english, korean = (worded(text, self.advice, face) for text in (str(self), self.korean))
        return Text(english, korean, self.advice)

    def __add__(self, other: str) -> Text:
        return joined("", [self, other])

    def __radd__(self, other: str) -> Text:
        return joined("", [other, self])


@cache
def _catalogue() -> gettext.NullTranslations:
    if not CATALOGUE.exists():
        raise ImportError(
            "The Korean catalogue has not been compiled, as happens after a `git pull` from an "
            "earlier release. Install the package again, with `pip install -e .`"
        )
    with CATALOGUE.open("rb") as file:
        return gettext.GNUTranslations(file)


def say(template: str, /, **values: object) -> Text:
    """A message, with its {placeholders} filled in as by `str.format`.

    The template must be written out in the call, where the catalogue's tool can find it.
    """
    return _filled(template, _catalogue().gettext(template), values)


def say_within(context: str, template: str, /, **values: object) -> Text:
    """The same, for English words that need another translation in this `context`."""
    return _filled(template, _catalogue().pgettext(context, template), values)


def looked_up(context: str | None, english: str) -> Text:
    """A text with no placeholders, such as an option's help, that is not written out in a call.

    The catalogue's tool has to be told of it.
    """
    found = _catalogue().pgettext(context, english) if context else _catalogue().gettext(english)
    return Text(english, found if english else "")


def _filled(english: str, korean: str, values: dict[str, object]) -> Text:
    translated = {name: v.korean if isinstance(v, Text) else v for name, v in values.items()}
    return Text(
        english.format(**values),
        with_fitting_particles(korean.format(**translated)),
        [*advice_in(english, values), *_advice_of(values.values())],
    )


def _advice_of(parts: Iterable[object]) -> list[Advice]:
    return [advice for part in parts if isinstance(part, Text) for advice in part.advice]


def joined(separator: str, parts: Iterable[str]) -> Text:
    """`separator.join(parts)` in each language."""
    texts = list(parts)
    korean = in_language(separator, "ko").join(in_language(text, "ko") for text in texts)
    return Text(str.join(separator, texts), korean, _advice_of(texts))


def in_language(text: str, lang: Language, face: Face = "command") -> str:
    """A text as a plain string. One that is not a `Text`, such as a name, is the same in both."""
    if not isinstance(text, Text):
        return str(text)
    return worded(text.korean if lang == "ko" else str(text), text.advice, face)


def plural(count: float, noun: str) -> Text:
    """'1 trial' or '2 trials'. In Korean it is the bare number, and the sentence adds a counter."""
    ending = "" if count == 1 else "es" if noun.endswith("s") else "s"
    return Text(f"{count:,.13g} {noun}{ending}", f"{count:,.13g}")
