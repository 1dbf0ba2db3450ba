"""A finished step as a section of the report."""

from dataclasses import replace

from rambayes.language import Language
from rambayes.report.section import Section
from rambayes.report.sections import section_of
from rambayes.report.wording import Words, printable
from rambayes.study.published import published_table
from rambayes.study.step import Finished


def assemble(finished: Finished, lang: Language) -> Section:
    """The result's own section, under the study's title and with any printed values."""
    section = section_of(finished.result, lang, finished.face)
    beside = [published_table(finished.published, Words(lang))] if finished.published else []
    title = finished.title or section.title
    if finished.part:
        title += printable(f" ({finished.part.header}: {finished.part.label})")
    return replace(
        section,
        title=title,
        tables=[*section.tables[:1], *beside, *section.tables[1:]],
        notes=[*filter(None, [finished.note]), *section.notes],
    )
