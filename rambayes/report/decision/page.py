"""The page itself, gathered from a study's finished sections."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from rambayes import defaults
from rambayes.comparison.results import ComparisonResult
from rambayes.optimisation.results import OptimizationResult
from rambayes.report.cautions import for_the_board
from rambayes.report.decision import shopping, verdicts
from rambayes.report.section import Section, Table
from rambayes.report.sections import comparison
from rambayes.report.sections.simulation.inputs import break_even_sentence, what_to_test
from rambayes.report.terms import texts_of_table
from rambayes.report.wording import Words
from rambayes.simulation.results import SimulationResult, required_measures


class Cases(NamedTuple):
    """The system as it stands, its design, that simulated, the design on belief, and options."""

    present: SimulationResult
    design: OptimizationResult | None = None
    checked: SimulationResult | None = None
    cautious: OptimizationResult | None = None
    options: ComparisonResult | None = None


@dataclass(frozen=True)
class Decision:
    """The requirement, whether it is met and on what, what to buy, and what could change that.

    `grounds` has the finding of each section that the verdict rests on, and `sections` names those
    that the page is drawn from.
    """

    requirement: str
    headline: str
    verdicts: Table
    grounds: dict[str, str]
    taken_as_exact: str
    price: str
    alternatives: str
    purchases: Table | None
    choice: str
    options: Table | None
    margin: str
    next_test: str
    sections: tuple[str, ...]

    def sentences(self) -> list[str]:
        """The page without its tables and its warnings."""
        found = [self.requirement, self.headline, *self.grounds.values(), self.taken_as_exact]
        found += [self.price, self.alternatives, self.choice, self.margin, self.next_test]
        return [sentence for sentence in found if sentence]

    def tables(self) -> list[Table]:
        """The verdicts, and any purchases and options."""
        return [table for table in (self.verdicts, self.purchases, self.options) if table]

    def texts(self) -> Iterator[str]:
        """All the words on the page."""
        yield from self.sentences()
        for table in self.tables():
            yield from texts_of_table(table)


def decision_page(
    cases: Cases, named: Mapping[str, str], sections: Mapping[str, Section], t: Words
) -> Decision:
    """`named` has each case's own section, among all the report's `sections`."""
    present, design, checked, cautious, options = cases
    level = design.caution.assurance if design and design.caution else defaults.CONFIDENCE
    simulated = {t("As it stands"): present} | ({t("With the design"): checked} if checked else {})
    sources, last = present.uncertainty.sources if present.uncertainty else (), checked or present
    return Decision(
        requirement=verdicts.requirement(present, level, t),
        headline=verdicts.headline(present, checked, level, t),
        verdicts=verdicts.verdict_table(simulated, level, t),
        grounds={
            name: for_the_board(section.finding or section.answers[0])[0]
            for name, section in sections.items()
            if name in sources
        },
        taken_as_exact=_taken_as_exact(present, t),
        price=shopping.price(design, t) if design else "",
        alternatives=shopping.alternatives(design, cautious, t) if design else "",
        purchases=shopping.shopping_table(design, t) if design and design.earnings else None,
        choice=comparison.choice(options, t) or comparison.ranges(options, t) if options else "",
        options=comparison.options_table(options, t) if options else None,
        margin=_margin(last, t),
        next_test=(options and comparison.next_test(options, t))
        or what_to_test(last.uncertainty, t),
        sections=tuple(named.values()),
    )


def _margin(result: SimulationResult, t: Words) -> str:
    """The least break-even of the requirements, if all are met."""
    spreads = [measure.spread for measure in required_measures(result).values()]
    factors = [spread.break_even for spread in spreads if spread and spread.break_even]
    return break_even_sentence(min(factors), t) if spreads and len(factors) == len(spreads) else ""


def _taken_as_exact(present: SimulationResult, t: Words) -> str:
    if present.uncertainty:
        return t(
            "The system's structure, missions, turnarounds and prices are taken as exact, and so "
            "is any time that these findings do not cover."
        )
    return t("Every time and price in the system is taken as exact, and no record has checked it.")
