"""A whole report: its sections, and where they came from."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

from rambayes.language import Language
from rambayes.report.section import Column, Section, Table
from rambayes.report.terms import terms_in, texts_of
from rambayes.report.wording import Words

if TYPE_CHECKING:
    from rambayes.report.decision.page import Decision


@dataclass(frozen=True)
class Document:
    """Sections by name; the inputs' hashes, the sections' seeds and the packages' versions."""

    title: str
    description: str
    lang: Language
    created: str
    sections: Mapping[str, Section]
    inputs: Mapping[str, str]
    seeds: Mapping[str, int]
    versions: Mapping[str, str]
    decision: Decision | None = None

    @property
    def stamp(self) -> str:
        """When it was made, and by what."""
        return f"{self.created} · rambayes {self.versions['rambayes']}"

    def terms(self) -> tuple[dict[str, str], dict[str, str]]:
        """The terms that the decision's page uses, and the further ones of the sections."""
        t = Words(self.lang)
        first = terms_in(self.decision.texts() if self.decision else (), t)
        used = terms_in((text for own in self.sections.values() for text in texts_of(own)), t)
        return first, {term: meaning for term, meaning in used.items() if term not in first}

    def provenance(self) -> list[Table]:
        """What it takes to make the report again."""
        t = Words(self.lang)
        parts = (
            ("inputs", t("Input files"), t("File"), "SHA-256", self.inputs),
            ("seeds", t("Seeds"), t("Section"), t("Seed"), self.seeds),
            ("versions", t("Versions"), t("Package"), t("Version"), self.versions),
        )
        return [
            Table(
                name,
                title,
                [Column(key), Column(value)],
                [(k, str(v)) for k, v in rows.items()],
                shown=len(rows),
            )
            for name, title, key, value, rows in parts
            if rows
        ]


def basis_words(t: Words) -> dict[str, str]:
    """How a section's numbers were come by."""
    return {
        "exact": t("Exact: calculated by formula"),
        "sampled": t("Sampled: the last digits vary with the seed"),
        "simulated": t("Simulated: see each 95% interval"),
    }
