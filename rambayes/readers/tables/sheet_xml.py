"""What calamine does not tell of a sheet: its errors, formats, formulas and hidden rows.

The XML is parsed as a stream, since a sheet may have millions of cells.
"""

import io
import posixpath
import re
import zipfile
from dataclasses import dataclass, field
from functools import cache
from typing import IO, TypeAlias
from xml.etree import ElementTree
from xml.parsers import expat

from rambayes.language import say
from rambayes.readers.tables import numerals
from rambayes.readers.tables.grid import check_size

Place: TypeAlias = tuple[int, int]
"""A cell's row and column, from 0."""

PERCENTAGE = "percentage"

_BUILT_IN_PERCENTAGES = ("9", "10")
_STYLES = "xl/styles.xml"
_PIECE = 1_000_000
_TRUE = ("1", "true")


@dataclass
class SheetFacts:
    """The size of the part that is filled, and the cells that are not what they seem.

    `units` has the cells that show each unit, or a PERCENTAGE. `formulas` tells of each whether
    it gives text. They are `stale` if the workbook asks to be calculated when it is opened.
    `merged` has the first and last cell of each merged range, and `durations` the cells that hold
    one, where calamine does not know of them.
    """

    height: int = 0
    width: int = 0
    errors: list[Place] = field(default_factory=list)
    units: dict[str, list[Place]] = field(default_factory=dict)
    formulas: dict[Place, bool] = field(default_factory=dict)
    stale: bool = False
    hidden: set[int] = field(default_factory=set)
    merged: list[tuple[Place, Place]] = field(default_factory=list)
    durations: list[Place] = field(default_factory=list)


class _LocalNames(dict[str, str]):
    """Names without their prefixes, worked out once each."""

    def __missing__(self, name: str) -> str:
        return self.setdefault(name, name.rpartition(":")[2])


def _feed(parser: expat.XMLParserType, xml: IO[bytes]) -> None:
    """In large pieces: the parser's own ParseFile reads 2 kB at a time."""
    while piece := xml.read(_PIECE):
        parser.Parse(piece)
    parser.Parse(b"", True)


class Xlsx:
    """The parts of an xlsx workbook."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._members = {_part_name(member): member for member in archive.namelist()}
        links = self._elements("xl/_rels/workbook.xml.rels", "{*}Relationship")
        targets = {
            link.attrib["Id"]: posixpath.join("/xl", link.attrib["Target"]).lstrip("/")
            for link in links
        }
        self._parts = {
            sheet.attrib["name"]: targets.get(value, "")
            for sheet in self._elements("xl/workbook.xml", "{*}sheets/{*}sheet")
            for key, value in sheet.attrib.items()
            if key.endswith("}id")
        }
        settings = self._elements("xl/workbook.xml", "{*}calcPr")
        self._stale = any(element.get("fullCalcOnLoad") in _TRUE for element in settings)
        self._styles = self._tree(_STYLES) if _STYLES in self._members else ElementTree.Element("")
        self._had_alternatives = _choose_alternatives(self._styles)
        self._units = self._units_of_styles()

    def _tree(self, part: str) -> ElementTree.Element:
        return ElementTree.fromstring(self._archive.read(self._members[part]))

    def _elements(self, part: str, path: str) -> list[ElementTree.Element]:
        return self._tree(part).findall(path)

    def with_plain_styles(self) -> bytes | None:
        """The workbook with each style given once, or None if it is so already.

        calamine counts both forms of a style that has two, and so gives every later cell the
        number format of another.
        """
        if not self._had_alternatives:
            return None
        content = io.BytesIO()
        with zipfile.ZipFile(content, "w") as copy:
            for part, member in self._members.items():
                if part != _STYLES:
                    copy.writestr(member, self._archive.read(member))
            copy.writestr(_STYLES, ElementTree.tostring(self._styles))
        return content.getvalue()

    def _units_of_styles(self) -> dict[str, str]:
        formats = dict.fromkeys(_BUILT_IN_PERCENTAGES, PERCENTAGE) | {
            custom.attrib["numFmtId"]: unit_of_format(custom.get("formatCode", ""))
            for custom in self._styles.findall("{*}numFmts/{*}numFmt")
        }
        styles = self._styles.findall("{*}cellXfs/{*}xf")
        units = (formats.get(style.get("numFmtId", "")) for style in styles)
        return {str(i): unit for i, unit in enumerate(units) if unit}

    def facts(self, sheet: str) -> SheetFacts:
        """Read one sheet's XML."""
        with self._archive.open(self._members[_part_name(self._parts[sheet])]) as xml:
            return _XlsxScan(self._units, self._stale).of(xml)


def _part_name(name: str) -> str:
    """The names of a workbook's parts ignore case, and some programs write them as Windows does."""
    return name.replace("\\", "/").casefold()


def _choose_alternatives(element: ElementTree.Element) -> bool:
    """Put each mc:AlternateContent's last form in its place, and tell whether there was any.

    Hancom Cell writes a style once for itself, and then once as a fallback for other programs.
    """
    found = False
    for parent in element.findall(".//{*}AlternateContent/.."):
        for choice in parent.findall("{*}AlternateContent"):
            position = list(parent).index(choice)
            parent[position : position + 1] = list(choice[-1]) if len(choice) else []
            found = True
    return found


def unit_of_format(code: str) -> str:
    """The unit that a number format shows, as in 0.0" h" or 0일; or PERCENTAGE; or ''."""
    code = re.sub(r"\[[^\]]*\]|[_*].", "", code).partition(";")[0]
    unquoted = re.sub(r'"[^"]*"|\\.', "", code).strip()
    if "%" in unquoted:
        return PERCENTAGE
    if unquoted.endswith(","):  # shown in thousands, so the unit is not the value's own
        return ""
    shown = re.sub(r'^(?:General|G/표준|[#0?.,]+(?:E[-+]0+)?)|["\\\s]', "", code).casefold()
    return shown if numerals.is_unit(shown) else ""


def _place(reference: str) -> Place:
    letters = reference.rstrip("0123456789")
    return int(reference[len(letters) :]) - 1, _column(letters)


@cache
def _column(letters: str) -> int:
    number = 0
    for letter in letters.upper():
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1


class _XlsxScan:
    """A row or a cell that does not give its place follows the one before it."""

    def __init__(self, units: dict[str, str], stale: bool) -> None:
        self._facts, self._units, self._names = SheetFacts(stale=stale), units, _LocalNames()
        self._row = -1
        self._cell: dict[str, str] = {}
        self._filled: dict[str, str] = {}
        self._arrays: list[str] = []

    def of(self, xml: IO[bytes]) -> SheetFacts:
        parser = expat.ParserCreate()
        parser.StartElementHandler = self._start
        _feed(parser, xml)
        self._end_row()
        for reference in self._arrays:  # only an array formula's first cell holds it
            (top, left), (bottom, right) = map(_place, reference.split(":"))
            for row in range(top, min(bottom + 1, self._facts.height)):
                for column in range(left, min(right + 1, self._facts.width)):
                    self._facts.formulas.setdefault((row, column), True)
        return self._facts

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        name = self._names[name]
        if name == "c":
            if "r" not in attributes:
                attributes["r"] = self._next_reference()
            self._cell = attributes
        elif name == "v":
            self._filled = cell = self._cell
            if "t" in cell and cell["t"] == "e":
                self._facts.errors.append(_place(cell["r"]))
            elif self._units and (unit := self._units.get(cell.get("s", "0"))):
                self._facts.units.setdefault(unit, []).append(_place(cell["r"]))
        elif name == "is":
            self._filled = self._cell
        elif name == "row":
            self._end_row()
            self._row = int(attributes["r"]) - 1 if "r" in attributes else self._row + 1
            if "hidden" in attributes and attributes["hidden"] in _TRUE:
                self._facts.hidden.add(self._row)
        elif name == "f" and self._cell:
            self._filled = self._cell
            self._facts.formulas[_place(self._cell["r"])] = self._cell.get("t") == "str"
            if attributes.get("t") == "array" and ":" in attributes.get("ref", ""):
                self._arrays.append(attributes["ref"])
        elif name == "extLst":  # its formulas are those of validations, not of cells
            self._end_row()

    def _next_reference(self) -> str:
        from xlsxwriter.utility import xl_rowcol_to_cell

        return xl_rowcol_to_cell(self._row, _place(self._cell["r"])[1] + 1 if self._cell else 0)

    def _end_row(self) -> None:
        if self._filled:
            facts, (row, column) = self._facts, _place(self._filled["r"])
            if row >= facts.height:
                facts.height = row + 1
            if column >= facts.width:
                facts.width = column + 1
        self._cell = self._filled = {}


class Ods:
    """The sheets of an OpenDocument workbook, which are all in one part."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._sheets: dict[str, SheetFacts] = {}
        self._facts, self._names = SheetFacts(), _LocalNames()
        self._rows, self._columns = range(0), range(0)
        self._shown = "visible"
        self._cell: dict[str, str] = {}
        self._text: list[str] = []
        self._text_before_comment = 0
        self._shows_text = False
        parser = expat.ParserCreate()
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._text.append
        with archive.open("content.xml") as xml:
            _feed(parser, xml)

    def facts(self, sheet: str) -> SheetFacts:
        """What was found in one sheet."""
        return self._sheets[sheet]

    def _start(self, name: str, given: dict[str, str]) -> None:
        name, attributes = self._names[name], {self._names[key]: given[key] for key in given}
        if name == "table":
            self._facts = self._sheets[attributes.get("name", "")] = SheetFacts()
            self._rows = range(0)
        elif name == "table-row":
            self._rows = _next_span(self._rows, attributes.get("number-rows-repeated"))
            self._columns, self._shown = range(0), attributes.get("visibility", "visible")
        elif name in ("table-cell", "covered-table-cell"):
            self._columns = _next_span(self._columns, attributes.get("number-columns-repeated"))
            self._cell, self._shows_text = attributes, False
            self._text.clear()
        elif name == "annotation":
            self._text_before_comment = len(self._text)
        elif name == "p":
            self._shows_text = True

    def _end(self, name: str) -> None:
        name = self._names[name]
        if name == "annotation":
            del self._text[self._text_before_comment :]
            self._shows_text = False
        elif name == "table-cell" and ("value-type" in self._cell or "formula" in self._cell):
            self._note_cell(self._cell.get("value-type"))

    def _note_cell(self, kind: str | None) -> None:
        facts = self._facts
        facts.height, facts.width = self._rows.stop, max(facts.width, self._columns.stop)
        check_size(say("a sheet"), facts.height, facts.width)
        places = [(row, column) for row in self._rows for column in self._columns]
        if self._shown != "visible":
            facts.hidden.update(self._rows)
        if (rows_below := int(self._cell.get("number-rows-spanned", 1)) - 1) > 0:
            facts.merged += [((row, column), (row + rows_below, column)) for row, column in places]
        if kind == "error":
            facts.errors += places
        elif kind is None:
            facts.formulas |= dict.fromkeys(places, self._shows_text)
        elif kind == "time":
            facts.durations += places
        elif kind == "percentage":
            facts.units.setdefault(PERCENTAGE, []).extend(places)
        elif kind == "float" and (unit := self._unit_shown()):
            facts.units.setdefault(unit, []).extend(places)

    def _unit_shown(self) -> str:
        """A cell keeps its text as it is shown, so the format need not be read."""
        text = "".join(self._text)
        shown = numerals.parse(text, ".") or numerals.parse(text, ",")
        return shown.unit if shown else ""


def _next_span(before: range, repeats: str | None) -> range:
    return range(before.stop, before.stop + int(repeats or 1))
