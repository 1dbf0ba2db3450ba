"""The two languages, and numbers rounded for reading."""

import math
import re
from dataclasses import dataclass

from rambayes import checks
from rambayes.advice import Face
from rambayes.language import Language, in_language, say, say_within

_CONTROLS = re.compile(
    "[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)


@dataclass(frozen=True)
class Words:
    """Gives messages in one language, with their advice as one face of the product takes it."""

    lang: Language
    face: Face = "command"

    def __post_init__(self) -> None:
        checks.one_of("lang", self.lang, ("en", "ko"))

    def __call__(self, template: str, /, **values: object) -> str:
        """A message in this language."""
        return self.of(say(template, **values))

    def within(self, context: str, template: str, /, **values: object) -> str:
        """A message whose English needs another translation in this context."""
        return self.of(say_within(context, template, **values))

    def of(self, text: str) -> str:
        """A text that is already made, in this language."""
        return in_language(text, self.lang, self.face)

    def span(self, low: str, high: str) -> str:
        """A range of two values that are already rounded."""
        return self.of(say("{low} to {high}", low=low, high=high))


def printable(text: str) -> str:
    """Text without the control characters that could command a terminal or break a file."""
    return _CONTROLS.sub("?", text)


def width(text: str) -> int:
    """Roughly the room that a text takes, in Latin characters. Hangul takes two."""
    return len(text) + sum(not character.isascii() for character in text)


def given(value: float) -> str:
    """An input or a count, with all its digits."""
    return f"{value:,.13g}"


def given_percent(share: float) -> str:
    """An input that is a share, with all its digits."""
    return f"{100 * share:.12g}%"


def number(value: float, digits: int = 3) -> str:
    """A value to so many significant digits, or to the unit if it has more before the point."""
    if not math.isfinite(value):
        return "∞" if value > 0 else "-∞"
    if value == 0:
        return "0"
    if 0.9 < value < 1:
        return f"{value:.{max(digits, _places_short_of_one(value))}f}"
    if not 1e-4 <= abs(value) < 1e12:
        return f"{value:.{digits - 1}e}"
    return f"{value:,.{max(0, digits - 1 - math.floor(math.log10(abs(value))))}f}"


def _places_short_of_one(share: float) -> int:
    """Enough decimals for two digits of what a share lacks of 1, since that is what matters."""
    return min(1 - math.floor(math.log10(1 - share) + 1e-9), 10) if share < 1 - 1e-12 else 0


def rounded_down(value: float) -> str:
    """A value that has been shown, such as an MTBF or a shelf life, so never rounded up."""
    if not 0 < value < math.inf:
        return number(value)
    step = 10.0 ** min(0, math.floor(math.log10(value)) - 2)
    return number(math.floor(value / step + 1e-9) * step)


def gap(more: float, less: float) -> float:
    """The difference of two values as they are shown, where that is to the unit, so it adds up."""
    shown = round(more) - round(less)
    return shown if min(abs(more), abs(less), abs(shown)) >= 100 else more - less


def precise(value: float) -> str:
    """A value to five significant digits."""
    return number(value, 5)


def percent(share: float, decimals: int = 1, against: float | None = None) -> str:
    """A share, never rounded to 0%, to 100%, or onto the value that it is judged `against`."""
    if share <= 0 or share >= 1 - 1e-15:
        return f"{share:.0%}"
    decimals = max(decimals, _places_short_of_one(share) - 2)
    marks = [0, 1, *([] if against in (None, share) else [against])]
    for places in range(decimals, 9):
        if all(round(100 * share, places) != round(100 * (mark or 0), places) for mark in marks):
            return f"{share:.{places}%}"
    return "<0.0001%" if share < 1e-6 else ">99.9999%" if share > 1 - 1e-6 else f"{share:.1%}"


def chance(share: float, against: float | None = None) -> str:
    """A probability, whose far tails are of no interest."""
    share = round(share, 12)
    if 0 < min(share, 1 - share) < 5e-4 and not (against and against > 0.999):
        return "<0.1%" if share < 0.5 else ">99.9%"
    return percent(share, 1, against)


def likely(share: float | None, against: float | None = None) -> str:
    """A posterior probability, which is never certain even if every draw agrees."""
    return chance(min(max(share or 0, 1e-6), 1 - 1e-6), against)


def fine_percent(share: float) -> str:
    """An availability."""
    return percent(share, 2)
