"""The blank workbooks that suit a field, for a user who has no file yet."""

import re

from rambayes.app.forms import Field, form_of
from rambayes.language import Text, joined
from rambayes.study.templates import TEMPLATES, Template

_OF_A_SYSTEM = "parts-list"


def blanks_for(command: str, field: Field) -> dict[str, Text]:
    """Each by its name, with the columns that it needs."""
    if field.is_system:
        return {_OF_A_SYSTEM: _needed(TEMPLATES[_OF_A_SYSTEM])}
    tables = [f for f in form_of(command).fields.values() if f.kind == "file" and not f.is_system]
    found = {}
    for name, template in TEMPLATES.items():
        words = re.findall(r"[\w-]+", template.command)
        meant = next((own for own in tables if f"--{own.name}" in words), tables[0])
        if command in words and meant == field:
            found[name] = _needed(template)
    return found


def _needed(template: Template) -> Text:
    shape = next(iter(template.sheets.values()))
    return joined(", ", (Text(name, shape.korean(name)) for name in shape.required))
