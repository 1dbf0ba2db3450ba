"""The command itself: `init`, `run`, and one command for each analysis."""

import json
import logging
import sys
from importlib import metadata
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from rambayes.caches import provide_for_caches
from rambayes.cli.analyses import LANG, OUT, AsJson, add_analysis, help_of
from rambayes.cli.showing import Progress, errors_in, tell, tell_progress_in, warn
from rambayes.cli.usage import BilingualCommand, ByQuestion
from rambayes.commands import COMMANDS
from rambayes.commands.options import Seed
from rambayes.errors import RambayesError
from rambayes.language import Language, say
from rambayes.readers.ledger import Ledger, recording
from rambayes.report.wording import Words, printable
from rambayes.study.assembly import assemble
from rambayes.study.running import Run
from rambayes.study.step import Finished, NotWrittenError
from rambayes.study.study_file import read_study

app = typer.Typer(
    cls=ByQuestion,
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


def run(
    study: Annotated[Path, Argument(help="The study's TOML file.")],
    *,
    out: Annotated[Path, OUT],
    lang: Annotated[Language | None, LANG] = None,
    seed: Seed = None,
    encoding: Annotated[
        str | None, Option(help="The study file's encoding, such as cp949.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Run a study file, and write its report.

    Example: rambayes run studies/demo.toml --out out
    """
    with errors_in(lang or "en"), recording(Ledger()) as ledger:
        read = read_study(study, seed, encoding)
    lang = lang or read.lang
    tell_progress_in(lang)
    with errors_in(lang):
        try:
            finished = Run(read, ledger, out, lang).all()
        except NotWrittenError as error:
            _print_headlines(error.finished, lang)
            warn(error.finished, Words(lang), None)
            raise
    if as_json:
        print((out / "results.json").read_text("utf-8"))
    else:
        _print_headlines(finished, lang)
    warn(finished, Words(lang), out)


def _print_headlines(finished: dict[str, Finished], lang: Language) -> None:
    for step in finished.values():
        section = assemble(step, lang)
        print(printable(f"{section.title}\n  {section.answers[0]}"))


def init(
    folder: Annotated[Path, Argument(help="Where to put them. Nothing there is overwritten.")],
    *,
    lang: Annotated[Language, Option(help="The language of the templates.")] = "en",
    as_json: AsJson = False,
) -> None:
    """Write Excel templates, example inputs and studies.

    Example: rambayes init work
    """
    from rambayes.study.examples import copy_examples

    with errors_in(lang):
        copied, kept = copy_examples(folder, lang)
    if as_json:
        print(
            json.dumps({"copied": list(map(str, copied)), "kept": list(map(str, kept))}, indent=2)
        )
        return
    t = Words(lang)
    print(
        t(
            "Wrote {copied} files to {folder}, and left alone {kept} that were there.\n"
            "Try:       rambayes run {demo} --out {out}\n"
            "Examples:  {examples}\n"
            "Your data: fill in a workbook from {templates}",
            copied=len(copied),
            kept=len(kept),
            folder=folder,
            demo=folder / "studies" / "demo.toml",
            out=folder / "out",
            examples=folder / "models" / "README.md",
            templates=folder / "templates",
        )
    )


def workbench(
    folder: Annotated[
        Path, Argument(help="Where your studies and their files are kept. By default, this one.")
    ] = Path(),
    *,
    no_browser: Annotated[
        bool, Option("--no-browser", help="Only print the page's address.")
    ] = False,
    lang: Annotated[Language | None, Option(help="By default, the browser's language.")] = None,
) -> None:
    """Do all of this in the browser, on this machine alone.

    Example: rambayes app work
    """
    tell_progress_in(lang or "en")
    with errors_in(lang or "en"):
        if not all(map(find_spec, ("starlette", "tomlkit", "uvicorn"))):
            raise RambayesError(say('The app needs its extra: pip install "rambayes[app]"'))
        from rambayes.app.server import serve

        t = Words(lang or "en")
        tell(t("The app runs until you close this window, or press Ctrl+C."))
        serve(folder, lang, open_browser=not no_browser)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(metadata.version("rambayes"))
        raise typer.Exit


@app.callback()
def _top(
    version: Annotated[
        bool, Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Reliability, availability and maintainability. Times are in hours unless they have a unit.

    To begin: rambayes init work
    """


for _command in (init, run):
    app.command(cls=BilingualCommand, **help_of(_command))(_command)
app.command("app", cls=BilingualCommand, **help_of(workbench))(workbench)
for _name, _analysis in COMMANDS.items():
    add_analysis(app, _name, _analysis)


def main(arguments: list[str] | None = None) -> None:
    """Run the command."""
    provide_for_caches()
    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(errors="replace")  # a Windows code page lacks most of Unicode
    log, progress = logging.getLogger("rambayes"), Progress()
    log.setLevel(logging.INFO)
    log.addHandler(progress)
    log.propagate = False
    try:
        app(arguments, prog_name="rambayes")
    finally:
        log.removeHandler(progress)
