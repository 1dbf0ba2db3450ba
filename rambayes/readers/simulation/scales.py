"""Lives that a parts list gives by their scale, as a fit does, and not by their mean.

A Weibull life has the mean scale Gamma(1 + 1 / shape), and a lognormal one scale exp(shape^2 / 2).
"""

import math
from collections.abc import Sequence

from rambayes.language import say
from rambayes.readers.ledger import tell
from rambayes.readers.simulation.columns import SCALES, Cells
from rambayes.readers.tables import vocabulary
from rambayes.readers.tables.table import Table
from rambayes.results import listed, note, warning
from rambayes.system.row_checks import SHAPES

_AGREEMENT = 0.02


def scales_to_means(table: Table, names: Sequence[str], cells: Sequence[Cells]) -> None:
    """Put each row's MTBF in place of its scale. With a shape, a life is Weibull unless named."""
    _warn_of_a_scale_as_the_mean(table, cells)
    converted = []
    for i, row in enumerate(cells):
        if row.get("life") == "exponential" and row.get("life_shape") == 1:
            del row["life_shape"]
        if (scale := row.pop("life_scale", None)) is None:
            continue
        if "mtbf" in row and "life_shape" not in row:
            continue
        life, shape = row.setdefault("life", "weibull"), row.get("life_shape")
        if life in SHAPES and not (shape and SHAPES[life][0] <= shape <= SHAPES[life][1]):
            problem = say(
                "is a scale, and gives a mean only with a life_shape from {low:g} to {high:g}",
                low=SHAPES[life][0],
                high=SHAPES[life][1],
            )
            table.fault(i, "life_scale", problem)
            continue
        mean = scale * _mean_over_scale(life, shape or 1)
        if "mtbf" not in row:
            row["mtbf"] = mean
            converted.append(say("{name} {mean:,.6g} h", name=names[i], mean=mean))
        elif not math.isclose(mean, row["mtbf"], rel_tol=_AGREEMENT):
            problem = say(
                "gives a mean life of {mean:,.6g} hours, but the MTBF beside it is {mtbf:,.6g}. "
                "Correct one, or leave one empty",
                mean=mean,
                mtbf=row["mtbf"],
            )
            table.fault(i, "life_scale", problem)
    if converted:
        text = say(
            "{label}: {header!r} is a life's scale (Weibull, unless the row says otherwise). With "
            "the shapes, the mean lives are: {means}.",
            label=table.label,
            header=table.headings["life_scale"].text,
            means=listed(converted, 3),
        )
        tell(note("scale-to-mean", text))


def _mean_over_scale(life: str, shape: float) -> float:
    if life == "weibull":
        return math.gamma(1 + 1 / shape)
    return math.exp(shape**2 / 2) if life == "lognormal" else 1


def _warn_of_a_scale_as_the_mean(table: Table, cells: Sequence[Cells]) -> None:
    heading = table.headings.get("mtbf")
    is_a_scale = heading and heading.word in vocabulary.lookup({"life_scale": SCALES})
    if heading and is_a_scale and any(row.get("life_shape", 1) != 1 for row in cells):
        text = say(
            "{label}: {header!r} was read as the mean life, as asked, but its name is that of a "
            'scale, which is not the mean. If it is one, use --columns "{header}=life_scale".',
            label=table.label,
            header=heading.text,
        )
        tell(warning("scale-as-mean", text))
