"""Reasons to doubt an update, each with the inputs that it bears on."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from scipy import special

from rambayes.language import say
from rambayes.records.parts import PartRecords
from rambayes.reliability.updating.parts import Parts
from rambayes.reliability.updating.ratios import RatioDraws
from rambayes.reliability.updating.results import Since, Trend
from rambayes.results import Notice, listed, note, warning
from rambayes.sampling.trace import Trace
from rambayes.system.description import System

_FEWEST_FAILURES = 10
_FEWEST_PARTS = 4
_MOSTLY = 0.5
_CHANCE_ALONE = 0.05
"""How often any part of a list that does follow the model may be named as unlike the rest."""
_PULLED_BELOW = 0.8
_DRAWS_TESTED = 100


class Concern(NamedTuple):
    """A notice, and the inputs that it bears on; all of them if None."""

    notice: Notice
    inputs: tuple[str, ...] | None = None


def inputs_of(rows: Iterable[str], time: str) -> tuple[str, ...]:
    """The keys of one time of these rows."""
    return tuple(f"{row}.{time}" for row in rows)


def concerns_of(
    system: System, records: PartRecords, parts: Parts, trace: Trace, rates: RatioDraws
) -> list[Concern]:
    """All that a reader of the update should know."""
    return [*_of_names(records), *_of_fit(parts, trace, rates), *_of_system(system, records)]


def changes_over_time(trend: Trend | None, since: Since | None) -> Iterator[Concern]:
    """Where the rates of the whole record are not those to expect now."""
    if trend and trend.is_shown:
        text = say(
            "The failure rate was not steady: at the end of the record it was about {change:.2g} "
            "times that at its start. The updated rates are the whole record's, so neither they "
            "nor their intervals describe the ships as they are now. To use only the later orders, "
            "move --from.",
            change=trend.change,
        )
        if not trend.use_is_dated:
            text += say(
                " If it was the ships' use that changed, give --usage with the dates on which its "
                "hours began."
            )
        yield Concern(warning("rates-not-steady", text))
    if since and since.surprises:
        text = say(
            "The rates of these parts seem to have changed since {date}, but their updated MTBFs "
            "are the whole record's: {names}.",
            date=since.date,
            names=listed(since.surprises),
        )
        yield Concern(warning("surprises", text), inputs_of(since.surprises, "mtbf"))


def _of_fit(parts: Parts, trace: Trace, rates: RatioDraws) -> Iterator[Concern]:
    """Where the records are too thin to carry the answer, or do not fit the model."""
    exposure = parts.failures.exposure
    unrecorded = [row for row, part in parts.part_of.items() if not exposure[part]]
    if not (failures := parts.failures.count.sum()):
        yield Concern(_NO_FAILURES)
    elif failures < _FEWEST_FAILURES or np.count_nonzero(exposure) < _FEWEST_PARTS:
        yield Concern(_THIN_RECORDS)
    if len(unrecorded) > _MOSTLY * len(parts.part_of):
        text = say(
            "{count:,} of the {rows:,} rows have no record, and take the ratio of those that have. "
            "That holds only if the parts on record were not chosen for giving trouble, or for "
            "giving none. Belief rests on it too.",
            count=len(unrecorded),
            rows=len(parts.part_of),
        )
        yield Concern(warning("mostly-unrecorded", text))
    if outliers := _outliers(parts, trace, rates):
        text = say(
            "These parts failed more often than the spread of the others can explain, so the model "
            "pulls them too far toward the rest: {names}. Check their quantities and predictions, "
            "or fit each alone with fit-mtbf.",
            names=listed(outliers),
        )
        yield Concern(warning("unlike-the-rest", text), inputs_of(outliers, "mtbf"))


def _of_names(records: PartRecords) -> Iterator[Concern]:
    """Failures that went to no part leave every rate too low."""
    if not records.unmatched:
        return
    lost = sum(entry.failures for entry in records.unmatched)
    used = sum(record.failures for record in records.records)
    text = say(
        "{lost:,} of the {total:,} failures on record ({share:.1%}) match no part, and were not "
        "used: {names}. If they belong to parts on the list, the rates are too low. Correct the "
        'names, or add --values "THEIRS=OURS".',
        lost=lost,
        total=lost + used,
        share=lost / max(lost + used, 1),
        names=listed(repr(entry.name) for entry in records.unmatched),
    )
    yield Concern(warning("unmatched-records", text))


def _of_system(system: System, records: PartRecords) -> Iterator[Concern]:
    recorded = {row for record in records.records for row in record.hours}
    timed = {row for record in records.records if record.repairs for row in record.hours}
    wearing = [u.name for u in system.units if u.life != "exponential" and u.name in recorded]
    if wearing:
        text = say(
            "Failures were counted at a constant rate, but these rows wear out: {names}. Their "
            "updated MTBF is the mean over the record. It is not the mean life of a new unit if "
            "the units were young, or their repairs imperfect; life and repairs fit that.",
            names=listed(wearing),
        )
        yield Concern(warning("not-a-constant-rate", text), inputs_of(wearing, "mtbf"))
    if instant := [u.name for u in system.units if not u.mttr and u.name in timed]:
        text = say(
            "No ratio can update a predicted MTTR of 0, so that of {names} stays 0 in spite of "
            "the repair times. Give it a prediction.",
            names=listed(instant),
        )
        yield Concern(warning("no-predicted-mttr", text), inputs_of(instant, "mttr"))
    if improved := [u.name for u in system.units if u.mtbf_gain or u.mttr_cut]:
        text = say(
            "The records were taken to be from before the mtbf_gain and mttr_cut of {names}, which "
            "still apply on top of the updated times. If they are already made, remove them.",
            names=listed(improved),
        )
        inputs = (*inputs_of(improved, "mtbf"), *inputs_of(improved, "mttr"))
        yield Concern(warning("design-on-top", text), inputs)
    if isinstance(system.in_force().aldt, str):
        text = say(
            "A workbook cannot hold a tree of delays, so the updated one has only their mean. The "
            "system file that is written beside it has the tree."
        )
        yield Concern(note("tree-not-in-workbook", text))
    if system.rivals or system.rival_assemblies:
        text = say("Makes that are not fitted have no record, and take their subsystem's ratio.")
        yield Concern(note("makes-unrecorded", text))


def _outliers(parts: Parts, trace: Trace, rates: RatioDraws) -> list[str]:
    """The rows whose count lies beyond the population's tail, and whose ratio is pulled down."""
    failures, kept = parts.failures, parts.kept(trace)
    count, exposure = failures.count, failures.exposure
    pulled = np.flatnonzero(rates.means * exposure < _PULLED_BELOW * count)
    shape, rate = failures.population(trace, kept[:: max(1, len(kept) // _DRAWS_TESTED)])
    share = exposure[pulled, None] / (exposure[pulled, None] + rate[pulled])
    tails = special.betainc(count[pulled, None], shape, share).mean(axis=1)
    unlike = set(pulled[tails * np.count_nonzero(exposure) < _CHANCE_ALONE].tolist())
    return [row for row, part in parts.part_of.items() if part in unlike]


_NO_FAILURES = warning(
    "no-failures",
    say(
        "No part has failed, so the records set only the cautious end of each interval. The prior "
        "sets the other end, and the updated MTBFs."
    ),
)
_THIN_RECORDS = warning(
    "thin-records",
    say(
        "So few failures or parts on record say little about how parts differ, so each part's "
        "interval leans on the prior."
    ),
)
