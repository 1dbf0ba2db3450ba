"""Builds the manual as a site: sphinx-build -W docs build/site"""

from collections import Counter
from importlib import metadata
from typing import get_args

from pydantic import BaseModel

import rambayes

project, release = "rambayes", metadata.version("rambayes")
extensions = ["myst_parser", "sphinx.ext.autodoc"]
html_theme = "furo"
html_show_copyright = False
myst_heading_anchors = 3
default_role = "literal"
highlight_language = "text"
add_module_names = False
python_use_unqualified_type_names = True
maximum_signature_line_length = 80
autodoc_member_order = "bysource"
autodoc_default_options = {"exclude-members": "model_config, model_post_init, kind"}


def records_in(annotation: object, found: set[type]) -> None:
    """Add every record that a type names, and those that their fields name."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        if annotation in found:
            return
        found.add(annotation)
        annotation.model_rebuild()
        inner = [field.annotation for field in annotation.model_fields.values()]
    else:
        inner = get_args(annotation)
    for each in inner:
        records_in(each, found)


def list_inner_records(app: object, page: str, source: list[str]) -> None:
    """End the reference with the records that are reached only through the public ones."""
    if page != "api":
        return
    public, found = {getattr(rambayes, name) for name in rambayes.__all__}, set()
    for value in public:
        records_in(value, found)
    # Measures[float] and Measures[Bounds] are one record.
    places = {(record.__name__.partition("[")[0], record.__module__) for record in found - public}
    uses = Counter(name for name, _ in places)
    for name, module in sorted(places):
        source[0] += f"\n.. autoclass:: {module}.{name}\n"
        if uses[name] > 1:  # a link by that name could lead to the wrong one
            source[0] += "   :no-index:\n"


def setup(app):
    app.connect("source-read", list_inner_records)
