"""A module for each kind of result, with a function `section(result, t)`."""

from dataclasses import replace

from rambayes.advice import Face
from rambayes.language import Language
from rambayes.report.drawing import Axes
from rambayes.report.kinds import section_builder
from rambayes.report.priors import with_priors
from rambayes.report.readings import readings_table
from rambayes.report.section import Figure, Minor, Section
from rambayes.report.shared import diagnostics_table
from rambayes.report.wording import Words, printable
from rambayes.results import UNDERSTOOD, Result
from rambayes.sampling.sampler import Sampled


def section_of(result: Result, lang: Language, face: Face = "python") -> Section:
    """A result's section, with its notices."""
    from rambayes.uncertainty.quantity import POOR_FIT

    t, notices = Words(lang, face), result.notices
    section = section_builder(result.kind)(result, t)
    if isinstance(result, Sampled) and result.priors:
        section = with_priors(section, result, t)
    tables = [table.without_empty_columns() for table in section.tables if table.rows]
    if diagnostics := getattr(result, "diagnostics", None):
        tables.append(diagnostics_table(t, diagnostics))
    if result.readings:
        tables.append(readings_table(result.readings, t))
    told = [(notice, printable(t.of(notice.text))) for notice in notices]
    section = replace(
        section,
        title=printable(section.title),
        answers=[printable(answer) for answer in section.answers if answer],
        assumptions=[printable(text) for text in section.assumptions if text],
        finding=printable(section.finding),
        minor=[printable(answer) for answer in section.answers if isinstance(answer, Minor)],
        readings=result.readings,
        tables=tables,
        warnings=[text for notice, text in told if notice.level == "warning"],
        notes=[text for n, text in told if n.level == "note" and n.code != UNDERSTOOD],
        understood=[text for notice, text in told if notice.code == UNDERSTOOD],
    )
    if any(notice.code == POOR_FIT for notice in notices):
        return _marked(section, t("Unreliable fit"))
    return section


def _marked(section: Section, mark: str) -> Section:
    """Any sentence, table or figure may be copied out alone, so each carries the mark."""

    def stamped(figure: Figure) -> Figure:
        def draw(ax: Axes) -> None:
            figure.draw(ax)
            place = {"ha": "center", "va": "center", "transform": ax.transAxes}
            ax.text(0.5, 0.5, mark, fontdict=place, color="#B00020", size=20, alpha=0.6)

        return figure._replace(caption=f"[{mark}] {figure.caption}", draw=draw)

    return replace(
        section,
        answers=[f"[{mark}] {answer}" for answer in section.answers],
        minor=[f"[{mark}] {answer}" for answer in section.minor],
        finding=section.finding and f"[{mark}] {section.finding}",
        tables=[replace(table, title=f"[{mark}] {table.title}") for table in section.tables],
        figures=[stamped(figure) for figure in section.figures],
        unreliable=True,
    )
