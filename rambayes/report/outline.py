"""The shape of a report: the board's page, about a page for each question, and the appendices."""

import itertools
from collections.abc import Iterable, Iterator, Sequence

from rambayes.report.blocks import (
    Block,
    CaptionedFigure,
    CaptionedTable,
    Heading,
    Paragraph,
    Part,
    Terms,
)
from rambayes.report.cautions import Caution, for_the_board, names_a_file, numbered
from rambayes.report.document import Document, basis_words
from rambayes.report.pictures import Picture
from rambayes.report.readings import readings_table
from rambayes.report.section import Figure, Section, Table
from rambayes.report.wording import Words

_CHECKS = ("diagnostics", "prior-ranges", "sensitivity", "priors", "methods")
_READING = ("columns",)
_ROWS_IN_THE_BODY = 12
_WARNINGS_FOR_THE_BOARD = 3


def outline(document: Document) -> list[Part]:
    """The whole report, in order."""
    return _Outline(document).parts()


class _Outline:
    """Numbers the sections, tables, figures, warnings and notes, and lays each out once."""

    def __init__(self, document: Document) -> None:
        self._document, self._t = document, Words(document.lang)
        self._sections = document.sections
        self._numbers = {name: number for number, name in enumerate(self._sections, 1)}
        self._cautions = numbered(self._sections)
        self._unshown = {c.number for c in self._cautions if for_the_board(c.text)[0]}
        self._tables, self._figures = itertools.count(1), itertools.count(1)
        self._remarks: dict[str, int] = {}
        self._shown_tables: list[CaptionedTable] = []

    def parts(self) -> list[Part]:
        t, (first_terms, other_terms) = self._t, self._document.terms()
        parts = []
        if self._document.decision:
            parts.append(Part("decision", [*self._decision(), Terms(first_terms)]))
        elif len(self._sections) > 1:
            parts.append(Part("summary", list(self._summary())))
        body = [block for name in self._sections for block in self._question(name)]
        body.insert(0 if parts else 2, Terms(other_terms))  # a lone answer comes before its terms
        parts.append(Part("body", body))
        appendices = (
            ("A", t("Further results, and assumptions"), self._details),
            ("B", t("Checks"), self._checks),
            ("C", t("How the files were read"), self._reading),
        )
        for letter, title, contents in appendices:
            blocks = list(self._by_section(letter, map(contents, self._sections)))
            blocks += self._sources() if letter == "C" else ()
            heading = t("Appendix {letter}. {title}", letter=letter, title=title)
            if blocks:
                parts.append(Part("appendix", [Heading(heading, 1, f"appendix-{letter}"), *blocks]))
        return parts

    def _title(self, name: str) -> str:
        title = self._sections[name].title
        return f"{self._numbers[name]}. {title}" if len(self._sections) > 1 else title

    def _link(self, name: str, text: str) -> Paragraph:
        return Paragraph(text, "item", self._title(name), f"section-{self._numbers[name]}")

    def _decision(self) -> Iterator[Block]:
        t, page = self._t, self._document.decision
        assert page
        yield Heading(t("The requirement"), 1)
        yield Paragraph(page.requirement)
        yield Heading(t("Is it met?"), 1)
        yield Paragraph(page.headline, "lead")
        yield CaptionedTable(page.verdicts, None)
        yield from (self._link(name, finding) for name, finding in page.grounds.items())
        yield Paragraph(page.taken_as_exact, "item")
        if page.price:
            yield Heading(t("What to buy"), 1)
            yield Paragraph(f"{page.price} {page.alternatives}")
            yield from (CaptionedTable(table, None) for table in filter(None, [page.purchases]))
        if page.options:
            yield Heading(t("The options"), 1)
            yield from (Paragraph(page.choice), CaptionedTable(page.options, None))
        own = [c for c in self._cautions if set(c.sections) & set(page.sections)]
        if page.next_test or page.margin or own:
            yield Heading(t("What could change the answer"), 1)
            yield Paragraph(f"{page.margin} {page.next_test}".strip())
            most = 1 if page.options else _WARNINGS_FOR_THE_BOARD  # the options take their room
            yield from self._warnings(own, most)

    def _summary(self) -> Iterator[Block]:
        yield Heading(self._t("Answers"), 1)
        for name, section in self._sections.items():
            own = [c for c in self._cautions if name in c.sections]
            yield self._link(name, f"{section.answers[0]} {self._pointer(own)}".strip())

    def _question(self, name: str) -> Iterator[Block]:
        section, number = self._sections[name], self._numbers[name]
        answers = (answer for answer in section.answers if answer not in self._minor(section))
        lead, *others = (for_the_board(answer)[0] for answer in answers)
        yield Heading(self._title(name), 1, f"section-{number}")
        yield Paragraph(lead or section.answers[0], "lead")
        yield from self._warnings([c for c in self._cautions if name in c.sections])
        yield from self._exhibits(_in_the_body(section))
        yield from (Paragraph(text) for text in others if text)
        more = self._t("Appendix A has the further results, and what they assume.")
        yield Paragraph(f"{basis_words(self._t)[section.basis]}. {more}", "small")

    def _minor(self, section: Section) -> list[str]:
        """The answers that are left to the appendix. A lone section has room for them all."""
        is_alone = len(self._sections) == 1
        return [
            answer for answer in section.answers[1:] if answer in section.minor and not is_alone
        ]

    def _warnings(self, cautions: Sequence[Caution], most: int | None = None) -> Iterator[Block]:
        """Those that have not yet been shown, and a pointer to the rest."""
        new = [caution for caution in cautions if caution.number in self._unshown][:most]
        for caution in new:
            self._unshown.remove(caution.number)
            yield self._warning(caution, for_the_board(caution.text)[0])
        if pointer := self._pointer([caution for caution in cautions if caution not in new]):
            yield Paragraph(pointer, "warning")

    def _warning(self, caution: Caution, text: str) -> Paragraph:
        return Paragraph(text, "warning", self._t("Warning {number}:", number=caution.number))

    def _pointer(self, cautions: Sequence[Caution]) -> str:
        t, sentences = self._t, []
        plain = [c.number for c in cautions if for_the_board(c.text)[0]]
        if plain:
            sentences.append(t("See {warnings}.", warnings=self._by_number(plain)))
        if technical := [c.number for c in cautions if c.number not in plain]:
            warnings = self._by_number(technical)
            sentences.append(t("On the inputs, see {warnings} in Appendix C.", warnings=warnings))
        return " ".join(sentences)

    def _by_number(self, warnings: Sequence[int]) -> str:
        if len(warnings) == 1:
            return self._t("warning {number}", number=warnings[0])
        return self._t("warnings {numbers}", numbers=_in_runs(warnings))

    def _exhibits(self, exhibits: Iterable[Table | Figure]) -> Iterator[Block]:
        for exhibit in exhibits:
            if isinstance(exhibit, Figure):
                number = next(self._figures)
                yield CaptionedFigure(Picture(exhibit, f"figure-{number}"), number)
            elif exhibit.shown and exhibit.rows:
                yield self._once(exhibit)

    def _once(self, table: Table) -> Block:
        """A long table that an earlier section has too is pointed to."""
        for earlier, number in self._shown_tables if len(table.rows) > _ROWS_IN_THE_BODY else ():
            if (earlier.title, earlier.rows) == (table.title, table.rows):
                text = self._t("{title}: as in Table {number}.", title=table.title, number=number)
                return Paragraph(text)
        self._shown_tables.append(CaptionedTable(table, next(self._tables)))
        return self._shown_tables[-1]

    def _by_section(self, letter: str, contents: Iterable[Iterable[Block]]) -> Iterator[Block]:
        for name, own in zip(self._sections, contents, strict=True):
            if (blocks := list(own)) and len(self._sections) > 1:
                yield Heading(f"{letter}.{self._title(name)}", 2)
            yield from blocks

    def _details(self, name: str) -> Iterator[Block]:
        section = self._sections[name]
        placed = {id(exhibit) for exhibit in _in_the_body(section)}
        yield from (Paragraph(for_the_board(answer)[0]) for answer in self._minor(section))
        notes = [note for note in section.notes if not names_a_file(note)]
        yield from self._notes([*notes, *section.assumptions])
        yield from self._exhibits(
            exhibit
            for exhibit in _exhibits_of(section)
            if id(exhibit) not in placed and exhibit.name not in (*_CHECKS, *_READING)
        )

    def _notes(self, texts: Sequence[str]) -> Iterator[Block]:
        repeated = sorted({self._remarks[text] for text in texts if text in self._remarks})
        for text in texts:
            if text not in self._remarks:
                self._remarks[text] = len(self._remarks) + 1
                yield Paragraph(text, "small", self._t("Note {number}:", number=len(self._remarks)))
        if repeated:
            text = self._t("These notes hold here too: {numbers}.", numbers=_in_runs(repeated))
            yield Paragraph(text, "small")

    def _checks(self, name: str) -> Iterator[Block]:
        section = self._sections[name]
        yield from (Paragraph(text) for text in section.checks)
        yield from self._exhibits(e for e in _exhibits_of(section) if e.name in _CHECKS)

    def _reading(self, name: str) -> Iterator[Block]:
        section = self._sections[name]
        earlier = [self._sections[n] for n in list(self._sections)[: self._numbers[name] - 1]]
        for text in (*section.understood, *filter(names_a_file, section.notes)):
            if not any(text in (*other.understood, *other.notes) for other in earlier):
                yield Paragraph(text)
        for caution in self._cautions:
            plain, rest = for_the_board(caution.text)
            if caution.sections[0] == name and rest:
                label = self._t("On warning {number}:", number=caution.number)
                yield Paragraph(rest, "plain", label) if plain else self._warning(caution, rest)
        for position, answer in enumerate(section.answers):
            plain, rest = for_the_board(answer)
            if rest and (plain or position):
                yield Paragraph(rest)
        shown = [reading for other in earlier for reading in other.readings]
        yield from self._exhibits([readings_table(section.readings, self._t, shown)])

    def _sources(self) -> list[Block]:
        title = self._t("Inputs, seeds and versions")
        return [Heading(title, 2), *self._exhibits(self._document.provenance())]


def _in_runs(numbers: Sequence[int]) -> str:
    """Rising numbers, as in '1, 2, 4-7'."""
    parts = []
    for _, run in itertools.groupby(enumerate(numbers), lambda pair: pair[1] - pair[0]):
        own = [str(number) for _, number in run]
        parts += [f"{own[0]}-{own[-1]}"] if len(own) > 2 else own
    return ", ".join(parts)


def _in_the_body(section: Section) -> list[Table | Figure]:
    """The main figure, the main table if it is short, and any values beside a paper's."""
    figures = [figure for figure in section.figures[:1] if not figure.size]
    main = [t for t in section.tables[:1] if len(t.rows) <= _ROWS_IN_THE_BODY and not t.detail]
    published = [table for table in section.tables if table.name == "published"]
    chosen: list[Table | Figure] = [*figures, *main, *published]
    return [exhibit for exhibit in chosen if exhibit.name not in (*_CHECKS, *_READING)]


def _exhibits_of(section: Section) -> list[Table | Figure]:
    return [*section.figures, *section.tables]
