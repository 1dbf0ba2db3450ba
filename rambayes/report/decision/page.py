"""The page itself, gathered from a study's finished sections."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from rambayes import defaults
from rambayes.optimisation.results import OptimizationResult
from rambayes.report.decision import shopping, verdicts
from rambayes.report.section import Figure, Section, Table
from rambayes.report.sections.simulation.inputs import what_to_test
from rambayes.report.terms import texts_of_table
from rambayes.report.wording import Words, printable
from rambayes.results import listed
from rambayes.simulation.results import SimulationResult

_WARNINGS_SHOWN = 3


class Cases(NamedTuple):
    """The system as it stands, its design, that design simulated, and the design on belief."""

    present: SimulationResult
    design: OptimizationResult | None = None
    checked: SimulationResult | None = None
    cautious: OptimizationResult | None = None


class Ground(NamedTuple):
    """A section that the verdict rests on: its number, its title, and what it found."""

    number: int
    title: str
    finding: str


@dataclass(frozen=True)
class Decision:
    """The requirement, whether it is met and on what, what to buy, and what could change that."""

    requirement: str
    headline: str
    verdicts: Table
    figure: Figure | None
    grounds: list[Ground]
    taken_as_exact: str
    price: str
    alternatives: str
    purchases: Table | None
    next_test: str
    warnings: list[str]
    more_warnings: str

    def sentences(self) -> list[str]:
        """The page without its tables and its warnings."""
        found = [self.requirement, self.headline, *(f"{g.title} {g.finding}" for g in self.grounds)]
        found += [self.taken_as_exact, self.price, self.alternatives, self.next_test]
        return [sentence for sentence in found if sentence]

    def tables(self) -> list[Table]:
        """The verdicts, and any purchases."""
        return [self.verdicts, *([self.purchases] if self.purchases else [])]

    def texts(self) -> Iterator[str]:
        """All the words on the page."""
        yield from (*self.sentences(), *self.warnings)
        for table in self.tables():
            yield from texts_of_table(table)


def decision_page(
    cases: Cases, named: Mapping[str, str], sections: Mapping[str, Section], t: Words
) -> Decision:
    """`named` has each case's own section, among all the report's `sections`."""
    present, design, checked, cautious = cases
    numbers = {name: number for number, name in enumerate(sections, 1)}
    alternatives = shopping.alternatives(design, cautious, t) if design else ""
    if design and checked and (proved := _with_proved_support(checked, design)):
        checked = proved
        alternatives += t(
            " The design's support above is from its own proof, with more draws than answer "
            "{number}.",
            number=numbers[named["checked"]],
        )
    level = design.caution.assurance if design and design.caution else defaults.CONFIDENCE
    simulated = {t("As it stands"): present} | ({t("With the design"): checked} if checked else {})
    sources = present.uncertainty.sources if present.uncertainty else ()
    warnings, more_warnings = _warnings(named, sections, numbers, t)
    return Decision(
        requirement=verdicts.requirement(present, level, t),
        headline=verdicts.headline(present, checked, level, t),
        verdicts=verdicts.verdict_table(simulated, level, t),
        figure=verdicts.ranges_figure(simulated, t),
        grounds=[
            Ground(numbers[name], section.title, section.finding or section.answers[0])
            for name, section in sections.items()
            if name in sources
        ],
        taken_as_exact=_taken_as_exact(present, t),
        price=shopping.price(design, t) if design else "",
        alternatives=alternatives,
        purchases=shopping.shopping_table(design, t) if design and design.earnings else None,
        next_test=printable(what_to_test((checked or present).uncertainty, t)),
        warnings=warnings,
        more_warnings=more_warnings,
    )


def _with_proved_support(
    checked: SimulationResult, design: OptimizationResult
) -> SimulationResult | None:
    """The design's own proof has far more draws, so the page takes its support for the target."""
    caution, spread = design.caution, checked.uncertainty
    if not (caution and caution.support and spread):
        return None
    roads = [caution.road] if spread.has_evidence else ["probability", "belief", "plausibility"]
    proved = spread.model_copy(update=dict.fromkeys(roads, caution.support))
    return checked.model_copy(update={"uncertainty": proved})


def _taken_as_exact(present: SimulationResult, t: Words) -> str:
    if present.uncertainty:
        return t(
            "The system's structure, missions, turnarounds and prices are taken as exact, and so "
            "is any time that these findings do not cover."
        )
    return t("Every time and price in the system is taken as exact, and no record has checked it.")


def _warnings(
    named: Mapping[str, str], sections: Mapping[str, Section], numbers: Mapping[str, int], t: Words
) -> tuple[list[str], str]:
    """The first few, each once, and a sentence that says where the others are."""
    first_in: dict[str, str] = {}
    for name in named.values():
        for text in sections[name].warnings:
            first_in.setdefault(text, name)
    shown = [
        t("For the design on belief: {warning}", warning=text)
        if name == named.get("cautious")
        else text
        for text, name in list(first_in.items())[:_WARNINGS_SHOWN]
    ]
    if not (left := list(first_in.values())[_WARNINGS_SHOWN:]):
        return shown, ""
    places = listed(sorted({numbers[name] for name in left}))
    return shown, t(
        "Further warnings: {count}, under answers {places}.", count=len(left), places=places
    )
