"""Commands that lead from records and opinions to RAM targets."""

from functools import partial
from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

from rambayes import checks
from rambayes.bayes.sampling import DRAWS
from rambayes.commands.job import Context, Job
from rambayes.commands.options import Confidence, Draws, Exact, Seed, number, numbers, pairs


def evidence(
    context: Context,
    file: Annotated[Path, Argument(help="Sources' intervals and masses, or their raw records.")],
    *,
    rule: Annotated[
        Literal["dempster", "yager", "average"], Option(help="How to combine.")
    ] = "dempster",
    closed: Annotated[bool, Option("--closed", help="Read [low, high], not (low, high].")] = False,
    query: Annotated[
        tuple[float, float] | None, Option(metavar="LOW HIGH", help="A range to weigh.")
    ] = None,
    confidence: Confidence = 0.9,
    edges: Annotated[
        list[str] | None,
        Option(metavar="SOURCE=0,48,...", help="Bins for raw records; without SOURCE=, for all."),
    ] = None,
    upper: Annotated[float | None, Option(help="The most that a raw record can be.")] = None,
    weights: Annotated[
        list[str] | None, Option(metavar="SOURCE=W", help="A source's weight in the average.")
    ] = None,
    discounts: Annotated[
        list[str] | None,
        Option(metavar="SOURCE=SHARE", help="The share of a source's mass to distrust."),
    ] = None,
    step: Annotated[
        float | None, Option(help="The width of the older method's categories.")
    ] = None,
    exact: Exact = False,
    draws: Draws = DRAWS,
    seed: Seed = None,
) -> Job:
    """Combine experts' intervals or raw records, beside their posterior.

    Example: rambayes evidence models/evidence/experts.csv --query 0.8 0.9 --exact
    """
    from rambayes.bayes.evidence import ALL_SOURCES, combine_evidence
    from rambayes.readers.evidence import read_evidence

    bins = pairs(
        "--edges", (text if "=" in text else f"{ALL_SOURCES}={text}" for text in edges or ())
    )
    combining = partial(
        combine_evidence,
        read_evidence(file, options=context.options),
        rule=rule,
        closed=closed,
        query=query,
        confidence=confidence,
        edges={source: numbers("--edges", text) for source, text in bins.items()},
        upper=upper,
        weights={k: number("--weights", v) for k, v in pairs("--weights", weights).items()},
        discounts={k: number("--discounts", v) for k, v in pairs("--discounts", discounts).items()},
        step=step,
        draws=draws,
        seed=checks.seed(seed),
    )
    return Job.sampling(combining, exact=exact)


def survey(
    context: Context,
    file: Annotated[Path, Argument(help="The answers, as percent changes.")],
    *,
    weights: Annotated[Path, Option(metavar="FILE", help="The groups' weights by category.")],
    categories: Annotated[
        list[str] | None, Option(metavar="QUESTION=CATEGORY", help="For a table that does not say.")
    ] = None,
    fence: Annotated[float, Option(help="Drop answers this many IQRs beyond the quartiles.")] = 1.5,
    exact: Exact = False,
    draws: Draws = DRAWS,
    seed: Seed = None,
) -> Job:
    """Turn an expert survey into conversion factors.

    Example: rambayes survey models/survey/answers.csv --weights models/survey/weights.csv --exact
    """
    from rambayes.bayes.survey import fit_survey
    from rambayes.readers.surveys import read_survey

    data = read_survey(
        file, weights, categories=pairs("--categories", categories), options=context.options
    )
    fitting = partial(fit_survey, data, fence=fence, draws=draws, seed=checks.seed(seed))
    return Job.sampling(fitting, exact=exact)


def field(
    context: Context, file: Annotated[Path, Argument(help="A log of system, start, end and state.")]
) -> Job:
    """MTBF, MTTR, Ao and time elements from a field log.

    Example: rambayes field models/records/log.csv
    """
    from rambayes.exact.field import summarize_log
    from rambayes.readers.logs import read_log

    return Job.done(summarize_log(read_log(file, options=context.options)))


def targets(
    context: Context,
    file: Annotated[Path, Argument(help="Time elements and factors, or an OMS/MP table.")],
    *,
    mtbf: Annotated[float | None, Option(help="A required MTBF to weigh.")] = None,
    mttr: Annotated[float | None, Option(help="A required MTTR to weigh.")] = None,
    availability: Annotated[float | None, Option(help="A required Ao to weigh.")] = None,
    confidence: Confidence = 0.9,
    seed: Seed = None,
) -> Job:
    """Set MTBF, MTTR and Ao targets from time elements.

    Example: rambayes targets models/targets/bae-2024.csv
    """
    from rambayes.exact.targets import set_targets
    from rambayes.readers.elements import read_targets

    elements = read_targets(file, quantities=context.quantities(), options=context.options)
    return Job.done(
        set_targets(
            elements,
            mtbf=mtbf,
            mttr=mttr,
            availability=availability,
            confidence=confidence,
            seed=seed,
        )
    )


def readiness(
    context: Context,
    *,
    ready: Annotated[int, Option(help="The systems that must be ready.")],
    fleet: Annotated[int, Option(help="The systems that there are.")],
    probability: Annotated[float, Option(help="The chance wanted that so many are ready.")],
) -> Job:
    """The Ao that keeps enough of a fleet ready.

    Example: rambayes readiness --ready 4 --fleet 6 --probability 0.9
    """
    from rambayes.exact.readiness import required_availability

    return Job.done(required_availability(ready=ready, fleet=fleet, probability=probability))
