"""A system's block diagram, before anything has been run."""

from functools import lru_cache
from types import SimpleNamespace
from typing import Any

from rambayes.errors import InputError
from rambayes.language import Language
from rambayes.report.wording import Words
from rambayes.system.description import System
from rambayes.system.diagram import Diagram, SinglePoint, diagram_of, single_points
from rambayes.system.structure import Structure


def diagram(described: System, lang: Language) -> list[tuple[str, str]]:
    """Each sheet as SVG, with its caption. A system that is refused has none."""
    try:
        system = described.in_force()
        points = single_points(system, Structure.of(system))
    except InputError:
        return []
    return _drawn(diagram_of(system).model_dump_json(), tuple(points.items()), lang)


@lru_cache(maxsize=8)
def _drawn(
    blocks: str, points: tuple[tuple[str, SinglePoint], ...], lang: Language
) -> list[tuple[str, str]]:
    from rambayes.report.pictures import Picture
    from rambayes.report.sections.simulation.block_diagram import diagram_figures

    result: Any = SimpleNamespace(  # all that the drawing takes from a simulation's result
        diagram=Diagram.model_validate_json(blocks), single_points=dict(points)
    )
    figures = diagram_figures(result, Words(lang))
    return [(Picture(figure, figure.name).svg(), figure.caption) for figure in figures]
