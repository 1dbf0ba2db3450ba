"""The report as one HTML file that needs no network."""

from collections.abc import Sequence
from functools import cache

import jinja2

from rambayes.report.blocks import Part
from rambayes.report.document import Document
from rambayes.report.section import Section
from rambayes.report.wording import Words, printable


@cache
def _templates() -> jinja2.Environment:
    return jinja2.Environment(
        loader=jinja2.PackageLoader("rambayes.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=lambda value: printable(value) if type(value) is str else value,
        trim_blocks=True,
        lstrip_blocks=True,
    )


def render_page(document: Document, parts: Sequence[Part]) -> str:
    """The whole report."""
    template = _templates().get_template("report.html")
    return template.render(document=document, parts=parts, t=Words(document.lang))


def render_fragment(section: Section, t: Words) -> str:
    """A section's sentences and tables, for a notebook."""
    return _templates().get_template("notebook.html").render(section=section, t=t)
