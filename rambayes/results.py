"""What every analysis returns: a frozen record that can show itself."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, Literal, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, ConfigDict, Field, computed_field, model_validator

from rambayes.advice import Advice
from rambayes.language import Language, Text, joined
from rambayes.readings import Reading
from rambayes.uncertainty.assessment import Assessment

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.int64]

TAILS = (0.05, 0.95)
"""Credible intervals and classical bounds hold 90%, with equal tails."""

UNDERSTOOD = "understood"
"""The code of the note that says how a file was understood. An answer opens with it."""
READING = "reading"
"""The code of the note that carries a `Reading` to a result, which keeps it apart."""


class Record(BaseModel):
    """A frozen value that converts to strict JSON and back."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        defer_build=True,
        ser_json_inf_nan="strings",
        validate_by_name=True,
        serialize_by_alias=True,
    )


class Notice(Record):
    """Something that a reader of the result must know. Programs should match on `code`.

    `advice` has the options that the message names, as the command line writes them.
    """

    code: str
    level: Literal["warning", "note"]
    message: str
    korean: str
    advice: tuple[Advice, ...] = ()
    reading: Reading | None = Field(default=None, exclude=True, repr=False)

    @property
    def text(self) -> Text:
        """The message in both languages."""
        return Text(self.message, self.korean, self.advice)


def warning(code: str, text: str) -> Notice:
    """A reason to doubt the answer."""
    return _notice(code, "warning", joined("", [text]))


def note(code: str, text: str) -> Notice:
    """A choice that was made on the user's behalf."""
    return _notice(code, "note", joined("", [text]))


def _notice(code: str, level: Literal["warning", "note"], text: Text) -> Notice:
    return Notice(code=code, level=level, message=str(text), korean=text.korean, advice=text.advice)


def listed(names: Iterable[object], most: int = 5) -> Text:
    """A few names for a notice, and a count of the rest."""
    words = [name if isinstance(name, str) else str(name) for name in names]
    return joined(", ", words[:most]) + (f" (+{len(words) - most:,})" if len(words) > most else "")


class Bounds(Record):
    """The two ends of a range."""

    low: float
    high: float


class Estimate(Record):
    """A simulated mean and its 95% Monte Carlo interval."""

    mean: float
    low: float
    high: float


class Quantiles(Record):
    """A distribution's median and 90% credible interval."""

    median: float
    low: float
    high: float


class Summary(Quantiles):
    """The same, and the mean."""

    mean: float

    @classmethod
    def of(cls, draws: Floats) -> Summary:
        """Summarise draws from a distribution."""
        low, median, high = np.quantile(draws, [TAILS[0], 0.5, TAILS[1]])
        return cls(mean=np.mean(draws), median=median, low=low, high=high)


def live() -> Any:
    """A field for an object that lives beside a result and stays out of its JSON."""
    return Field(default=None, exclude=True, repr=False)


class Result(Record):
    """The outcome of one analysis. `model_dump_json()` gives what `--json` prints."""

    kind: ClassVar[str]
    notices: tuple[Notice, ...] = ()
    readings: tuple[Reading, ...] = ()

    def model_post_init(self, _: object, /) -> None:
        """A prior's notices may bring the reading of its table."""
        vars(self).update(_sorted_out(self.readings, self.notices))

    @computed_field  # type: ignore[prop-decorator]
    @property
    def assessments(self) -> dict[str, Assessment]:
        """How each requirement stands, by the name of its measure."""
        return self._assess()

    def _assess(self) -> dict[str, Assessment]:
        return {}

    @model_validator(mode="before")
    @classmethod
    def _without_assessments(cls, stored: Any) -> Any:
        """They follow from the other fields, so results from before they existed have them too."""
        if isinstance(stored, dict):
            return {key: value for key, value in stored.items() if key != "assessments"}
        return stored

    def to_frames(self, *, lang: Language = "en") -> dict[str, pd.DataFrame]:
        """Every table of the report section by name, at full precision, the main one first."""
        from rambayes.report import display

        return display.frames(self, lang)

    def to_frame(self, table: str | None = None, *, lang: Language = "en") -> pd.DataFrame:
        """One table of the report section; the main one by default."""
        from rambayes.report import display

        return display.pick("table", table, display.frames(self, lang))

    def plot(
        self, figure: str | None = None, *, ax: Axes | None = None, lang: Language = "en"
    ) -> Axes:
        """Draw one figure of the report section, on `ax` if given; the main one by default."""
        from rambayes.report import display

        return display.plot(self, figure, ax, lang)

    def __str__(self) -> str:
        from rambayes.report import display

        return display.text(self)

    def __repr__(self) -> str:
        return f"<{type(self).__name__}\n{self}>"

    def _repr_html_(self) -> str:
        from rambayes.report import display

        return display.html(self)


Answer = TypeVar("Answer", bound=Result)


def with_notices(result: Answer, notices: Iterable[Notice]) -> Answer:
    """The result with more notices, each once."""
    return result.model_copy(update=_sorted_out(result.readings, [*result.notices, *notices]))


def _sorted_out(readings: Iterable[Reading], notices: Sequence[Notice]) -> dict[str, Any]:
    carried = [notice.reading for notice in notices if notice.reading]
    return {
        "readings": tuple(dict.fromkeys([*readings, *carried])),
        "notices": tuple(dict.fromkeys(notice for notice in notices if not notice.reading)),
    }
