"""The combined evidence beside its posterior, and what it offers to later analyses."""

from dataclasses import replace
from typing import Literal

from rambayes.evidence.fusion import Source
from rambayes.language import say
from rambayes.results import Bounds, Notice, Record, warning
from rambayes.sampling import sampler
from rambayes.uncertainty.assessment import Assessment
from rambayes.uncertainty.combination import average
from rambayes.uncertainty.evidence import Evidence, Focal
from rambayes.uncertainty.quantity import (
    NO_CONFIDENCE,
    Comparison,
    Quantity,
    QuantitySource,
    assessed,
)

_EXPECTED = warning(
    NO_CONFIDENCE,
    say(
        "Its 'expected' range holds only the means of the evidence's two ends. That is no "
        "confidence statement, and can certify nothing. To weigh a requirement, use 'value' or "
        "'mean'."
    ),
)


class Cumulative(Record):
    """Support for the value being at most x."""

    x: float
    belief: float
    plausibility: float
    pignistic: float


class QuantileBounds(Bounds):
    """The range in which a quantile lies."""

    level: float


class EvidenceResult(sampler.Sampled, QuantitySource):
    """The combined evidence, and the same data as a posterior.

    For opinions, `comparison` has the one `value` in question. For raw records it keeps their
    long-run `mean` apart from a `single` record, which is what the combined evidence describes.
    `older_method` is the mean of the ticked categories, or of the records. That is also the point
    value, unless the ticks miss the experts' range of means; then it is the `pignistic_mean`.
    """

    kind = "evidence"
    data: Literal["opinions", "records"]
    rule: str
    closed: bool
    conflict: float
    focal: tuple[Focal, ...]
    mean: Bounds
    std: Bounds
    pignistic_mean: float
    quantiles: tuple[QuantileBounds, ...]
    cumulative: tuple[Cumulative, ...]
    query: Bounds | None
    belief: float | None
    plausibility: float | None
    older_method: float
    rules: dict[str, Bounds]
    sources: tuple[Source, ...]
    edges: dict[str, tuple[float, ...]]
    comparison: dict[str, Comparison]

    def _assess(self) -> dict[str, Assessment]:
        return assessed(self.comparison)

    def quantities(self) -> dict[str, Quantity]:
        """`value`, or `mean` and `single`; and `expected`, the paper's range between the means."""
        offered = {
            key: comparison.quantity(self.trace and self.trace[key])
            for key, comparison in self.comparison.items()
        }
        if self.rule != "average" and len(self.sources) > 1:
            combined = "value" if self.data == "opinions" else "single"
            bodies = [Evidence.from_focal(source.focal) for source in self.sources]
            averaged = average(bodies, [source.weight for source in self.sources])
            offered[combined] = replace(offered[combined], averaged=averaged)
        expected = Evidence.of([(self.mean.low, self.mean.high, 1)], closed=True)
        point = next(iter(self.comparison.values())).point
        return offered | {"expected": Quantity(point, evidence=expected, doubts=(_EXPECTED,))}

    def _bears_on(self, notice: Notice, key: str) -> bool:
        """The long-run mean is drawn from all the records, and no rule of combination enters it.
        A later analysis asks its own question, so it needs no warning about this one's query."""
        of_the_rule = notice.code in ("high-conflict", "records-vary")
        of_the_query = notice.code in ("query-excludes-low", "needs-independence")
        return not (of_the_query or (of_the_rule and key == "mean"))
