"""What a user's own model gives."""

from __future__ import annotations

import numpy as np

from rambayes.results import Floats, Notice
from rambayes.sampling.sampler import Sampled
from rambayes.sampling.trace import Trace
from rambayes.uncertainty.assessment import Assessment
from rambayes.uncertainty.likelihood import UNBOUNDED
from rambayes.uncertainty.quantity import Comparison, Quantity, QuantitySource, assessed

UNBOUNDED_ANSWER = "unbounded-answer"


class ModelAnswer(Comparison):
    """One number of the model: that at a `place` in a `variable`, flattened.

    With no belief it is `based_on` the posterior. It is `unbounded` if the data leave it open.
    """

    variable: str
    place: int
    unbounded: bool


class ModelResult(Sampled, QuantitySource):
    """Each answer of a PyMC model, by name: the posterior, and any belief from the likelihood."""

    kind = "fit-model"
    answers: dict[str, ModelAnswer]

    def _assess(self) -> dict[str, Assessment]:
        return assessed(self.answers)

    def quantities(self) -> dict[str, Quantity]:
        """Each answer, in the model's own unit. With no trace, percentiles stand for draws."""
        offered = {}
        for name, answer in self.answers.items():
            draws = np.array(answer.percentiles)
            if self.trace is not None:
                draws = draws_of(self.trace, answer.variable, answer.place)
            has_belief = answer.based_on == "evidence"
            offered[name] = answer.quantity(draws) if has_belief else Quantity(answer.point, draws)
        return offered

    def _bears_on(self, notice: Notice, key: str) -> bool:
        return notice.code != UNBOUNDED_ANSWER or self.answers[key].unbounded


def draws_of(trace: Trace, variable: str, place: int) -> Floats:
    """The draws of one number of a variable."""
    values = trace[variable]
    return values.reshape(len(values), -1)[:, place].astype(float).clip(-UNBOUNDED, UNBOUNDED)
