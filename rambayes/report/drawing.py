"""One style for all figures. Each role has its own line or marker as well as its colour."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from typing import TYPE_CHECKING, Any

from rambayes.report.wording import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes as Axes
else:
    Axes = Any  # sections take the name from here, so that an answer in words needs no Matplotlib

# From Okabe and Ito's palette for colour-blind readers.
BLUE, ORANGE, VERMILION, GREEN, GREY = "#0072B2", "#E69F00", "#D55E00", "#009E73", "#595959"

MAIN: dict[str, Any] = {"color": BLUE, "linewidth": 2}
SECOND: dict[str, Any] = {"color": VERMILION, "linewidth": 1.6, "linestyle": "--"}
PLAIN: dict[str, Any] = {"color": GREY, "linewidth": 1.4, "linestyle": "-."}
MARK: dict[str, Any] = {"color": "black", "linewidth": 1.1, "linestyle": ":"}
BAND: dict[str, Any] = {"facecolor": BLUE, "alpha": 0.18, "linewidth": 0}
EVIDENCE: dict[str, Any] = {"facecolor": f"{ORANGE}59", "edgecolor": VERMILION, "linewidth": 0.9}
SERIES: list[dict[str, Any]] = [
    {"color": color, "linestyle": line, "linewidth": 1.7}
    for color, line in ((BLUE, "-"), (VERMILION, "--"), (GREEN, "-."), (GREY, (0, (1, 1))))
]

_CHARACTERS_ACROSS = 44

_HANGUL_FONTS = ("Malgun Gothic", "Apple SD Gothic Neo", "AppleGothic", "Noto Sans CJK KR")
_HANGUL_FONTS += ("Noto Sans KR", "NanumGothic", "UnDotum")  # type: ignore[assignment]


@cache
def fonts() -> list[str]:
    """Matplotlib's own font, then whichever Hangul fonts this machine has."""
    from matplotlib import font_manager

    installed = {font.name for font in font_manager.fontManager.ttflist}
    return ["DejaVu Sans", *(name for name in _HANGUL_FONTS if name in installed)]


def label(text: str, most: int = 30) -> str:
    """A user's text for a figure: shortened, and not read as mathematics."""
    text = printable(text if len(text) <= most else text[: most - 1] + "…")
    return text.replace("$", r"\$")


def finish(ax: Axes, x: str, y: str, *, percent: str = "", whole: str = "") -> None:
    """Label the axes and add any legend. `percent` and `whole` name the axes, as in 'xy'."""
    from matplotlib import ticker

    ax.set(xlabel=x, ylabel=y)
    for name, axis in (("x", ax.xaxis), ("y", ax.yaxis)):
        if name in whole:
            axis.set_major_locator(ticker.MaxNLocator(7, integer=True, min_n_ticks=1))
        if name in percent:
            axis.set_major_formatter(
                ticker.FuncFormatter(lambda v, _: f"{round(100 * v, 10):.10g}%")
            )
        elif isinstance(axis.get_major_formatter(), ticker.ScalarFormatter):
            axis.set_major_formatter(ticker.FuncFormatter(lambda v, _: f"{round(v, 14):,.10g}"))
    if isinstance(locator := ax.xaxis.get_major_locator(), ticker.MaxNLocator):
        longest = max(map(len, ax.xaxis.get_major_formatter().format_ticks(list(locator()))))
        if len(locator()) * (longest + 1) > _CHARACTERS_ACROSS:
            locator.set_params(nbins=max(2, _CHARACTERS_ACROSS // (longest + 3)))
    if ax.get_legend_handles_labels()[0]:
        ax.legend(
            loc="lower left", bbox_to_anchor=(0, 1), ncols=2, frameon=False, borderaxespad=0.2
        )


def name_rows(ax: Axes, names: Sequence[str]) -> None:
    """Label the rows 0, 1, ... from the top down."""
    ax.set_yticks(range(len(names)), [label(name) for name in names])
    ax.set_ylim(len(names) - 0.4, -0.6)
    ax.grid(False, axis="y")


def bars(ax: Axes, names: Sequence[str], values: Sequence[float]) -> None:
    """A named bar for each value."""
    ax.barh(range(len(names)), values, color=BLUE, height=0.65)
    name_rows(ax, names)


def heat_map(
    ax: Axes,
    values: Sequence[Sequence[float]],
    texts: Sequence[Sequence[str]],
    rows: Sequence[str],
    columns: Sequence[str],
    scale: tuple[float, float],
) -> None:
    """Cells from pale to dark, each with its value written in it."""
    low, high = scale[0], max(scale[1], scale[0] + 1e-9)
    ax.pcolormesh(
        range(len(columns)),
        range(len(rows)),
        values,
        cmap="Blues",
        vmin=low,
        vmax=high,
        shading="nearest",
        edgecolors="white",
    )
    ax.set_xticks(range(len(columns)), columns)
    ax.set_yticks(range(len(rows)), rows)
    ax.grid(False)
    for r, row in enumerate(values if len(columns) <= 9 and len(rows) <= 12 else ()):
        for c, value in enumerate(row):
            dark = (value - low) / (high - low) > 0.62
            ax.text(c, r, texts[r][c], ha="center", va="center", color="white" if dark else "black")
