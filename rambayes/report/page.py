"""The report as one HTML file that needs no network."""

from functools import cache

import jinja2
from markupsafe import Markup

from rambayes.report.document import Document, basis_words
from rambayes.report.section import Figure, Section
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


def _svg(figure: Figure, key: str) -> Markup:
    from rambayes.report.svg import to_svg

    return Markup(to_svg(figure, key))  # Matplotlib has escaped the text in it


def render_page(document: Document) -> str:
    """The whole report."""
    t = Words(document.lang)
    template = _templates().get_template("report.html")
    return template.render(document=document, t=t, svg=_svg, basis=basis_words(t))


def render_fragment(section: Section, t: Words) -> str:
    """A section's sentences and tables, for a notebook."""
    return _templates().get_template("notebook.html").render(section=section, t=t)
