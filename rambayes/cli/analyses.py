"""Makes a command of each analysis, with the options that all of them share."""

import copy
import inspect
import typing
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Option

from rambayes.cli.showing import errors_in, show, tell_progress_in
from rambayes.cli.usage import BilingualCommand
from rambayes.commands import Command
from rambayes.commands.notation import notation_of
from rambayes.commands.options import reading
from rambayes.language import Language
from rambayes.readers.ledger import Ledger, recording
from rambayes.results import Result
from rambayes.study.running import Run
from rambayes.study.step import NotWrittenError, Step
from rambayes.study.study_file import Study

AsJson = Annotated[bool, Option("--json", help="Print one JSON document, at full precision.")]
OUT = Option(metavar="DIR", help="Write the report, the workbook and results.json here.")
LANG = Option(help="The language of the answer.")


def _showing(
    *,
    as_json: AsJson = False,
    out: Annotated[Path | None, OUT] = None,
    lang: Annotated[Language, LANG] = "en",
) -> None:
    """The options that every analysis takes."""


def _using(
    *,
    use: Annotated[
        list[Path] | None,
        Option(metavar="DIR", help="An earlier --out folder, whose results may be named."),
    ] = None,
) -> None:
    """The option of those that can draw on earlier results."""


def _parameters(function: Callable[..., Any]) -> dict[str, inspect.Parameter]:
    return dict(inspect.signature(function).parameters)


def help_of(function: Callable[..., Any]) -> dict[str, Any]:
    """A docstring as help, with its example kept on one line."""
    text = (inspect.getdoc(function) or "").replace("Example: ", "\b\nExample:\n  ")
    return {"help": text, "short_help": text.partition("\n")[0]}


def add_analysis(app: typer.Typer, name: str, command: Command) -> None:
    """Add a command whose options are those of its function, and the shared ones."""
    own = _parameters(command.function)
    del own["context"]
    notations = {key: found for key, p in own.items() if (found := notation_of(p.annotation))}
    for key, notation in notations.items():
        own[key] = own[key].replace(annotation=notation.as_text(own[key].annotation))
    shared = _parameters(_showing)
    shared |= _parameters(_using) if command.uses else {}
    shared |= _parameters(reading) if command.reads else {}
    values_serve_both = "values" in own.keys() & shared.keys()
    if values_serve_both:
        own["values"] = _with_word_pairs(own["values"])

    def call(*, as_json: bool, out: Path | None, lang: Language, **given: Any) -> None:
        tell_progress_in(lang)
        with errors_in(lang):
            arguments = {key: given[key] for key in own}
            for key, notation in notations.items():
                arguments[key] = notation.read("--" + key.replace("_", "-"), given[key])
            if values_serve_both:
                texts = given["values"] or []
                arguments["values"] = next((t for t in reversed(texts) if "=" not in t), None)
                given["values"] = [text for text in texts if "=" in text]
            options = reading(**{key: given.get(key) for key in _parameters(reading)})
            step = Step(name, name, arguments, options)
            with recording(Ledger()) as ledger:
                earlier = _load(given.get("use") or [])
            try:
                finished = Run(Study("", "", lang, (step,)), ledger, out, lang, earlier).all()
            except NotWrittenError as error:
                if error.finished:
                    show(list(error.finished.values()), lang, as_json=as_json, out=None)
                raise
            show(list(finished.values()), lang, as_json=as_json, out=out)

    parameters = own | {key: p for key, p in shared.items() if key not in own}
    call.__signature__ = inspect.Signature(list(parameters.values()))  # type: ignore[attr-defined]
    call.__annotations__ = {key: p.annotation for key, p in parameters.items()}
    app.command(name, cls=BilingualCommand, **help_of(command.function))(call)


def _with_word_pairs(values: inspect.Parameter) -> inspect.Parameter:
    """A command's own --values, made to take the table reader's YOURS=OURS as well."""
    option = copy.copy(typing.get_args(values.annotation)[-1])
    option.help += " With YOURS=OURS, what a word in a cell stands for."
    return values.replace(annotation=Annotated[list[str] | None, option])


def _load(folders: list[Path]) -> dict[str, Result]:
    """Saved results by their section's name or, where a folder has just one, by the folder's."""
    from rambayes.study.saved import load_as_inputs

    loaded = {folder.resolve(): load_as_inputs(folder) for folder in folders}
    names = [(name, result) for results in loaded.values() for name, result in results.items()]
    names += [
        (folder.name, result)
        for folder, results in loaded.items()
        for name, result in results.items()
        if len(results) == 1 and name != folder.name
    ]
    return {name: result for name, result in names if sum(name == other for other, _ in names) == 1}
