"""A whole report: its sections, and where they came from."""

from collections.abc import Mapping
from dataclasses import dataclass

from rambayes.report.section import Column, Section, Table
from rambayes.report.wording import Words
from rambayes.results import Language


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

    def provenance(self) -> list[Table]:
        """What it takes to make the report again."""
        t = Words(self.lang)
        parts = (
            ("inputs", t("Input files", "입력 파일"), t("File", "파일"), "SHA-256", self.inputs),
            ("seeds", t("Seeds", "난수 시드"), t("Section", "항목"), t("Seed", "시드"), self.seeds),
            (
                "versions",
                t("Versions", "버전"),
                t("Package", "패키지"),
                t("Version", "버전"),
                self.versions,
            ),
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
        "exact": t("Exact: calculated by formula", "정확한 계산값"),
        "sampled": t(
            "Sampled: the last digits vary with the seed",
            "표본추출값: 끝자리는 시드에 따라 달라집니다",
        ),
        "simulated": t(
            "Simulated: see each 95% interval", "시뮬레이션값: 95% 구간을 함께 보십시오"
        ),
    }
