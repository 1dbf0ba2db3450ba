"""Time elements and the measures that follow from them, for field records and targets alike."""

from collections.abc import Mapping

from rambayes.report import drawing
from rambayes.report.drawing import Axes
from rambayes.report.section import Figure
from rambayes.report.wording import Words, fine_percent, number
from rambayes.targets.elements import COUNTS, DOWN


def element_name(t: Words, element: str) -> str:
    """An element's abbreviation, and what it stands for."""
    return {
        "OT": t("OT, operating"),
        "AT": t("AT, alert"),
        "ST": t("ST, standby"),
        "TCM": t("TCM, corrective"),
        "TPM": t("TPM, preventive"),
        "TALDT": t("TALDT, delay"),
        "CM": t("CM, repairs (count)"),
        "PM": t("PM, services (count)"),
    }.get(element, element)


def measure_names(t: Words) -> dict[str, str]:
    """The three measures, with their units."""
    return {
        "mtbf": t("MTBF (hours)"),
        "mttr": t("MTTR (hours)"),
        "availability": t("Ao"),
    }


def measures_phrase(t: Words, mtbf: float | None, mttr: float | None, availability: float) -> str:
    """The three measures for a sentence, less any that has no value."""
    times = [
        t("{name} {value} hours", name=name, value=number(value, 4))
        for name, value in (("MTBF", mtbf), ("MTTR", mttr))
        if value is not None
    ]
    return ", ".join([*times, f"{measure_names(t)['availability']} {fine_percent(availability)}"])


def year_figure(t: Words, elements: Mapping[str, float]) -> Figure:
    """Where the hours of a year go."""

    def draw(ax: Axes) -> None:
        names = [name for name, hours in elements.items() if hours and name not in COUNTS]
        for down, name, style in (
            (False, t("Up time"), {"color": drawing.BLUE}),
            (True, t("Down time"), {"color": drawing.ORANGE}),
        ):
            rows = [i for i, element in enumerate(names) if (element in DOWN) == down]
            hours = [elements[names[i]] for i in rows]
            if rows:
                bars = ax.barh(rows, hours, 0.65, label=name, color=style["color"])
                ax.bar_label(bars, [number(value) for value in hours], padding=3)
        ax.margins(x=0.15)
        drawing.name_rows(ax, [element_name(t, name) for name in names])
        drawing.finish(ax, t("Hours a year"), "")

    return Figure("year", t("A year of 8,760 hours."), draw)
