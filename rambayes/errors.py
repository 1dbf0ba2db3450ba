"""The errors that rambayes raises on purpose."""

import difflib
from collections.abc import Iterable

from rambayes.advice import Advice
from rambayes.language import Text, joined, say

_FAULTS_SHOWN = 20
_CHOICES_SHOWN = 12


class RambayesError(Exception):
    """The base of every error that rambayes raises on purpose."""

    @property
    def text(self) -> Text:
        """The message in both languages."""
        return joined(" ", self.args)

    @property
    def advice(self) -> tuple[Advice, ...]:
        """The options that the message advises."""
        return self.text.advice

    def __str__(self) -> str:
        return str(self.text.worded("python"))


class InputError(RambayesError, ValueError):
    """An input cannot be used. `faults` holds one sentence for each cause."""

    def __init__(self, *faults: str) -> None:
        super().__init__(*faults)
        self.faults = faults

    @property
    def text(self) -> Text:
        """The message in both languages."""
        if len(self.faults) == 1:
            return joined("", self.faults)
        lines = ["- " + fault for fault in self.faults[:_FAULTS_SHOWN]]
        if len(self.faults) > _FAULTS_SHOWN:
            lines.append(say("... and {count:,} more", count=len(self.faults) - _FAULTS_SHOWN))
        return joined("\n", [say("{count:,} problems:", count=len(self.faults)), *lines])


class InputWarning(UserWarning):
    """An input was read, but part of it was set aside or adjusted."""


def refuse(faults: Iterable[str]) -> None:
    """Raise all the faults at once, if there are any."""
    if found := tuple(faults):
        raise InputError(*found)


def suggestion(name: str, known: Iterable[str]) -> Text:
    """A sentence that offers the closest known name, or else the first few."""
    choices = {choice.casefold(): choice for choice in known}
    if close := difflib.get_close_matches(name.casefold(), choices, n=1):
        return say("Did you mean {name!r}?", name=choices[close[0]])
    shown = list(choices.values())
    if len(shown) > _CHOICES_SHOWN:
        shown[_CHOICES_SHOWN:] = ["..."]
    return say("Choose from: {names}.", names=", ".join(shown) or say("(none)"))
