"""Commands that fit test results."""

from functools import partial
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from rambayes import checks
from rambayes.bayes.sampling import DRAWS, check_draws
from rambayes.commands.job import Context, Job
from rambayes.commands.options import (
    Confidence,
    Draws,
    Exact,
    Functions,
    Prior,
    PriorFrom,
    Reliability,
    Seed,
    Similar,
    read_prior,
)
from rambayes.errors import InputError


def fit(
    context: Context,
    *,
    trials: Annotated[int, Option(help="The trials run.")],
    failures: Annotated[int, Option(help="The failures among them.")],
    reliability: Reliability,
    confidence: Confidence = 0.9,
    similar: Similar = None,
    functions: Functions = None,
    prior: Prior = None,
    prior_from: PriorFrom = None,
    exact: Exact = False,
    draws: Draws = DRAWS,
    seed: Seed = None,
) -> Job:
    """What pass/fail trials show, Bayesian beside Dempster-Shafer.

    Example: rambayes fit --trials 10 --failures 1 --reliability 0.8 --exact
    """
    from rambayes.bayes.reliability import fit_reliability

    fitting = partial(
        fit_reliability,
        trials=trials,
        failures=failures,
        reliability=reliability,
        confidence=confidence,
        prior=read_prior(context, similar, functions, prior, prior_from),
        draws=draws,
        seed=checks.seed(seed),
    )
    return Job.sampling(fitting, exact=exact)


def growth(
    context: Context,
    file: Annotated[Path, Argument(help="Failure times, grouped failures, stages or outcomes.")],
    *,
    end: Annotated[float | None, Option(help="The hour at which a timed test stopped.")] = None,
    mtbf: Annotated[float | None, Option(help="The required MTBF, for a timed test.")] = None,
    reliability: Annotated[
        float | None, Option(help="The required reliability, for trials.")
    ] = None,
    project: Annotated[
        float | None, Option(help="The hours or trials to project to; by default twice the test.")
    ] = None,
    defects: Annotated[
        float | None, Option(help="Outcomes: the prior mean of the defects (5).")
    ] = None,
    detection: Annotated[
        float | None, Option(help="Outcomes: the prior mean of the chance that a defect shows.")
    ] = None,
    confidence: Annotated[
        float | None, Option(help="Outcomes: the plan's confidence (0.9).")
    ] = None,
    assurance: Annotated[
        float | None, Option(help="Outcomes: the chance wanted that the trials are enough (0.9).")
    ] = None,
    exact: Exact = False,
    draws: Draws = DRAWS,
    seed: Seed = None,
) -> Job:
    """Whether reliability is growing, and where it stands.

    Example: rambayes growth models/growth/failure-times.csv --end 1000 --mtbf 60 --exact
    """
    from rambayes.bayes.defects import fit_defects
    from rambayes.bayes.growth import fit_growth
    from rambayes.exact.growth_data import Outcomes
    from rambayes.readers.histories import read_growth

    data = read_growth(file, end=end, options=context.options)
    of_trends = _given(mtbf=mtbf, project=project)
    of_outcomes = _given(
        defects=defects, detection=detection, confidence=confidence, assurance=assurance
    )
    if unused := of_trends if isinstance(data, Outcomes) else of_outcomes:
        raise InputError(f"--{next(iter(unused))} does not apply to the kind of record in {file}.")
    shared = _given(reliability=reliability, draws=draws, seed=checks.seed(seed))
    if isinstance(data, Outcomes):
        return Job.sampling(partial(fit_defects, data, **of_outcomes, **shared), exact=exact)
    return Job.sampling(partial(fit_growth, data, **of_trends, **shared), exact=exact)


def _given(**options: Any) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}


def pool(
    context: Context,
    file: Annotated[Path, Argument(help="Systems' hours or trials and failures, or repair times.")],
    *,
    draws: Draws = DRAWS,
    seed: Seed = None,
) -> Job:
    """Pool several systems' records, and predict a new system's.

    Example: rambayes pool models/records/pump-failures.csv
    """
    from rambayes.bayes.pooling import fit_pool, pool_keys
    from rambayes.readers.histories import read_pool

    data = read_pool(file, options=context.options)
    check_draws(draws)
    return Job(partial(fit_pool, data, draws=draws, seed=checks.seed(seed)), keys=pool_keys(data))
