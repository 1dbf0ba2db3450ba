"""A checked job, and what a command may draw on besides its own options."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Protocol, runtime_checkable

from rambayes import checks
from rambayes.errors import InputError
from rambayes.language import say
from rambayes.readers.tables.options import TableOptions
from rambayes.reliability.mixture import UNIFORM, BetaMixture
from rambayes.results import Notice, Result, with_notices
from rambayes.uncertainty.quantity import Quantity, QuantitySource, input_notices, offered_by

if TYPE_CHECKING:
    from rambayes.system.redesign import Design


@runtime_checkable
class PriorSource(Protocol):
    """A result that gives a prior for the quantity `reliability` or `new.reliability`."""

    def to_prior(self) -> BetaMixture: ...


@dataclass(frozen=True)
class Job:
    """Work whose inputs have been read and checked.

    Until it has run, later jobs are checked against its `preview`, a quick version of its result,
    or else against the `keys` of the quantities that it will offer.
    """

    run: Callable[[], Result]
    preview: Result | None = None
    keys: Iterable[str] = ()
    is_done: bool = False
    gives_design: bool = False

    @classmethod
    def done(cls, result: Result) -> Job:
        """A job so quick that doing it was the check."""
        return cls(lambda: result, result, is_done=True, gives_design=result.kind == "optimize")

    @classmethod
    def sampling(cls, fit: Callable[..., Result], *, exact: bool) -> Job:
        """A fit, checked by doing it without sampling."""
        preview = fit(exact=True)
        return cls.done(preview) if exact else cls(lambda: fit(exact=False), preview)

    def noting(self, notices: Iterable[Notice]) -> Job:
        """The same job, whose result also says what was noticed in reading its inputs."""
        noticed = tuple(notices)
        if self.is_done:
            return Job.done(with_notices(self.run(), noticed))
        preview = self.preview and with_notices(self.preview, noticed)
        return replace(self, run=lambda: with_notices(self.run(), noticed), preview=preview)

    def quantities(self, name: str) -> dict[str, Quantity]:
        """What the result of this name offers, or stand-ins for it."""
        if isinstance(self.preview, QuantitySource):
            return offered_by(self.preview, name)
        return {key: Quantity(1.0, key=key) for key in self.keys}


@dataclass(frozen=True)
class Context:
    """A job's name and output folder, how to read its tables, and the jobs before it."""

    name: str
    options: TableOptions = field(default_factory=TableOptions)
    out: Path | None = None
    earlier: dict[str, Job] = field(default_factory=dict)
    consulted: list[Job] = field(default_factory=list)

    @property
    def provisional(self) -> bool:
        """Whether the job was prepared from one that has yet to run."""
        return not all(job.is_done for job in self.consulted)

    def quantities(self) -> dict[str, Quantity]:
        """Earlier quantities as `job:key`, a job's first as `job`, and any unique `key` alone."""
        self.consulted.extend(self.earlier.values())
        jobs = {id(job): job.quantities(name) for name, job in self.earlier.items()}
        uses = Counter(key for offered in jobs.values() for key in offered)
        names = {
            key: q for offered in jobs.values() for key, q in offered.items() if uses[key] == 1
        }
        for name, job in self.earlier.items():
            offered = jobs[id(job)]
            names |= {f"{name}:{key}": quantity for key, quantity in offered.items()}
            names |= dict(zip([name], offered.values(), strict=False))
        return names

    def design(self, name: str) -> Design | None:
        """The design that an earlier result found; none until it has run."""
        checks.one_of("--design-from", name, self.earlier)
        self.consulted.append(job := self.earlier[name])
        if not job.gives_design:
            raise InputError(say("{name!r} has no design. Name a result of optimize.", name=name))
        return getattr(job.preview, "design", None)

    def prior(self, name: str) -> BetaMixture:
        """The prior that an earlier result offers; the uniform one until it has run."""
        checks.one_of("--prior-from", name, self.earlier)
        self.consulted.append(job := self.earlier[name])
        offered = job.quantities(name)
        reliability = offered.get("reliability") or offered.get("new.reliability")
        if reliability is None or not isinstance(job.preview, PriorSource | None):
            raise InputError(
                say(
                    "{name!r} gives no prior. Name a pool of pass/fail records, or a fit-system.",
                    name=name,
                )
            )
        if job.preview is None or not job.is_done:
            return BetaMixture()
        prior = job.preview.to_prior()
        notes = [caveat for caveat in prior.caveats if caveat.level == "note"]
        doubts = input_notices([reliability])  # by the section's name, which the result lacks
        named = (
            c if c.name == UNIFORM else c.model_copy(update={"name": name})
            for c in prior.components
        )
        return BetaMixture.from_components(named, [*doubts, *notes])
