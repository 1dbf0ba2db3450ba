"""The command that updates a parts list by field records."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from rambayes import defaults
from rambayes.commands.job import Context, Job
from rambayes.commands.notation import TIME
from rambayes.commands.options import Draws, PriorRange, Seed, pairs, prior_ranges
from rambayes.commands.periods import AllSystems, From, To, all_systems
from rambayes.commands.simulation import Scenario, SystemFile
from rambayes.errors import InputError
from rambayes.language import say


def update(
    context: Context,
    file: SystemFile,
    records: Annotated[
        Path, Argument(help="Each part's hours and failures, or the work orders themselves.")
    ],
    *,
    hours: Annotated[
        list[str] | None,
        Option(metavar="TIME|SHIP=TIME", help="For work orders: each ship's hours of use."),
    ] = None,
    usage: Annotated[
        Path | None, Option(metavar="FILE", help="The same as a table, by ship and by mission.")
    ] = None,
    from_: From = None,
    to: To = None,
    since: Annotated[
        str | None,
        Option(metavar="DATE|TIME", help="Check the orders from then on against the earlier ones."),
    ] = None,
    systems: AllSystems = None,
    covers: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="A subsystem or row that the orders cover, if not all."),
    ] = None,
    elapsed: Annotated[
        bool, Option("--elapsed", help="Take an order's time from start to end as its repair.")
    ] = False,
    scenario: Scenario = None,
    prior_range: PriorRange = None,
    draws: Draws = defaults.DRAWS,
    seed: Seed = None,
) -> Job:
    """Update a parts list's predicted MTBFs and MTTRs by field records.

    Example: rambayes update models/patrol-boat/parts.csv models/patrol-boat/orders.csv --usage models/patrol-boat/hours.csv --out field
    """  # noqa: E501
    from rambayes.readers.reliability.part_records import read_part_records
    from rambayes.readers.simulation.systems import read_system
    from rambayes.reliability.updating.analysis import prepare_update, update_keys

    if hours and usage:
        raise InputError(say("Give the hours of use in one way: --hours or --usage."))
    system = read_system(file, scenario=scenario, options=context.options.for_all_rows())
    found = read_part_records(
        records,
        system,
        hours=usage or _hours(hours),
        period=(from_, to),
        since=since,
        systems=all_systems(systems),
        covers=covers,
        elapsed=elapsed,
        options=context.options,
    )
    fitting = prepare_update(
        system, found, prior_range=prior_ranges(prior_range), draws=draws, seed=seed
    )
    return Job(fitting, keys=update_keys(system, found))


def _hours(texts: list[str] | None) -> float | dict[str, float] | None:
    """One number for every ship, or SHIP=TIME for each."""
    if not texts:
        return None
    if len(texts) == 1 and "=" not in texts[0]:
        return TIME.number("--hours", texts[0])
    return {ship: TIME.number("--hours", text) for ship, text in pairs("--hours", texts).items()}
