"""How a result shows itself to a Python user."""

from __future__ import annotations

import io
from collections.abc import Mapping
from typing import TYPE_CHECKING, TypeVar

from rambayes import checks
from rambayes.language import Language, say
from rambayes.report import drawing
from rambayes.report.sections import section_of
from rambayes.report.wording import Words
from rambayes.results import Result

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

Part = TypeVar("Part")


def pick(kind: str, name: str | None, parts: Mapping[str, Part]) -> Part:
    """The part of this name, or else the first."""
    name = next(iter(parts)) if name is None else name
    checks.one_of(say("The {kind}", kind=kind), name, parts)
    return parts[name]


def frames(result: Result, lang: Language) -> dict[str, pd.DataFrame]:
    """Each table as a DataFrame. Those of a poor fit have a column that says so."""
    import pandas as pd

    section = section_of(result, lang)
    mark = {"warning": section.warnings[0]} if section.unreliable else {}
    return {
        table.name: pd.DataFrame(table.rows, columns=[c.heading for c in table.columns]).assign(
            **mark
        )
        for table in section.tables
    }


def plot(result: Result, name: str | None, ax: Axes | None, lang: Language) -> Axes:
    """Draw a figure in the user's own style, adding only a font that has Hangul."""
    import matplotlib as mpl

    figure = pick("figure", name, {f.name: f for f in section_of(result, lang).figures})
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure(figsize=figure.size, layout="constrained").subplots()
    figure.draw(ax)
    for text in ax.findobj(mpl.text.Text):
        if not text.get_text().isascii():
            text.set_fontfamily([*text.get_fontfamily(), *drawing.fonts()[1:]])
    return ax


def text(result: Result) -> str:
    """What the command would print."""
    from rich.console import Console

    from rambayes.report import terminal

    section, printed = section_of(result, "en"), io.StringIO()
    console = Console(
        file=printed, width=100, color_system=None, force_jupyter=False, legacy_windows=False
    )
    terminal.show(console, section, Words("en", "python"))
    lines = [line.rstrip() for line in printed.getvalue().splitlines()]
    return "\n".join([*lines, *(f"Warning: {warning}" for warning in section.warnings)])


def html(result: Result) -> str:
    """The sentences and tables, for a notebook."""
    from rambayes.report.page import render_fragment

    return render_fragment(section_of(result, "en"), Words("en", "python"))
