"""Keeps rambayes/locale/ko.po in step with the code.

python .ci/catalogue.py update   add new messages, drop unused ones, and compile
python .ci/catalogue.py check    fail on a missing or stale message, or placeholders that differ
"""

import ast
import io
import os
import string
import sys
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import IO, Any

from babel.messages import Catalog, extract, mofile, pofile

PACKAGE = Path(__file__).parents[1] / "rambayes"
SOURCE, COMPILED = PACKAGE / "locale" / "ko.po", PACKAGE / "locale" / "ko.mo"

WITH_CONTEXT = ((1, "c"), 2)
KEYWORDS = {"say": None, "t": None, "_t": None, "say_within": WITH_CONTEXT, "within": WITH_CONTEXT}

Key = tuple[str | None, str]
"""A message's context, if it has one, and its English."""


def python_messages(
    file: IO[bytes], keywords: Collection[str], *_: object, **__: object
) -> Iterator[Any]:
    """An extractor for Babel, whose own loses a message that is an argument of another."""
    for node in ast.walk(ast.parse(file.read())):
        if isinstance(node, ast.Call):
            name = ast.unparse(node.func).rpartition(".")[2]
            if name in keywords and all(isinstance(a, ast.Constant) for a in node.args):
                yield node.lineno, name, tuple(map(ast.literal_eval, node.args)), []


def messages_in_use() -> set[Key]:
    """Every message of the code, the templates and the app's forms that has a word in it."""
    sys.path.insert(0, str(PACKAGE.parent))  # this checkout's commands, whatever is installed
    from rambayes.app.forms import texts_of_commands  # not at the top, which a build imports

    methods: Any = [("**.py", python_messages), ("**.html", "jinja2.ext:babel_extract")]
    found = extract.extract_from_dir(PACKAGE, methods, keywords=KEYWORDS)
    keys = [*((context, english) for _, _, english, _, context in found), *texts_of_commands()]
    return {(context, str(english)) for context, english in keys if has_words(english)}


def has_words(template: str) -> bool:
    """Whether a template is more than placeholders and punctuation."""
    return any(c.isalpha() for text, *_ in string.Formatter().parse(template) for c in text)


def placeholders(template: str) -> set[tuple[str | None, ...]]:
    """The name, format and conversion of each."""
    return {part[1:] for part in string.Formatter().parse(template) if part[1] is not None}


def read_catalogue() -> Catalog:
    """The catalogue as it stands."""
    with SOURCE.open("rb") as file:
        return pofile.read_po(file, locale="ko", abort_invalid=True)


def translations(catalogue: Catalog) -> dict[Key, str]:
    """Each message's Korean, which is empty if it is missing or marked as fuzzy."""
    return {(m.context, m.id): "" if m.fuzzy else m.string for m in catalogue if m.id}


def faults(in_use: set[Key], korean: dict[Key, str]) -> Iterator[str]:
    """One line for each message that is missing, stale or has other placeholders."""
    for key in sorted(in_use | korean.keys(), key=str):
        english = key[1]
        if key not in in_use:
            yield f"stale: {english!r}"
        elif not korean.get(key):
            yield f"missing: {english!r}" + (f", in the context {key[0]!r}" if key[0] else "")
        elif placeholders(english) != placeholders(korean[key]):
            yield f"placeholders differ: {english!r}"


def update(catalogue: Catalog) -> None:
    """Write the messages in use, sorted and without line numbers, so that changes stay small."""
    in_use, known = messages_in_use(), translations(catalogue).keys()
    for context, english in known - in_use:
        catalogue.delete(english, context)
    for context, english in in_use - known:
        catalogue.add(english, context=context)
    for message in catalogue:
        message.flags -= {"python-format", "python-brace-format"}  # `faults` checks placeholders
    with SOURCE.open("wb") as file:
        pofile.write_po(file, catalogue, width=100, no_location=True, sort_output=True)


def compile_catalogue() -> None:
    """Write the form that gettext reads, whole or not at all."""
    content, partial = io.BytesIO(), COMPILED.with_suffix(f".{os.getpid()}.mo")
    mofile.write_mo(content, read_catalogue())
    partial.write_bytes(content.getvalue())
    partial.replace(COMPILED)


if __name__ == "__main__":
    if sys.argv[1:] not in (["update"], ["check"]):
        sys.exit(__doc__)
    if sys.argv[1] == "update":
        update(read_catalogue())
        compile_catalogue()
    sys.exit("\n".join(faults(messages_in_use(), translations(read_catalogue()))) or None)
