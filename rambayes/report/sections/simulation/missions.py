"""What ends missions, and how Ao moves with the interval between tests."""

from collections import Counter

from rambayes.report import drawing, shared
from rambayes.report.drawing import Axes
from rambayes.report.section import Column, Figure, Table
from rambayes.report.wording import Words, chance, fine_percent, given, percent
from rambayes.results import listed
from rambayes.simulation.results import MissionSuccess, SimulationResult

_NAMED, _ROWS_SHOWN = 3, 11


def _by_phase(mission: MissionSuccess) -> dict[str, float]:
    found: Counter[str] = Counter()
    for chances in mission.ended_by.values():
        found.update(chances)
    return {phase: found[phase] for phase in mission.phases if found[phase]}


def what_ends_missions(mission: MissionSuccess, t: Words) -> str:
    """The rows and the phase that account for most of the operations that fail."""
    if not (by_phase := _by_phase(mission)):
        return ""
    failed = sum(by_phase.values())
    leading = list(mission.ended_by.items())[:_NAMED]
    rows = (f"{row} ({percent(sum(own.values()) / failed, 0)})" for row, own in leading)
    answer = t("The operations that fail are ended most often by {rows}.", rows=listed(rows))
    if len(mission.phases) > 1:
        worst = max(by_phase, key=by_phase.__getitem__)
        share = percent(by_phase[worst] / failed, 0)
        answer += t(" Of them, {share} end in {phase}.", share=share, phase=worst)
    return answer


def ended_by_tables(mission: MissionSuccess | None, t: Words) -> list[Table]:
    """The chance that each row ends an operation, in each phase and in any."""
    if mission is None or not (by_phase := _by_phase(mission)):
        return []
    phases = list(by_phase) if len(mission.phases) > 1 else []
    columns = [Column(t("Unit")), *(Column(name, chance) for name in (t("Total"), *phases))]
    chances = [(t("All units"), by_phase), *mission.ended_by.items()]
    rows = [(row, sum(own.values()), *map(own.get, phases)) for row, own in chances]
    title = t("The chance that an operation is ended, by unit and by mission")
    return [Table("mission_ends", title, columns, rows, shown=_ROWS_SHOWN)]


def interval_sentence(result: SimulationResult, t: Words) -> str:
    """What testing twice as often, or half as often, would do."""
    if not (ao := {point.factor: point.availability.mean for point in result.by_test_interval}):
        return ""
    return t(
        "Testing twice as often would give an Ao of {more}, and half as often {less}. Tests are "
        "taken to cost nothing, to take no time, and to find every failure.",
        more=fine_percent(ao[0.5]),
        less=fine_percent(ao[2]),
    )


def interval_table(result: SimulationResult, t: Words) -> Table:
    """All the rows' intervals change together."""
    columns = [
        Column(t("Times the present interval"), given),
        Column(t("Hours between tests"), given),
        *shared.range_columns(t, "Ao", 95, fine_percent),
    ]
    rows = [(p.factor, p.hours, *shared.mean_row(p.availability)) for p in result.by_test_interval]
    return Table("test_interval", t("Ao by the interval between tests"), columns, rows)


def interval_figures(result: SimulationResult, t: Words) -> list[Figure]:
    """The same as a curve, if anything is tested."""
    if not (points := result.by_test_interval):
        return []

    def draw(ax: Axes) -> None:
        lengths = [point.hours or point.factor for point in points]
        mean, low, high = zip(*(shared.mean_row(p.availability) for p in points), strict=True)
        ax.fill_between(lengths, low, high, **drawing.BAND)
        ax.plot(lengths, mean, marker="o", markersize=4, **drawing.MAIN)
        now = next(point for point in points if point.factor == 1)
        ax.axvline(now.hours or 1, label=t("Present interval"), **drawing.SECOND)
        if result.target:
            ax.axhline(result.target, label=t("Target"), **drawing.MARK)
        across = t("Hours between tests") if now.hours else t("Times the present interval")
        drawing.finish(ax, across, t("Ao"), percent="y")

    return [Figure("test_interval", t("Ao by the interval between tests") + ".", draw)]
