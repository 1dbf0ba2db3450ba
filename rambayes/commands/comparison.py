"""The command that sets options side by side."""

from collections import Counter
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from rambayes import defaults
from rambayes.commands import simulation as shared
from rambayes.commands.job import Context, Job
from rambayes.commands.notation import TIME
from rambayes.commands.options import Number, Seed, pairs
from rambayes.errors import InputError
from rambayes.language import say
from rambayes.results import Notice, warning


def compare(
    context: Context,
    file: Annotated[list[Path], Argument(help="The systems. The first is the one to beat.")],
    *,
    hours: shared.Hours,
    target: shared.Target = None,
    penalty: Annotated[
        Number | None, Option(help="What missing any requirement would cost, in the prices' unit.")
    ] = None,
    test: Annotated[
        list[str] | None, Option(metavar="ROW=HOURS", help="A proposed test, to say its worth.")
    ] = None,
    design_from: Annotated[
        list[str] | None,
        Option(metavar="SECTION", help="An earlier optimize's design of the first, as an option."),
    ] = None,
    scenario: shared.Scenario = None,
    ready: shared.Ready = None,
    ready_target: shared.ReadyTarget = None,
    ready_for: shared.ReadyFor = None,
    mission_target: shared.MissionTarget = None,
    mission_scenario: shared.MissionScenario = None,
    uncertain: shared.Uncertain = None,
    uncertain_from: shared.UncertainFrom = None,
    replications: shared.Replications = None,
    precision: shared.Precision = None,
    draws: Annotated[int, Option(help="Draws of the uncertain inputs.")] = defaults.COMPARED_DRAWS,
    threads: shared.Threads = None,
    seed: Seed = None,
) -> Job:
    """Choose between options, and say whether to test first.

    Example: rambayes compare models/options/one-sonar.csv models/options/two-sonars.csv --hours 87600 --target 0.9 --penalty 1000
    """  # noqa: E501
    from rambayes.comparison.analysis import prepare_comparison

    options: dict[str, Any] = {
        name: shared.system_from(context, path, scenario) for name, path in _named(file).items()
    }
    for name in design_from or ():
        if name in options:
            raise InputError(say("Two options are named {name!r}. Rename one.", name=name))
        options[name] = context.design(name) or next(iter(options.values()))
    job = Job(
        prepare_comparison(
            options,
            hours=hours,
            penalty=penalty,
            test={row: TIME.number("--test", text) for row, text in pairs("--test", test).items()},
            replications=replications,
            precision=precision,
            target=target,
            ready=ready,
            ready_target=ready_target,
            ready_for=ready_for,
            mission_target=mission_target,
            mission_scenario=mission_scenario,
            uncertain=shared.uncertain_inputs(context, uncertain),
            uncertain_from=shared.uncertain_sources(context, uncertain_from),
            draws=draws,
            threads=threads,
            seed=seed,
        )
    )
    return job.noting(_other_horizons(context, design_from or [], hours))


def _named(paths: list[Path]) -> dict[str, Path]:
    """Each by its name without the ending or, where two have one name, with its folder too."""
    stems = Counter(path.stem for path in paths)
    names = [p.stem if stems[p.stem] == 1 else f"{p.resolve().parent.name}/{p.name}" for p in paths]
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(say("Two options are named {name!r}. Rename one.", name=name))
    return dict(zip(names, paths, strict=True))


def _other_horizons(context: Context, designs: list[str], hours: float) -> list[Notice]:
    horizons = {name: getattr(context.earlier[name].preview, "hours", hours) for name in designs}
    return [
        warning(
            "unlike-options",
            say(
                "The design {name!r} was found for {own:,.0f} hours, and is compared here over "
                "{hours:,.0f}.",
                name=name,
                own=own,
                hours=hours,
            ),
        )
        for name, own in horizons.items()
        if own != hours
    ]
