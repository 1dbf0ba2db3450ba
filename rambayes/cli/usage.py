"""The list of commands, by question, and the command line's own refusals in Korean.

Typer has moved Click's classes between versions, so they are known here only by their attributes.
"""

from itertools import pairwise
from typing import Any

from typer.core import TyperCommand, TyperGroup

from rambayes.cli.showing import errors_in
from rambayes.commands import QUESTIONS
from rambayes.errors import InputError, suggestion
from rambayes.language import say


class ByQuestion(TyperGroup):
    """Lists the commands under the questions that they answer."""

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        width = max(map(len, self.commands))
        for question, names in {
            "To begin, and to write a report": ("app", "init", "run"),
            **QUESTIONS,
        }.items():
            formatter.write_paragraph()
            formatter.write_text(question)
            with formatter.indentation():
                formatter.write_dl(
                    [(name.ljust(width), self.commands[name].short_help) for name in names]
                )


class BilingualCommand(TyperCommand):
    """With --lang ko, refuses a faulty command line in Korean, as it does any other bad input."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        words = [word for argument in args for word in _option_and_value(argument)]
        try:
            return super().parse_args(ctx, args)
        except Exception as error:
            if not hasattr(error, "format_message") or ("--lang", "ko") not in pairwise(words):
                raise
            with errors_in("ko"):
                raise InputError(self._fault(error, words)) from None

    def _fault(self, error: Any, words: list[str]) -> str:
        known = [name for parameter in self.params for name in parameter.opts]
        if option := getattr(error, "option_name", None):
            if option in known:
                return say("{option} is given too few or too many values.", option=option)
            hint = suggestion(option, known)
            return say("There is no option {option}. {hint}", option=option, hint=hint)
        if (parameter := getattr(error, "param", None)) is None:
            return say("This command line cannot be read: {cause}", cause=error.format_message())
        option = parameter.opts[0]
        if (value := dict(pairwise(words)).get(option)) is None:
            return say("{option} must be given.", option=option)
        return say(
            "{name} cannot be {value!r}. {hint}", name=option, value=value, hint=say("See --help.")
        )


def _option_and_value(argument: str) -> list[str]:
    return argument.split("=", 1) if argument.startswith("--") else [argument]
