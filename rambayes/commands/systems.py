"""Commands that fit a system's tests at every level, its history of repairs, and their times."""

from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from rambayes import checks, defaults
from rambayes.commands.job import Context, Job
from rambayes.commands.options import (
    Confidence,
    Draws,
    Exact,
    PriorRange,
    Seed,
    Share,
    prior_ranges,
)
from rambayes.commands.periods import AllSystems, From, To, all_systems


def fit_system(
    context: Context,
    file: Annotated[Path, Argument(help="Trials and failures of parts, assemblies and the whole.")],
    *,
    reliability: Annotated[
        Share | None, Option(help="The reliability required of the whole, such as 0.8 or 80%.")
    ] = None,
    confidence: Confidence = defaults.CONFIDENCE,
    prior_range: PriorRange = None,
    exact: Exact = False,
    draws: Draws = defaults.DRAWS,
    seed: Seed = None,
) -> Job:
    """What tests of the parts and of the whole show together.

    Example: rambayes fit-system models/trials/missile.csv --reliability 0.8 --exact
    """
    from rambayes.readers.reliability.system_tests import read_system_tests
    from rambayes.reliability.system.analysis import fit_system

    fitting = partial(
        fit_system,
        read_system_tests(file, options=context.options),
        reliability=reliability,
        confidence=confidence,
        prior_range=prior_ranges(prior_range),
        draws=draws,
        seed=checks.seed(seed),
    )
    return Job.sampling(fitting, exact=exact)


def repairs(
    context: Context,
    file: Annotated[Path, Argument(help="The failure times of systems that are repaired.")],
    *,
    end: Annotated[
        str | None, Option(metavar="TIME", help="The age at which every system's record stops.")
    ] = None,
    from_: From = None,
    to: To = None,
    systems: AllSystems = None,
    mtbf: Annotated[str | None, Option(metavar="TIME", help="The required MTBF.")] = None,
    confidence: Confidence = defaults.CONFIDENCE,
    prior_range: PriorRange = None,
    exact: Exact = False,
    draws: Draws = defaults.DRAWS,
    seed: Seed = None,
) -> Job:
    """How a unit wears, and how much a repair renews it.

    Example: rambayes repairs models/records/compressors.csv --mtbf 500 --exact
    """
    from rambayes.readers.histories import read_histories
    from rambayes.readers.timeline import amount
    from rambayes.reliability.repairs.analysis import prepare_repairs
    from rambayes.reliability.repairs.results import repair_keys

    data = read_histories(
        file, end=end, period=(from_, to), systems=all_systems(systems), options=context.options
    )
    fitting = prepare_repairs(
        data,
        mtbf=amount("--mtbf", mtbf, data.unit),
        confidence=confidence,
        prior_range=prior_ranges(prior_range),
        exact=exact,
        draws=draws,
        seed=seed,
    )
    return Job.done(fitting()) if exact else Job(fitting, keys=repair_keys(data.unit))


def fit_mttr(
    context: Context,
    file: Annotated[Path, Argument(help="The time that each repair took.")],
    *,
    mttr: Annotated[
        str | None,
        Option(
            metavar="TIME",
            help="The longest MTTR allowed: a bare number in the table's unit, or '45 min'.",
        ),
    ] = None,
    mmax: Annotated[
        str | None,
        Option(metavar="TIME", help="The time within which --percentile of repairs must end."),
    ] = None,
    percentile: Annotated[Share, Option(help="The share of repairs that Mmax covers.")] = 0.9,
    confidence: Confidence = defaults.CONFIDENCE,
    prior_range: PriorRange = None,
    exact: Exact = False,
    draws: Draws = defaults.DRAWS,
    seed: Seed = None,
) -> Job:
    """What timed repairs show of the MTTR, and of the longest repairs.

    Example: rambayes fit-mttr models/trials/repair-times.csv --mttr 45 --mmax 70 --exact
    """
    from rambayes.readers.reliability.ages import age_in
    from rambayes.readers.reliability.repair_times import read_repair_times
    from rambayes.reliability.maintainability.analysis import fit_mttr

    times = read_repair_times(file, options=context.options)

    def hours(option: str, text: str) -> float:
        return times.unit.size * age_in(times.unit, option, text)

    fitting = partial(
        fit_mttr,
        times,
        mttr=None if mttr is None else hours("--mttr", mttr),
        mmax=None if mmax is None else hours("--mmax", mmax),
        percentile=percentile,
        confidence=confidence,
        prior_range=prior_ranges(prior_range, {"mttr": hours}),
        draws=draws,
        seed=checks.seed(seed),
    )
    return Job.sampling(fitting, exact=exact)
