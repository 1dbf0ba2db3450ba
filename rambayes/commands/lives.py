"""Commands that fit test hours and lives."""

from functools import partial
from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

from rambayes import checks, defaults
from rambayes.commands.job import Context, Job
from rambayes.commands.options import (
    Confidence,
    Draws,
    Exact,
    Number,
    PriorRange,
    Seed,
    Share,
    Time,
    prior_ranges,
)
from rambayes.commands.periods import AllSystems, From, To, all_systems


def fit_mtbf(
    context: Context,
    *,
    hours: Annotated[Time, Option(help="The hours run, over all the items on test.")],
    failures: Annotated[int, Option(help="The failures in those hours.")],
    mtbf: Annotated[Time | None, Option(help="The required MTBF, in hours.")] = None,
    confidence: Confidence = defaults.CONFIDENCE,
    prior_failures: Annotated[
        Number | None, Option(help="The failures that a gamma prior is worth.")
    ] = None,
    prior_hours: Annotated[Time | None, Option(help="The hours that the prior is worth.")] = None,
    prior_range: PriorRange = None,
    failure_terminated: Annotated[
        bool, Option("--failure-terminated", help="The test was planned to stop at a failure.")
    ] = False,
    exact: Exact = False,
    draws: Draws = defaults.DRAWS,
    seed: Seed = None,
) -> Job:
    """What failures in test hours show of an MTBF.

    Example: rambayes fit-mtbf --hours 5000 --failures 3 --mtbf 1000 --exact
    """
    from rambayes.reliability.hours import fit_mtbf

    fitting = partial(
        fit_mtbf,
        hours=hours,
        failures=failures,
        mtbf=mtbf,
        confidence=confidence,
        prior_failures=prior_failures,
        prior_hours=prior_hours,
        prior_range=prior_ranges(prior_range),
        failure_terminated=failure_terminated,
        draws=draws,
        seed=checks.seed(seed),
    )
    return Job.sampling(fitting, exact=exact)


def life(
    context: Context,
    file: Annotated[
        Path, Argument(help="Lives and suspensions, inspections, or tests of stored items.")
    ],
    *,
    distribution: Annotated[
        Literal["weibull", "lognormal", "exponential"], Option(help="The distribution of lives.")
    ] = defaults.DISTRIBUTION,
    at: Annotated[
        str | None,
        Option(metavar="AGE", help="An age: a bare number in the table's unit, or '10 years'."),
    ] = None,
    reliability: Annotated[
        Share | None,
        Option(help="The reliability required at that age. Alone, it gives the shelf life."),
    ] = None,
    confidence: Confidence = defaults.CONFIDENCE,
    shape: Annotated[
        Number | None, Option(help="A shape known from elsewhere, in place of an estimate.")
    ] = None,
    duds: Annotated[
        bool, Option("--duds", help="Allow for a share of items that never worked.")
    ] = False,
    period: Annotated[
        str | None,
        Option(metavar="AGE", help="Forecast the survivors' failures over this much more use."),
    ] = None,
    unit: Annotated[
        str | None, Option(help="The unit of the ages, such as years, if the table names none.")
    ] = None,
    stress: Annotated[
        str | None, Option(metavar="HEADER", help="The column of stresses in an accelerated test.")
    ] = None,
    law: Annotated[
        Literal["arrhenius", "power"] | None,
        Option(help="How life depends on the stress. Arrhenius is for temperatures."),
    ] = None,
    at_stress: Annotated[
        Number | None, Option(help="The stress of use, in the unit of that column.")
    ] = None,
    from_: From = None,
    to: To = None,
    systems: AllSystems = None,
    prior_range: PriorRange = None,
    exact: Exact = False,
    draws: Draws = defaults.DRAWS,
    seed: Seed = None,
) -> Job:
    """How long items last, in use or in storage.

    Example: rambayes life models/life/bearings.csv --at 2000 --reliability 0.9 --exact
    """
    from rambayes.readers.reliability.ages import age_in
    from rambayes.readers.reliability.lives import read_lives
    from rambayes.reliability.life.analysis import fit_life
    from rambayes.reliability.life.priors import AGE_PRIORS

    lives = read_lives(
        file,
        unit=unit,
        stress=stress,
        period=(from_, to),
        systems=all_systems(systems),
        options=context.options,
    )
    age = partial(age_in, lives.unit)
    fitting = partial(
        fit_life,
        lives,
        distribution=distribution,
        at=None if at is None else age("--at", at),
        reliability=reliability,
        confidence=confidence,
        shape=shape,
        duds=duds,
        period=None if period is None else age("--period", period),
        law=law,
        at_stress=at_stress,
        prior_range=prior_ranges(prior_range, dict.fromkeys(AGE_PRIORS, age)),
        draws=draws,
        seed=checks.seed(seed),
    )
    return Job.sampling(fitting, exact=exact)
