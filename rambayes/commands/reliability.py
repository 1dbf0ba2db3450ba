"""Commands that fit test results."""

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
    Functions,
    Prior,
    PriorFrom,
    PriorRange,
    Reliability,
    Seed,
    Similar,
    prior_ranges,
    read_prior,
)
from rambayes.commands.periods import AllSystems, From, To, all_systems


def fit(
    context: Context,
    *,
    trials: Annotated[int, Option(help="The trials run.")],
    failures: Annotated[int, Option(help="The failures among them.")],
    reliability: Reliability,
    confidence: Confidence = defaults.CONFIDENCE,
    similar: Similar = None,
    functions: Functions = None,
    prior: Prior = None,
    prior_from: PriorFrom = None,
    prior_range: PriorRange = None,
    exact: Exact = False,
    draws: Draws = defaults.DRAWS,
    seed: Seed = None,
) -> Job:
    """What pass/fail trials show, Bayesian beside Dempster-Shafer.

    Example: rambayes fit --trials 10 --failures 1 --reliability 0.8 --exact
    """
    from rambayes.reliability.trials import fit_reliability

    fitting = partial(
        fit_reliability,
        trials=trials,
        failures=failures,
        reliability=reliability,
        confidence=confidence,
        prior=read_prior(context, similar, functions, prior, prior_from),
        prior_range=prior_ranges(prior_range),
        draws=draws,
        seed=checks.seed(seed),
    )
    return Job.sampling(fitting, exact=exact)


def pool(
    context: Context,
    file: Annotated[Path, Argument(help="Systems' totals, repair times, or work orders.")],
    *,
    from_: From = None,
    to: To = None,
    systems: AllSystems = None,
    prior_range: PriorRange = None,
    draws: Draws = defaults.DRAWS,
    seed: Seed = None,
) -> Job:
    """Pool several systems' records, and predict a new system's.

    Example: rambayes pool models/records/pump-failures.csv
    """
    from rambayes.readers.reliability.pool import read_pool
    from rambayes.reliability.pooling import pool_keys, prepare_pool

    data = read_pool(
        file, period=(from_, to), systems=all_systems(systems), options=context.options
    )
    fitting = prepare_pool(data, prior_range=prior_ranges(prior_range), draws=draws, seed=seed)
    return Job(fitting, keys=pool_keys(data))
