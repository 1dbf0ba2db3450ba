"""What a report is made of, in a form that the page and the Word file both draw from."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Literal, NamedTuple, TypeAlias

from rambayes.report.section import Table

if TYPE_CHECKING:
    from rambayes.report.pictures import Picture


class Heading(NamedTuple):
    """`anchor` is what links to it name."""

    text: str
    level: int
    anchor: str = ""


class Paragraph(NamedTuple):
    """Its `label` comes first, in bold, and may link to an `anchor`."""

    text: str
    style: Literal["plain", "lead", "warning", "small", "item"] = "plain"
    label: str = ""
    anchor: str = ""


class CaptionedTable(NamedTuple):
    """Tables are numbered through the report. One with no `number` has no caption either."""

    table: Table
    number: int | None


class CaptionedFigure(NamedTuple):
    """Figures are numbered through the report."""

    picture: Picture
    number: int


class Terms(NamedTuple):
    """Terms and their meanings."""

    meanings: dict[str, str]


Block: TypeAlias = Heading | Paragraph | CaptionedTable | CaptionedFigure | Terms


class Part(NamedTuple):
    """The board's page, the body or an appendix."""

    kind: Literal["decision", "summary", "body", "appendix"]
    blocks: Sequence[Block]
