"""The report as one HTML file that needs no network."""

from collections.abc import Sequence
from functools import cache

import jinja2

from rambayes.report.blocks import Part
from rambayes.report.document import Document
from rambayes.report.section import Section
from rambayes.report.wording import Words, printable


@cache
def templates_of(package: str) -> jinja2.Environment:
    """A package's templates, in which users' text stays text."""
    return jinja2.Environment(
        loader=jinja2.PackageLoader(package),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=lambda value: printable(value) if type(value) is str else value,
        trim_blocks=True,
        lstrip_blocks=True,
    )


def render_page(document: Document, parts: Sequence[Part]) -> str:
    """The whole report."""
    template = templates_of("rambayes.report").get_template("report.html")
    return template.render(document=document, parts=parts, t=Words(document.lang))


def render_fragment(section: Section, t: Words) -> str:
    """A section's sentences and tables, for a notebook."""
    return (
        templates_of("rambayes.report").get_template("notebook.html").render(section=section, t=t)
    )
