"""A figure drawn once, for the page and for the Word file."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any

import matplotlib as mpl
from matplotlib import ticker
from matplotlib.figure import Figure as Canvas

from rambayes.report import drawing
from rambayes.report.section import Figure

WIDTH, HEIGHT = 5.4, 3.5
_DOTS_AN_INCH = 144
STYLE: dict[Any, Any] = {
    "font.size": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": drawing.GREY,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.unicode_minus": False,
    "grid.color": "#e4e4e4",
    "legend.fontsize": 9.5,
    "svg.fonttype": "none",
}


class Picture:
    """`key` keeps its ids apart from those of the page's other figures."""

    def __init__(self, figure: Figure, key: str) -> None:
        self._figure, self._key = figure, key
        self.caption, self.is_sheet = figure.caption, figure.size is not None
        self.inches = figure.size or (WIDTH, figure.height or HEIGHT)

    def svg(self) -> str:
        """Markup whose text stays text, so that the browser's own fonts show Hangul."""
        text, unsigned = io.StringIO(), dict.fromkeys(("Creator", "Date", "Format", "Type"))
        with self._style():
            self._canvas.savefig(text, format="svg", metadata=unsigned)
        markup = text.getvalue()
        markup = re.sub(r'<g id="[\w.]+_\d+"', "<g", markup[markup.index("<svg") :])
        return re.sub(r' xmlns(?::xlink)?="[^"]*"', "", markup, count=2)

    def png(self) -> bytes:
        """Fine enough to print."""
        content = io.BytesIO()
        with self._style():
            self._canvas.savefig(content, format="png", dpi=_DOTS_AN_INCH)
        return content.getvalue()

    @contextmanager
    def _style(self) -> Iterator[None]:
        defaults = {k: v for k, v in mpl.rcParamsDefault.items() if not k.startswith("backend")}
        style: Any = defaults | STYLE | {"font.family": drawing.fonts(), "svg.hashsalt": self._key}
        with mpl.rc_context(style), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")
            yield

    @cached_property
    def _canvas(self) -> Canvas:
        canvas = Canvas(figsize=self.inches, layout=None if self.is_sheet else "constrained")
        ax = canvas.add_axes((0, 0, 1, 1)) if self.is_sheet else canvas.subplots()
        self._figure.draw(ax)
        if ax.get_xscale() == "log":
            ax.xaxis.set_major_formatter(ticker.StrMethodFormatter("{x:,.10g}"))
            ax.xaxis.set_minor_formatter(ticker.NullFormatter())
        canvas.draw_without_rendering()
        canvas.set_layout_engine("none")  # laying out is most of the work, so it is done once
        return canvas
