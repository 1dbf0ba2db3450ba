"""A system's parts list, updated by its field records. The model is in `reliability.updating`."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from rambayes import checks, defaults
from rambayes.language import say
from rambayes.preparing import in_one_step
from rambayes.reliability.updating.analysis import checked_parts, fit_parts
from rambayes.reliability.updating.notices import Concern, inputs_of
from rambayes.reliability.updating.records import PartRecords, Prediction
from rambayes.reliability.updating.results import UpdateResult
from rambayes.results import listed, note, warning
from rambayes.sampling import sampler
from rambayes.sampling.priors import PriorRanges
from rambayes.system.description import System, Unit
from rambayes.system.validation import check_system

if TYPE_CHECKING:
    import pymc as pm


def prepare_update(
    system: System,
    records: PartRecords,
    *,
    prior_range: PriorRanges | None = None,
    draws: int = defaults.DRAWS,
    seed: int | None = None,
) -> Callable[[], UpdateResult]:
    """Update a system's predicted MTBFs and MTTRs by the records that `read_part_records` gives.

    The result's `system` has the updated list. To carry the uncertainty as well, give the result
    to `simulate` or `optimize` as `uncertain_from`.
    """
    predictions = _predictions(system)
    parts = checked_parts(predictions, records)
    priors = parts.priors(prior_range)
    sampler.check_draws(draws)
    chosen_seed = checks.seed(seed)

    def run() -> UpdateResult:
        concerns = list(_concerns(system, records))
        result = fit_parts(
            system.name,
            predictions,
            records,
            parts,
            priors,
            concerns=concerns,
            draws=draws,
            seed=chosen_seed,
        )
        return result.model_copy(update={"system": _updated(system, result)})

    return run


update_system = in_one_step(prepare_update, "update_system")


def update_model(
    system: System, records: PartRecords, *, prior_range: PriorRanges | None = None
) -> pm.Model:
    """The unsampled model of the ratios. Each part's own is integrated out."""
    parts = checked_parts(_predictions(system), records)
    return parts.model(parts.priors(prior_range))


def update_keys(system: System, records: PartRecords) -> list[str]:
    """The keys that an update will offer."""
    rows = [unit.name for unit in system.units]
    timed = checked_parts(_predictions(system), records).repairs
    return ["ratio", *inputs_of(rows, "mtbf"), *inputs_of(rows if timed else (), "mttr")]


def _predictions(system: System) -> dict[str, Prediction]:
    checks.kind(system, System, say("a System, as read_system gives"))
    check_system(system)
    return {
        unit.name: Prediction(unit.top_subsystem, unit.mtbf, unit.mttr, unit.option)
        for unit in system.units
    }


def _updated(system: System, result: UpdateResult) -> System:
    """Left as predicted, every untried make would look better than one whose record is bad."""

    def updated(unit: Unit) -> Unit:
        row = result.parts[unit.name]
        mtbf = row.mtbf * (unit.mtbf / row.predicted_mtbf)
        mttr = row.mttr * (unit.mttr / row.predicted_mttr) if row.predicted_mttr else unit.mttr
        return unit.model_copy(update={"mtbf": mtbf, "mttr": mttr})

    rows = {"units": system.units, "rivals": system.rivals}
    return system.model_copy(update={key: tuple(map(updated, own)) for key, own in rows.items()})


def _concerns(system: System, records: PartRecords) -> Iterator[Concern]:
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
    if system.rivals:
        text = say("Makes that are not fitted have no record, and take the fitted make's ratio.")
        yield Concern(note("makes-unrecorded", text))
