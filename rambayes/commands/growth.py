"""Commands that plan a growth test, and fit its record."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from rambayes import defaults
from rambayes.commands.job import Context, Job
from rambayes.commands.notation import SHARE
from rambayes.commands.options import (
    Confidence,
    Draws,
    Exact,
    Number,
    PriorRange,
    Reliability,
    Seed,
    Share,
    Time,
    prior_ranges,
)
from rambayes.commands.periods import AllSystems, From, To, all_systems
from rambayes.errors import InputError
from rambayes.growth import plans
from rambayes.language import say
from rambayes.results import Result
from rambayes.units import HOURS


def growth(
    context: Context,
    file: Annotated[Path, Argument(help="Failure times, grouped failures, stages or outcomes.")],
    *,
    end: Annotated[
        str | None, Option(metavar="TIME", help="The age at which every system's record stops.")
    ] = None,
    from_: From = None,
    to: To = None,
    systems: AllSystems = None,
    mtbf: Annotated[
        str | None, Option(metavar="TIME", help="The required MTBF, for a timed test.")
    ] = None,
    reliability: Annotated[
        Share | None, Option(help="The required reliability, for trials.")
    ] = None,
    project: Annotated[
        str | None,
        Option(metavar="TIME", help="The age or trials to project to; by default twice the test."),
    ] = None,
    confidence: Confidence = defaults.CONFIDENCE,
    effectiveness: Annotated[
        str | None,
        Option(metavar="SHARE", help="For each delayed fix that has none: 0.7, or as 0.6:0.8."),
    ] = None,
    defects: Annotated[
        Number | None, Option(help="Outcomes: the prior mean of the defects (5).")
    ] = None,
    detection: Annotated[
        Share | None, Option(help="Outcomes: the prior mean of the chance that a defect shows.")
    ] = None,
    assurance: Annotated[
        Share | None, Option(help="Outcomes: the chance wanted that the trials are enough (0.9).")
    ] = None,
    prior_range: PriorRange = None,
    exact: Exact = False,
    draws: Draws = defaults.DRAWS,
    seed: Seed = None,
) -> Job:
    """Whether reliability is growing, and where it stands.

    Example: rambayes growth models/growth/failure-times.csv --end 1000 --mtbf 60 --exact
    """
    from rambayes.growth.defects import prepare_defects
    from rambayes.growth.power_law import growth_keys, prepare_growth
    from rambayes.growth.records import Outcomes
    from rambayes.readers.growth.records import read_growth
    from rambayes.readers.timeline import amount

    data = read_growth(
        file,
        end=end,
        period=(from_, to),
        systems=all_systems(systems),
        effectiveness=_share_or_range("--effectiveness", effectiveness),
        options=context.options,
    )
    unit = getattr(data, "unit", HOURS)  # a record in miles takes its options in miles
    of_trends = _given(
        mtbf=amount("--mtbf", mtbf, unit), project=amount("--project", project, unit)
    )
    of_outcomes = _given(defects=defects, detection=detection, assurance=assurance)
    if unused := of_trends if isinstance(data, Outcomes) else of_outcomes:
        raise InputError(
            say(
                "{option} does not apply to the kind of record in {file}.",
                option=f"--{next(iter(unused))}",
                file=file,
            )
        )
    shared = _given(
        reliability=reliability,
        confidence=confidence,
        prior_range=prior_ranges(prior_range),
        exact=exact,
        draws=draws,
        seed=seed,
    )
    fitting: Callable[[], Result]
    if isinstance(data, Outcomes):
        fitting, keys = prepare_defects(data, **of_outcomes, **shared), ["reliability"]
    else:
        fitting, keys = prepare_growth(data, **of_trends, **shared), growth_keys(data)
    return Job.done(fitting()) if exact else Job(fitting, keys=keys)


def _share_or_range(option: str, text: str | None) -> tuple[float, float] | None:
    """0.7, 0.6:0.8 or 60-80%. A study's [0.6, 0.8] comes with a comma."""
    if text is None:
        return None
    ends = re.split("[:~]" if re.search("[:~]", text) else r"(?<=[\d%])[-,]", text, maxsplit=1)
    if ends[-1].strip().endswith("%"):
        ends = [end if "%" in end else f"{end}%" for end in ends]
    return SHARE.number(option, ends[0]), SHARE.number(option, ends[-1])


def _given(**options: Any) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}


def plan_growth(
    context: Context,
    *,
    reliability: Reliability,
    confidence: Confidence,
    defects: Annotated[Number, Option(help="The latent defects expected.")],
    detection: Annotated[
        Share | None,
        Option(help="The chance that a defect shows in a trial; by default 1 - reliability."),
    ] = None,
    assurance: Annotated[
        Share, Option(help="The chance wanted that the budget is enough.")
    ] = defaults.ASSURANCE,
    trial_cost: Annotated[Number | None, Option(help="The cost of one trial.")] = None,
    trial_hours: Annotated[Time | None, Option(help="The hours that one trial takes.")] = None,
) -> Job:
    """How many trials to budget when each miss is fixed and retested.

    Example: rambayes plan-growth --reliability 0.8 --confidence 0.8 --defects 5
    """
    return Job.done(
        plans.plan_growth(
            reliability=reliability,
            confidence=confidence,
            defects=defects,
            detection=detection,
            assurance=assurance,
            trial_cost=trial_cost,
            trial_hours=trial_hours,
        )
    )
