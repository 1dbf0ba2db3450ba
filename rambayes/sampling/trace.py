"""A fit's draws, as plain datasets on either stack."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from rambayes.results import Floats
from rambayes.sampling.stack import for_arviz

if TYPE_CHECKING:
    import xarray as xr

_ALL_DRAWS = "all_{}"
_SAMPLED = "posterior", "sample_stats"


@dataclass(frozen=True, eq=False, repr=False)
class Trace:
    """Posterior draws and sampler statistics. ArviZ's other groups are made when first wanted.

    If the user gave priors, `by_default` is a short run under the defaults, to check them against.
    """

    posterior: xr.Dataset
    sample_stats: xr.Dataset
    predictions: Callable[[], Mapping[str, xr.Dataset]] = dict
    by_default: Trace | None = None

    @classmethod
    def of(cls, groups: Mapping[str, xr.Dataset]) -> Trace:
        """The trace that has these groups."""
        others = dict(groups)
        thinned = {name: others.pop(name) for name in _SAMPLED}
        posterior, statistics = (others.pop(_ALL_DRAWS.format(n), thinned[n]) for n in _SAMPLED)
        return cls(posterior, statistics, others.copy)

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy takes the groups themselves, since the model behind them cannot be pickled."""
        return Trace.of, (self.groups(),)

    def __getitem__(self, name: str) -> Floats:
        """A variable's draws from all chains, along the first axis."""
        values = self.posterior[name].to_numpy()
        return values.reshape(-1, *values.shape[2:])

    def extended(self, draws: Mapping[str, Floats], **coords: list[str]) -> Trace:
        """Add variables computed from the draws. `coords` labels any second axis."""
        lead = self.posterior.sizes["chain"], self.posterior.sizes["draw"]
        added = {
            name: (("chain", "draw", *coords)[: v.ndim + 1], v.reshape(*lead, *v.shape[1:]))
            for name, v in draws.items()
        }
        return replace(self, posterior=self.posterior.assign_coords(coords).assign(added))

    def groups(self) -> dict[str, xr.Dataset]:
        """Every group, by ArviZ's name for it.

        ArviZ pairs the groups draw by draw. So if `log_prior` and its like have only some of the
        draws, the posterior has the same ones, and stands whole in `all_posterior`.
        """
        sampled = dict(zip(_SAMPLED, (self.posterior, self.sample_stats), strict=True))
        others = self.predictions()
        kept = others.get("log_prior", self.posterior)["draw"]
        if len(kept) == self.posterior.sizes["draw"]:
            return {**sampled, **others}
        thinned = {name: group.sel(draw=kept) for name, group in sampled.items()}
        whole = {_ALL_DRAWS.format(name): group for name, group in sampled.items()}
        return {**thinned, **others, **whole}

    def to_arviz(self) -> Any:
        """The same, in the installed ArviZ's own container."""
        return for_arviz(self.groups())
