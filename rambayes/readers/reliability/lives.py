"""Life data in any of its layouts: ages, inspections, stored items, dates or warranty returns."""

from dataclasses import replace

import numpy as np

from rambayes.errors import InputError
from rambayes.language import joined, plural, say
from rambayes.readers.event_columns import ORDERS
from rambayes.readers.histories import lives_in
from rambayes.readers.ledger import keeping_notices, understood
from rambayes.readers.reliability import life_ages, life_modes, stresses, warranty
from rambayes.readers.reliability.ages import Ages, unit_of_dates
from rambayes.readers.reliability.life_columns import SHAPES as SHAPES
from rambayes.readers.reliability.life_dates import fitted_and_removed
from rambayes.readers.reliability.life_rows import Rows, fault_rows
from rambayes.readers.reliability.stored_items import tested_once
from rambayes.readers.roster import Systems
from rambayes.readers.tables import contents
from rambayes.readers.tables.opening import TableSource, open_table
from rambayes.readers.tables.options import TableOptions
from rambayes.readers.tables.table import Table
from rambayes.readers.tables.vocabulary import HOURS_IN, IGNORE
from rambayes.readers.timeline import Period
from rambayes.reliability.life.data import AgeUnit, Lives, enters_too_late


@keeping_notices
def read_lives(
    source: TableSource,
    *,
    unit: str | None = None,
    stress: str | None = None,
    period: Period | None = None,
    systems: Systems | None = None,
    options: TableOptions | None = None,
) -> Lives:
    """Lives in whichever layout the columns show.

    `unit` is that of the ages, such as "years" or "cycles", if the table does not name it.
    `stress` is the header of the stresses in an accelerated test. Dates of fitting and removal are
    read within a `period`, whose end is the last day of those still in use. Dated work orders give
    the lives between repairs, for all the `systems`.
    """
    options = stresses.with_stress(options, stress)
    table = _opened(source, options, any(period or ()), systems is not None)
    if table.shape == ORDERS.name:
        return replace(Lives.of(*lives_in(table, period, systems)), unit=unit_of_dates(unit, 1))
    rows, age_unit = _rows(table, unit, period)
    table.check()
    if life_modes.are_groups(table, np.isfinite(rows.high)):
        set_aside = options.columns | {table.headings["mode"].text: IGNORE}
        options = options.model_copy(update={"columns": set_aside})
        return read_lives(source, unit=unit, stress=stress, period=period, options=options)
    modes = life_modes.read_modes(table, rows)
    chosen = life_modes.chosen_modes(table, modes, np.isfinite(rows.high) & (rows.counts > 0))
    levels, stress_unit = stresses.read_stresses(table, stress, len(rows.low))
    with table.building(wary=table.shape in ("lives", "dates") and "event" not in table):
        low, high, count, entry = rows
        lives = Lives.of(low, high, count=count, entry=entry, mode=modes, stress=levels)
        lives = replace(lives, unit=age_unit, stress_unit=stress_unit, one_shot=_is_one_shot(table))
        understood(table.label, _summary(lives))
        return lives.of_mode(*chosen) if chosen else lives


def _opened(
    source: TableSource, options: TableOptions | None, has_period: bool, has_systems: bool
) -> Table:
    """The table as lives or, if it has dates and no column that is plainly of ages, as orders."""
    try:
        table = open_table(source, SHAPES, options)
        if table.shape == "warranty" and not warranty.has_months(table):
            table = open_table(source, [s for s in SHAPES if s.name != "warranty"], options)
    except InputError as error:
        may_be_orders = has_period or has_systems
        if (orders := _orders(source, options, must_be_dated=not may_be_orders)) is None:
            raise error from None
        return orders
    if has_systems or (has_period and table.shape != "dates"):
        if orders := _orders(source, options, must_be_dated=True):
            return orders
        problem = say(
            "--from and --to are for dates of fitting and removal, or for dated work orders, and "
            "--systems only for work orders. Leave them out for this table."
        )
        raise InputError(table.about(problem))
    is_guessed = "time" in table and table.headings["time"].guessed and "event" not in table
    if is_guessed or table.shape == "intervals":
        return _orders(source, options, must_be_dated=True) or table
    return table


def _orders(
    source: TableSource, options: TableOptions | None, *, must_be_dated: bool
) -> Table | None:
    try:
        table = open_table(source, [ORDERS], options)
    except InputError:
        return None
    starts = table.sample("start")
    is_dated = contents.are_dates(starts) and not contents.are_numbers(starts)
    return table if is_dated or not must_be_dated else None


def _is_one_shot(table: Table) -> bool:
    return any(column in table for column in ("trials", "successes", "outcome"))


def _rows(table: Table, unit: str | None, period: Period | None) -> tuple[Rows, AgeUnit]:
    if table.shape == "dates":
        return fitted_and_removed(table, period), unit_of_dates(unit, HOURS_IN["day"])
    if table.shape == "warranty":
        return warranty.returns_by_month(table), unit_of_dates(unit, warranty.MONTH)
    life_ages.settle_columns(table)
    ages = Ages(table, unit)
    if _is_one_shot(table):
        rows = tested_once(table, ages.of("time"))
    else:
        layouts = {"intervals": life_ages.two_ages, "counts by age": life_ages.counts_by_age}
        rows = layouts.get(table.shape, life_ages.one_age)(table, ages)
    entry = np.resize(np.nan_to_num(ages.of("entry", optional=True)), len(rows.low))
    problem = say("is after the last age at which the item was known to work")
    fault_rows(table, enters_too_late(rows.low, rows.high, entry), "entry", problem)
    return rows._replace(entry=entry), ages.unit


def _summary(lives: Lives) -> str:
    items, oldest = plural(lives.items, "item"), lives.unit.text(lives.ages.max())
    if lives.one_shot:
        return say(
            "{items} tested once each, at ages up to {oldest}; {failures:,} had failed",
            items=items,
            oldest=oldest,
            failures=lives.failures,
        )
    exact = int(lives.count @ lives.exact)
    inspected, working = lives.failures - exact, lives.items - lives.failures
    late = int(lives.count @ (lives.entry > 0))
    counts = {
        say("{count:,} failed at a known age", count=exact): exact,
        say("{count:,} found failed at an inspection", count=inspected): inspected,
        say("{count:,} still working", count=working): working,
        say("{count:,} not recorded from new", count=late): late,
    }
    kinds = (kind for kind, count in counts.items() if count)
    return say(
        "{items} of ages up to {oldest}; {kinds}",
        items=items,
        oldest=oldest,
        kinds=joined(", ", kinds),
    )
