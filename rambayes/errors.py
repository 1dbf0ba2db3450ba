"""The errors that rambayes raises on purpose."""

import difflib
from collections.abc import Iterable

_FAULTS_SHOWN = 20


class RambayesError(Exception):
    """The base of every error that rambayes raises on purpose."""


class InputError(RambayesError, ValueError):
    """An input cannot be used. `faults` holds one sentence for each cause."""

    def __init__(self, *faults: str) -> None:
        super().__init__(*faults)
        self.faults = faults

    def __str__(self) -> str:
        if len(self.faults) == 1:
            return self.faults[0]
        lines = [f"- {fault}" for fault in self.faults[:_FAULTS_SHOWN]]
        if len(self.faults) > _FAULTS_SHOWN:
            lines.append(f"... and {len(self.faults) - _FAULTS_SHOWN:,} more")
        return "\n".join([f"{len(self.faults):,} problems:", *lines])


class InputWarning(UserWarning):
    """An input was read, but part of it was set aside or adjusted."""


def refuse(faults: Iterable[str]) -> None:
    """Raise all the faults at once, if there are any."""
    if found := tuple(faults):
        raise InputError(*found)


def suggestion(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the closest known name, or else the first few."""
    choices = {choice.casefold(): choice for choice in known}
    if close := difflib.get_close_matches(name.casefold(), choices, n=1):
        return f"Did you mean {choices[close[0]]!r}?"
    shown = list(choices.values())
    return f"Choose from: {', '.join(shown[:12]) or '(none)'}{', ...' if len(shown) > 12 else ''}."
