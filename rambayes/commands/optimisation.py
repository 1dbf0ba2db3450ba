"""Commands that search for a system's design."""

from typing import Annotated, Literal

from typer import Option

from rambayes import defaults
from rambayes.commands.job import Context, Job
from rambayes.commands.notation import SHARE
from rambayes.commands.options import Number, Seed, Share
from rambayes.commands.simulation import (
    Hours,
    MissionScenario,
    MissionTarget,
    ReadyFor,
    Scenario,
    SystemFile,
    Target,
    Threads,
    Uncertain,
    UncertainFrom,
    system_from,
    uncertain_inputs,
    uncertain_sources,
)

TrialReplications = Annotated[
    int | None, Option(help="The replications of one trial, which also size the final check.")
]
Ready = Annotated[int | None, Option(help="The number of a fleet's ships wanted up.")]
ReadyTarget = Annotated[
    Share | None, Option(help="The share of the time wanted with that many up.")
]
Buy = Annotated[
    str | None,
    Option(
        metavar="KIND,...",
        help="Only these are for sale: mtbf, mttr, aldt, spares, makes, copies, crews, benches, "
        "intervals.",
    ),
]


def _kinds(buy: str | None) -> list[str] | None:
    return None if buy is None else [kind.strip().lower() for kind in buy.split(",")]


def optimize(
    context: Context,
    file: SystemFile,
    *,
    hours: Hours,
    target: Target = None,
    budget: Annotated[
        Number | None, Option(help="In place of a target: the most that the life cycle may cost.")
    ] = None,
    ready: Ready = None,
    ready_target: ReadyTarget = None,
    ready_for: ReadyFor = None,
    mission_target: MissionTarget = None,
    mission_scenario: MissionScenario = None,
    buy: Buy = None,
    scenario: Scenario = None,
    trials: Annotated[
        int | None,
        Option(help=f"Optuna's trials. By default up to {defaults.SEARCH_TRIALS}, while they pay."),
    ] = None,
    replications: TrialReplications = None,
    uncertain: Uncertain = None,
    uncertain_from: UncertainFrom = None,
    assurance: Annotated[
        Share, Option(help="With uncertain inputs, how sure to be of reaching the target.")
    ] = defaults.ASSURANCE,
    road: Annotated[
        Literal["probability", "belief"], Option(help="What has to reach the assurance.")
    ] = defaults.ROAD,
    storage: Annotated[
        str | None,
        Option(
            metavar="URL|FILE", help="A database to share, or a journal; by default one in --out."
        ),
    ] = None,
    study_name: Annotated[
        str, Option(help="The Optuna study's name in the storage.")
    ] = defaults.STUDY_NAME,
    threads: Threads = None,
    seed: Seed = None,
) -> Job:
    """Find the cheapest design that meets the requirements, or the best Ao for a budget.

    Example: rambayes optimize models/warship/ship.toml --hours 87600 --target 0.85 --out design
    """
    from rambayes.optimisation.analysis import prepare_optimization

    return Job(
        prepare_optimization(
            system_from(context, file, scenario),
            hours=hours,
            target=target,
            budget=budget,
            ready=ready,
            ready_target=ready_target,
            ready_for=ready_for,
            mission_target=mission_target,
            mission_scenario=mission_scenario,
            buy=_kinds(buy),
            trials=trials,
            replications=replications,
            uncertain=uncertain_inputs(context, uncertain),
            uncertain_from=uncertain_sources(context, uncertain_from),
            assurance=assurance,
            road=road,
            storage=storage or (context.out and context.out / f"{context.name}.journal"),
            study_name=study_name,
            threads=threads,
            seed=seed,
        ),
        gives_design=True,
    )


def frontier(
    context: Context,
    file: SystemFile,
    *,
    hours: Hours,
    ready: Ready = None,
    ready_target: ReadyTarget = None,
    ready_for: ReadyFor = None,
    mission_target: MissionTarget = None,
    mission_scenario: MissionScenario = None,
    buy: Buy = None,
    scenario: Scenario = None,
    vary: Annotated[
        Literal["target", "ready", "mission", "mtbf", "mttr", "aldt"],
        Option(help="A requirement, or a starting time."),
    ] = "target",
    values: Annotated[
        str | None, Option(metavar="A,B,...", help="The targets, or the shares of improvement.")
    ] = None,
    target: Target = None,
    trials: Annotated[
        int, Option(help="Optuna's trials for each point.")
    ] = defaults.FRONTIER_TRIALS,
    replications: TrialReplications = None,
    threads: Threads = None,
    seed: Seed = None,
) -> Job:
    """The least cost over a range of targets or starting times.

    Example: rambayes frontier models/warship/ship.toml --hours 87600 --values 0.78,0.82,0.86
    """
    from rambayes.optimisation.frontier import prepare_frontier

    return Job(
        prepare_frontier(
            system_from(context, file, scenario),
            hours=hours,
            vary=vary,
            values=None if values is None else SHARE.numbers("--values", values),
            target=target,
            ready=ready,
            ready_target=ready_target,
            ready_for=ready_for,
            mission_target=mission_target,
            mission_scenario=mission_scenario,
            buy=_kinds(buy),
            trials=trials,
            replications=replications,
            threads=threads,
            seed=seed,
        )
    )
