"""The reliability block diagram, drawn on as many sheets as it takes."""

import itertools
from functools import partial
from typing import Any

from rambayes.report import drawing
from rambayes.report.drawing import Axes
from rambayes.report.section import Figure
from rambayes.report.sections.simulation.block_layout import FONT, SHADOW, WIDTH, Piece, sheets
from rambayes.report.wording import Words
from rambayes.simulation.results import SimulationResult

_MOST_SHEETS = 20
_POINTS_AN_INCH = 72
_MARGIN = 2
_BOXES: dict[str, dict[str, Any]] = {
    "unit": {"facecolor": "#e6f1f8", "edgecolor": drawing.BLUE, "linewidth": 0.6},
    "single point": {"facecolor": "#fdeee3", "edgecolor": drawing.VERMILION, "linewidth": 1.5},
    "elsewhere": {"facecolor": "white", "edgecolor": "black", "linewidth": 0.7, "linestyle": "--"},
    "frame": {"facecolor": "white", "edgecolor": "#999999", "linewidth": 0.5},
}
_LABELS: dict[str, dict[str, Any]] = {
    "name": {"ha": "center", "size": FONT},
    "rule": {"ha": "center", "size": FONT, "color": "#004a75"},
    "frame": {"size": FONT, "color": "#333333"},
    "heading": {"size": FONT + 3},
}


def diagram_figures(result: SimulationResult, t: Words) -> list[Figure]:
    """A figure for each sheet. A result from before there were diagrams has none."""
    if result.diagram is None:
        return []
    alone = {name for name, point in result.single_points.items() if point.cause == "one failure"}
    drawn = list(itertools.islice(sheets(result.diagram, alone, t), _MOST_SHEETS + 1))
    figures = []
    for number, sheet in enumerate(drawn[:_MOST_SHEETS], 1):
        caption = t(
            "Reliability block diagram, sheet {number} of {sheets}. A thick orange box is a single "
            "point of failure, a stack is a set of copies, and a dashed box is drawn elsewhere.",
            number=number,
            sheets=min(len(drawn), _MOST_SHEETS),
        )
        if number == _MOST_SHEETS < len(drawn):
            caption += t(" The rest of the system is not drawn; the JSON has all of it.")
        size = tuple((length + 2 * _MARGIN) / _POINTS_AN_INCH for length in (WIDTH, sheet.height))
        name = "diagram" if number == 1 else f"diagram {number}"
        figures.append(Figure(name, caption, partial(_draw, sheet), (size[0], size[1])))
    return figures


def _draw(sheet: Piece, ax: Axes) -> None:
    from matplotlib.collections import LineCollection, PatchCollection
    from matplotlib.patches import Rectangle

    rectangles = [
        Rectangle((box.x + shift, box.y + shift), box.width, box.height, **_BOXES[box.style])
        for box in sheet.boxes
        for shift in ((SHADOW, 0) if box.stacked else (0,))
    ]
    ax.add_collection(PatchCollection(rectangles, match_original=True))
    ax.add_collection(LineCollection(sheet.wires, colors="black", linewidths=0.7))
    for label in sheet.labels:
        text = drawing.label(label.text, most=80)
        ax.text(label.x, label.y, text, va="center", in_layout=False, **_LABELS[label.style])
    ax.set(xlim=(-_MARGIN, WIDTH + _MARGIN), ylim=(sheet.height + _MARGIN, -_MARGIN))
    ax.set_axis_off()
