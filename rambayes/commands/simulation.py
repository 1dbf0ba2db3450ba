"""Commands that simulate a system."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from rambayes import checks, defaults
from rambayes.commands.job import Context, Job
from rambayes.commands.notation import SHARE
from rambayes.commands.options import Seed, Share, Time, pairs
from rambayes.commands.pairing import Offers, Pairing, source_of
from rambayes.errors import InputError
from rambayes.language import say

if TYPE_CHECKING:
    from rambayes.simulation.uncertain.sources import Source
    from rambayes.system.description import System
    from rambayes.targets.elements import TargetsResult

SystemFile = Annotated[Path, Argument(help="The system: a parts list, a workbook or a TOML file.")]
Hours = Annotated[Time, Option(help="The horizon, such as 87600 or '10 years'.")]
Scenario = Annotated[
    str | None, Option(help="One of the file's scenarios, in place of its default.")
]
Threads = Annotated[
    int | None, Option(help="By default, one for each core. The result is the same.")
]
Target = Annotated[Share | None, Option(help="The Ao wanted, such as 0.85.")]
Replications = Annotated[int | None, Option(help="1,000 by default.")]
Precision = Annotated[
    Share | None, Option(help="Run until Ao's 95% interval is within this on each side.")
]
Ready = Annotated[int | None, Option(help="The number of a fleet's ships wanted up.")]
ReadyTarget = Annotated[
    Share | None, Option(help="The share of the time wanted with that many up.")
]
ReadyFor = Annotated[
    str | None,
    Option(
        metavar="MISSION", help="Count a ship while it could do this mission, whatever it does."
    ),
]
MissionTarget = Annotated[
    Share | None, Option(help="The chance wanted that a ship finishes one operation.")
]
MissionScenario = Annotated[
    str | None, Option(metavar="NAME", help="That operation's scenario; by default, the one run.")
]
DesignFrom = Annotated[
    str | None,
    Option(metavar="SECTION", help="Build in the design that an earlier optimize found."),
]


def _uncertain_offers(context: Context, arguments: Mapping[str, Any]) -> Offers:
    """Each row and input of the system, with the earlier results that it would accept."""
    from rambayes.simulation.uncertain.inputs import UNIT_INPUTS
    from rambayes.simulation.uncertain.sources import gather_inputs, names_an_input

    file = arguments["file"]
    system = system_from(
        context, file[0] if isinstance(file, list) else file, arguments["scenario"]
    )
    quantities = {
        f"{name}:{key}": quantity
        for name, job in context.earlier.items()
        for key, quantity in job.quantities(name).items()
    }
    results = {name: _source(context, name) for name in context.earlier}

    def fitting(key: str) -> list[str]:
        offered: Mapping[str, Any] = quantities if names_an_input(key) else results
        names = []
        for name, value in offered.items():
            with suppress(InputError):
                gather_inputs(system, {key: value}, None)
                names.append(name)
        return names

    endings = ("", *(f".{field}" for field in UNIT_INPUTS))
    keys = ["aldt", *(unit.name + ending for unit in system.units for ending in endings)]
    return {key: partial(fitting, key) for key in keys}


Uncertain = Annotated[
    list[str] | None,
    Pairing(_uncertain_offers),
    Option(
        metavar="INPUT=NAME",
        help="Take aldt, or a UNIT.mtbf, .mttr, .life_shape or .repair_effect, from an earlier "
        "result. UNIT=NAME takes a whole fit of the unit's lives, with its distribution.",
    ),
]
UncertainFrom = Annotated[
    list[str] | None,
    Option(
        metavar="SECTION",
        help="Take every input that an earlier result offers, such as an update, drawn jointly.",
    ),
]


_MTBF_GAINS, _MTTR_CUTS, _ALDT_CUTS = (
    ",".join(f"{share:g}" for share in shares)
    for shares in (defaults.MTBF_GAINS, defaults.MTTR_CUTS, defaults.ALDT_CUTS)
)


def system_from(context: Context, file: Path, scenario: str | None) -> "System":
    """The system that a file describes."""
    from rambayes.readers.simulation.systems import read_system

    return read_system(file, scenario=scenario, options=context.options)


def uncertain_inputs(context: Context, uncertain: list[str] | None) -> dict[str, Any]:
    """The earlier quantities that --uncertain names for inputs, and the results for whole rows."""
    from rambayes.readers.targets.elements import named_quantity
    from rambayes.simulation.uncertain.sources import names_an_input

    names = pairs("--uncertain", uncertain)
    whole = {
        key for key, name in names.items() if name in context.earlier and not names_an_input(key)
    }
    if (sources := set(map(source_of, names.values()))) <= context.earlier.keys():
        # It then rests on these alone, and need not be run again when another changes.
        context = replace(
            context, earlier={name: context.earlier[name] for name in sorted(sources)}
        )
    offered = context.quantities() if names.keys() - whole else {}
    return {
        key: _source(context, name) if key in whole else named_quantity(name, offered)
        for key, name in names.items()
    }


def uncertain_sources(context: Context, names: list[str] | None) -> list["Source"]:
    """The earlier results that --uncertain-from names."""
    if names and not context.earlier:
        raise InputError(
            say(
                "--uncertain-from names an earlier result, but there is none. Save it with --out "
                "DIR and add --use DIR, or put its section first in the study."
            )
        )
    for name in names or ():
        checks.one_of("--uncertain-from", name, context.earlier)
    return [_source(context, name) for name in names or ()]


def _source(context: Context, name: str) -> "Source":
    from rambayes.simulation.uncertain.sources import Source

    context.consulted.append(job := context.earlier[name])
    return Source(name, job.quantities(name), job.preview)


def simulate(
    context: Context,
    file: SystemFile,
    *,
    hours: Hours,
    scenario: Scenario = None,
    replications: Replications = None,
    precision: Precision = None,
    target: Target = None,
    ready: Ready = None,
    ready_target: ReadyTarget = None,
    ready_for: ReadyFor = None,
    mission_target: MissionTarget = None,
    mission_scenario: MissionScenario = None,
    uncertain: Uncertain = None,
    uncertain_from: UncertainFrom = None,
    design_from: DesignFrom = None,
    draws: Annotated[
        int | None, Option(help="Of the uncertain inputs: 200, or 1,000 if a verdict needs them.")
    ] = None,
    trace: Annotated[int, Option(help="List this many events of the first replication.")] = 0,
    threads: Threads = None,
    seed: Seed = None,
) -> Job:
    """Simulate the availability, down time and cost of a system or a fleet.

    Example: rambayes simulate models/warship/ship.toml --hours 87600 --replications 200
    """
    from rambayes.simulation.analysis import prepare_simulation

    return Job(
        prepare_simulation(
            system_from(context, file, scenario),
            hours=hours,
            replications=replications,
            precision=precision,
            target=target,
            ready=ready,
            ready_target=ready_target,
            ready_for=ready_for,
            mission_target=mission_target,
            mission_scenario=mission_scenario,
            uncertain=uncertain_inputs(context, uncertain),
            uncertain_from=uncertain_sources(context, uncertain_from),
            design=context.design(design_from) if design_from else None,
            draws=draws,
            trace=trace,
            threads=threads,
            seed=seed,
        )
    )


def sweep(
    context: Context,
    file: SystemFile,
    *,
    hours: Hours,
    scenario: Scenario = None,
    mtbf_gains: Annotated[str, Option(help="Shares by which every MTBF rises.")] = _MTBF_GAINS,
    mttr_cuts: Annotated[str, Option(help="Shares by which every MTTR falls.")] = _MTTR_CUTS,
    aldt_cuts: Annotated[str, Option(help="Shares by which the ALDT falls.")] = _ALDT_CUTS,
    replications: Annotated[
        int, Option(help="For each combination.")
    ] = defaults.SWEEP_REPLICATIONS,
    target: Target = None,
    threads: Threads = None,
    seed: Seed = None,
) -> Job:
    """Ao when every unit is improved alike.

    Example: rambayes sweep models/warship/ship.toml --hours 87600 --replications 10
    """
    from rambayes.simulation.sweep import prepare_sweep

    return Job(
        prepare_sweep(
            system_from(context, file, scenario),
            hours=hours,
            mtbf_gains=SHARE.numbers("--mtbf-gains", mtbf_gains),
            mttr_cuts=SHARE.numbers("--mttr-cuts", mttr_cuts),
            aldt_cuts=SHARE.numbers("--aldt-cuts", aldt_cuts),
            replications=replications,
            target=target,
            threads=threads,
            seed=seed,
        )
    )


def allocate(
    context: Context,
    file: SystemFile,
    *,
    mtbf: Annotated[Time | None, Option(help="The ship's required MTBF, of any unit.")] = None,
    mttr: Annotated[Time | None, Option(help="The ship's required MTTR.")] = None,
    targets_from: Annotated[
        str | None, Option(metavar="SECTION", help="Take those not given from an earlier targets.")
    ] = None,
    design_from: DesignFrom = None,
) -> Job:
    """Share a ship's required MTBF and MTTR out among its subsystems.

    Example: rambayes allocate models/warship/ship.toml --mtbf 20 --mttr 12
    """
    from rambayes.simulation.allocation import allocate

    system, notices = system_from(context, file, None), []
    design = context.design(design_from) if design_from else None
    if targets_from:
        targets = _targets(context, targets_from)
        mtbf, mttr = mtbf or targets.mtbf, mttr or targets.mttr
        notices = [notice for notice in targets.notices if notice.level == "warning"]
    if design_from and design is None and not (mtbf or mttr):
        mtbf = 1.0  # a stand-in for checking the rest, until the design has been found
    return Job.done(allocate(system, mtbf=mtbf, mttr=mttr, design=design)).noting(notices)


def _targets(context: Context, name: str) -> "TargetsResult":
    from rambayes.targets.elements import TargetsResult

    checks.one_of("--targets-from", name, context.earlier)
    context.consulted.append(job := context.earlier[name])
    if not isinstance(job.preview, TargetsResult):
        raise InputError(say("{name!r} sets no targets. Name a result of targets.", name=name))
    return job.preview
