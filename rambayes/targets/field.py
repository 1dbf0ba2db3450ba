"""Time elements from a log of states, with classical confidence bounds."""

from collections.abc import Iterator
from typing import Literal

import numpy as np
from scipy import special

from rambayes import checks
from rambayes.errors import InputError
from rambayes.language import plural, say
from rambayes.noticing import passes_notices
from rambayes.records.log import CM, Log
from rambayes.records.states import Tally, period_notices, tallies, uncovered_state
from rambayes.reliability.dispersion import dispersion_notices
from rambayes.results import TAILS, Bounds, Notice, Record, listed, note, warning
from rambayes.targets.elements import DOWN, YEAR
from rambayes.uncertainty.quantity import Quantity, QuantitySource

UP_STATES = ("OT", "AT", "ST")

_LATTICE, _STRIDE = 4181, 2584
"""Neighbouring Fibonacci numbers spread points evenly over a square."""


class SystemRecord(Record):
    """One system's hours and counts as logged, not scaled to a year."""

    hours: float
    elements: dict[str, float]
    availability: float | None
    gap_hours: float
    longest_gap_hours: float
    overlap_hours: float


class Overlap(Record):
    """Where repairs overlap, the systems' outages and the repairs' own lengths are not the same.

    The times are hours, without delays: operating from one outage to the next, under repair in
    each outage, and from the start to the end of each repair.
    """

    outages: int
    time_between_outages: float | None
    mean_outage: float
    mean_repair: float


class FieldResult(QuantitySource):
    """The fleet's elements for a year of 8,760 hours, and 90% confidence bounds.

    `gaps_are` the element that takes the time that no row covers.
    """

    kind = "field"
    mtbf: float | None
    mttr: float | None
    availability: float
    elements: dict[str, float]
    bounds: dict[str, Bounds]
    hours: float
    failures: int
    systems: dict[str, SystemRecord]
    gaps_are: Literal["ST", "OT"] = "ST"
    period_stated: bool = False
    overlap: Overlap | None = None

    def quantities(self) -> dict[str, Quantity]:
        """The elements for a year. CM, TCM and TALDT carry the doubt that few failures leave.

        Their draws are the posterior under Jeffreys' priors, for the exponential times that the
        bounds assume. They lie on an even lattice, and so need no seed.
        """
        offered = {name: Quantity(value) for name, value in self.elements.items()}
        if n := self.failures:
            levels = (np.arange(_LATTICE) + 0.5) / _LATTICE
            often = special.gammaincinv(n + 0.5, levels) / n
            long = n / special.gammaincinv(n, levels[np.arange(_LATTICE) * _STRIDE % _LATTICE])
            for name, ratio in (("CM", often), ("TCM", often * long), ("TALDT", often * long)):
                if value := self.elements[name]:
                    offered[name] = Quantity(value, value * ratio)
        return offered


@passes_notices
def summarize_log(log: Log) -> FieldResult:
    """Count each hour of each system's record once.

    Time that no row covers is standby, or operating time if the log has no OT row at all.
    """
    checks.kind(log, Log, say("the log that read_log gives"))
    counted, gaps_are = tallies(log), uncovered_state(log)
    lengths = (log.spans[1] - log.spans[0]).tolist()
    systems = dict(zip(counted, map(_record, counted.values(), lengths), strict=True))
    hours = sum(record.hours for record in systems.values())
    if hours == 0:
        raise InputError(
            say(
                "The log covers no time: every system starts and ends at one moment. Give the "
                "period with --from and --to."
            )
        )
    totals = {
        element: sum(record.elements[element] for record in systems.values())
        for element in systems[log.names[0]].elements
    }
    failures, overlap = round(totals["CM"]), _overlap(list(counted.values()), totals)
    return FieldResult(
        mtbf=totals["OT"] / failures if failures and totals["OT"] else None,
        mttr=totals["TCM"] / failures if failures else None,
        availability=_availability(totals, hours),
        elements={element: value * YEAR / hours for element, value in totals.items()},
        bounds=_bounds(totals, hours),
        hours=hours,
        failures=failures,
        systems=systems,
        gaps_are=gaps_are,
        period_stated=log.period_stated,
        overlap=overlap,
        notices=[
            *_row_notices(log.in_order),
            *period_notices(log),
            *_gap_notices(systems, gaps_are),
            *_failure_notices(systems, totals, overlap),
        ],
    )


def _record(counted: Tally, hours: float) -> SystemRecord:
    elements = {name: counted.hours[name] for name in (*UP_STATES, *DOWN)}
    return SystemRecord(
        hours=hours,
        elements=elements | {"CM": counted.failures, "PM": counted.services},
        availability=_availability(elements, hours) if hours else None,
        gap_hours=counted.gap_hours,
        longest_gap_hours=counted.longest_gap_hours,
        overlap_hours=counted.overlap_hours,
    )


def _overlap(counted: list[Tally], totals: dict[str, float]) -> Overlap | None:
    outages = sum(own.outages for own in counted)
    if outages == totals["CM"]:
        return None
    return Overlap(
        outages=outages,
        time_between_outages=totals["OT"] / outages or None,
        mean_outage=totals["TCM"] / outages,
        mean_repair=sum(own.repair_hours for own in counted) / totals["CM"],
    )


def _availability(elements: dict[str, float], hours: float) -> float:
    return max(0.0, 1 - sum(elements[name] for name in DOWN) / hours)


def _bounds(totals: dict[str, float], hours: float) -> dict[str, Bounds]:
    """Chi-square bounds on MTBF and MTTR, and F bounds on Ao, all for exponential times."""
    n, bounds = totals["CM"], {}
    if totals["OT"]:
        bounds["mtbf"] = Bounds(
            low=totals["OT"] / special.gammaincinv(n + 1, TAILS[1]),
            high=totals["OT"] / special.gammaincinv(n, TAILS[0]) if n else np.inf,
        )
    if n:
        high, low = totals["TCM"] / special.gammaincinv(n, TAILS)
        bounds["mttr"] = Bounds(low=low, high=high)
        up = max(hours - sum(totals[element] for element in DOWN), 0)
        corrective = (totals["TCM"] + totals["TALDT"]) * special.fdtri(2 * n, 2 * n, TAILS)
        high, low = up / np.maximum(up + totals["TPM"] + corrective, 1e-300)
        bounds["availability"] = Bounds(low=low, high=high)
    return bounds


def _row_notices(log: Log) -> Iterator[Notice]:
    """What a row entered twice, or dates without times of day, leave behind."""
    columns = (log.system, log.start, log.end, log.state)
    repeats = np.all([np.diff(column) == 0 for column in columns], axis=0)
    if repeats.any():
        yield warning(
            "repeated-rows",
            say(
                "Some rows repeat another exactly ({repeated:,}, in {names}). Their "
                "time counts once, but each CM or PM row adds to the count.",
                repeated=int(repeats.sum()),
                names=listed(log.names[i] for i in np.unique(log.system[1:][repeats])),
            ),
        )
    first = log.spans[0][log.system]
    if earlier := int(np.sum((log.state == CM) & (log.start < first) & (log.end > first))):
        sentence = say(
            "Repairs that were under way when the period began ({count:,}) count as failures here, "
            "since they add down time. The other analyses leave them to the period before.",
            count=earlier,
        )
        yield note("repairs-under-way", sentence)
    if instant_repairs := int(np.sum((log.state == CM) & (log.start == log.end))):
        yield warning(
            "instant-repairs",
            say(
                "Some repairs ({instant_repairs:,}) end when they start, which lowers "
                "the MTTR. If the log has only dates, add the times of day.",
                instant_repairs=instant_repairs,
            ),
        )


def _gap_notices(systems: dict[str, SystemRecord], gaps_are: str) -> Iterator[Notice]:
    gaps = sum(record.gap_hours for record in systems.values())
    if gaps_are == "OT" or gaps <= 1e-6:
        return
    yield note(
        "gaps", say("No row covers {gaps:,.1f} hours, which count as standby (ST).", gaps=gaps)
    )
    if names := listed(
        name for name, r in systems.items() if r.longest_gap_hours > max(YEAR / 2, r.hours / 3)
    ):
        yield warning(
            "long-gap",
            say(
                "The record of {names} has one very long gap, which counts as standby "
                "and raises Ao. Check its first and last dates.",
                names=names,
            ),
        )


def _failure_notices(
    systems: dict[str, SystemRecord], totals: dict[str, float], overlap: Overlap | None
) -> Iterator[Notice]:
    if not totals["CM"]:
        yield warning("no-mtbf", say("The log has no failure (CM), so MTBF has no point value."))
    elif not totals["OT"]:
        yield warning("no-mtbf", say("The log has no operating time (OT), so it gives no MTBF."))
    else:
        failures, operating = (
            np.array([record.elements[name] for record in systems.values()])
            for name in ("CM", "OT")
        )
        expected = operating * totals["CM"] / totals["OT"]
        yield from dispersion_notices(list(systems), failures, expected)
    if overlap:
        yield warning(
            "repairs-overlap",
            say(
                "Some repairs overlap: {failures:,.0f} failures made {outages}. Each counts as a "
                "failure, but an hour of down time counts once, so the MTTR is shorter than the "
                "repairs were. If they are tickets for one fault, use the figures for outages.",
                failures=totals["CM"],
                outages=plural(overlap.outages, "outage"),
            ),
        )
