"""What there is to combine: experts' intervals, or raw records."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TypeAlias

from rambayes.results import Floats
from rambayes.uncertainty.evidence import Evidence


@dataclass(frozen=True)
class Opinions:
    """Each expert's masses on intervals and, optionally, each expert's group."""

    sources: Mapping[str, Evidence]
    groups: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Records:
    """Each source's raw values."""

    sources: Mapping[str, Floats]


EvidenceData: TypeAlias = Opinions | Records
