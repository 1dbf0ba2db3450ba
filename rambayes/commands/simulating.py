"""Commands that simulate a system, or search for its design."""

from functools import partial
from pathlib import Path
from typing import Annotated, Any, Literal

from typer import Argument, Option

from rambayes import checks
from rambayes.commands.job import Context, Job
from rambayes.commands.options import Seed, numbers, pairs

SystemFile = Annotated[Path, Argument(help="The system's TOML file.")]
Hours = Annotated[float, Option(help="The horizon, such as 87600 for ten years.")]
Scenario = Annotated[
    str | None, Option(help="One of the file's scenarios, in place of its default.")
]
Threads = Annotated[
    int | None, Option(help="By default, one for each core. The result is the same.")
]
Target = Annotated[float | None, Option(help="The Ao wanted, such as 0.85.")]
Trials = Annotated[int, Option(help="Optuna's trials in a search.")]
TrialReplications = Annotated[
    int | None, Option(help="The replications of one trial, which also size the final check.")
]
Uncertain = Annotated[
    list[str] | None,
    Option(metavar="INPUT=NAME", help="Take UNIT.mtbf, UNIT.mttr or aldt from an earlier result."),
]


def _shared(context: Context, file: Path, scenario: str | None, **options: Any) -> dict[str, Any]:
    """The system, and the options that every simulation takes."""
    from rambayes.readers.systems import read_system

    return {"system": read_system(file, scenario=scenario, options=context.options), **options}


def _inputs(context: Context, uncertain: list[str] | None) -> dict[str, Any]:
    from rambayes.readers.elements import named_quantity

    names = pairs("--uncertain", uncertain)
    offered = context.quantities() if names else {}
    return {key: named_quantity(name, offered) for key, name in names.items()}


def simulate(
    context: Context,
    file: SystemFile,
    *,
    hours: Hours,
    scenario: Scenario = None,
    replications: Annotated[int | None, Option(help="1,000 by default.")] = None,
    precision: Annotated[
        float | None, Option(help="Run until Ao's 95% interval is within this on each side.")
    ] = None,
    target: Target = None,
    uncertain: Uncertain = None,
    draws: Annotated[int, Option(help="Draws of the uncertain inputs.")] = 200,
    trace: Annotated[int, Option(help="List this many events of the first replication.")] = 0,
    threads: Threads = None,
    seed: Seed = None,
) -> Job:
    """Simulate a system's availability, down time and cost.

    Example: rambayes simulate models/warship/ship.toml --hours 87600 --replications 200
    """
    from rambayes.simulation import analysis

    options = _shared(
        context,
        file,
        scenario,
        hours=hours,
        replications=replications,
        precision=precision,
        target=target,
        uncertain=_inputs(context, uncertain),
        draws=draws,
        trace=trace,
        threads=threads,
    )
    analysis.check_simulation(**options)
    return Job(partial(analysis.simulate, **options, seed=checks.seed(seed)))


def sweep(
    context: Context,
    file: SystemFile,
    *,
    hours: Hours,
    scenario: Scenario = None,
    mtbf_gains: Annotated[str, Option(help="Shares by which every MTBF rises.")] = "0,0.2,0.4,0.6",
    mttr_cuts: Annotated[str, Option(help="Shares by which every MTTR falls.")] = "0,0.2,0.4,0.6",
    aldt_cuts: Annotated[str, Option(help="Shares by which the ALDT falls.")] = "0,0.3,0.6",
    replications: Annotated[int, Option(help="For each combination.")] = 100,
    target: Target = None,
    threads: Threads = None,
    seed: Seed = None,
) -> Job:
    """Ao when every unit is improved alike.

    Example: rambayes sweep models/warship/ship.toml --hours 87600 --replications 10
    """
    from rambayes.simulation import sweep as sweeps

    options = _shared(
        context,
        file,
        scenario,
        hours=hours,
        mtbf_gains=numbers("--mtbf-gains", mtbf_gains),
        mttr_cuts=numbers("--mttr-cuts", mttr_cuts),
        aldt_cuts=numbers("--aldt-cuts", aldt_cuts),
        replications=replications,
        target=target,
        threads=threads,
    )
    sweeps.check_sweep(**options)
    return Job(partial(sweeps.sweep, **options, seed=checks.seed(seed)))


def optimize(
    context: Context,
    file: SystemFile,
    *,
    hours: Hours,
    target: Annotated[float, Option(help="The Ao wanted, such as 0.85.")],
    scenario: Scenario = None,
    trials: Trials = 40,
    replications: TrialReplications = None,
    uncertain: Uncertain = None,
    assurance: Annotated[
        float, Option(help="With uncertain inputs, how sure to be of reaching the target.")
    ] = 0.9,
    road: Annotated[
        Literal["probability", "belief"], Option(help="What has to reach the assurance.")
    ] = "probability",
    storage: Annotated[
        str | None,
        Option(
            metavar="URL|FILE", help="A database to share, or a journal; by default one in --out."
        ),
    ] = None,
    study_name: Annotated[str, Option(help="The Optuna study's name in the storage.")] = "design",
    threads: Threads = None,
    seed: Seed = None,
) -> Job:
    """Find the cheapest MTBFs, MTTRs and ALDT that reach an Ao.

    Example: rambayes optimize models/warship/ship.toml --hours 87600 --target 0.85 --out design
    """
    from rambayes.optimisation import analysis

    options = _shared(
        context,
        file,
        scenario,
        hours=hours,
        target=target,
        trials=trials,
        replications=replications,
        uncertain=_inputs(context, uncertain),
        assurance=assurance,
        road=road,
        storage=storage or (context.out and context.out / f"{context.name}.journal"),
        study_name=study_name,
        threads=threads,
        seed=seed,
    )
    analysis.check_optimization(**options)
    return Job(partial(analysis.optimize, **options))


def frontier(
    context: Context,
    file: SystemFile,
    *,
    hours: Hours,
    scenario: Scenario = None,
    vary: Annotated[
        Literal["target", "mtbf", "mttr", "aldt"], Option(help="The target, or a starting time.")
    ] = "target",
    values: Annotated[
        str | None, Option(metavar="A,B,...", help="The targets, or the shares of improvement.")
    ] = None,
    target: Target = None,
    trials: Trials = 10,
    replications: TrialReplications = None,
    threads: Threads = None,
    seed: Seed = None,
) -> Job:
    """The least cost over a range of targets or starting times.

    Example: rambayes frontier models/warship/ship.toml --hours 87600 --values 0.78,0.82,0.86
    """
    from rambayes.optimisation import frontier as frontiers

    options = _shared(
        context,
        file,
        scenario,
        hours=hours,
        vary=vary,
        values=None if values is None else numbers("--values", values),
        target=target,
        trials=trials,
        replications=replications,
        threads=threads,
    )
    frontiers.check_frontier(**options)
    return Job(partial(frontiers.frontier, **options, seed=checks.seed(seed)))
