"""The report as a Word file that can be edited: its headings, tables and captions are real ones."""

import io
from collections.abc import Sequence
from typing import Any

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Inches, Mm, Pt, RGBColor

from rambayes.report import blocks
from rambayes.report.document import Document
from rambayes.report.section import Table
from rambayes.report.wording import Words, printable, width

_PAGE, _MARGIN = (Mm(210), Mm(297)), Mm(16)
_TEXT_WIDTH = _PAGE[0] - 2 * _MARGIN
_FIGURE_SCALE, _SHEET_SCALE = 0.68, 0.9
_LATIN_FONT, _KOREAN_FONT = "Arial", "Malgun Gothic"
"""Where Arial is missing, its stand-ins have its widths, so the pages break alike."""
_STYLES = {
    "plain": "Normal",
    "lead": "Lead",
    "warning": "Warning",
    "small": "Small Print",
    "item": "List Bullet",
}
_SIZES = {
    "Normal": 9.5,
    "Title": 18,
    "Heading 1": 12,
    "Heading 2": 10.5,
    "Caption": 8.5,
    "Lead": 10,
    "Warning": 9,
    "Small Print": 8,
    "List Bullet": 9,
    "Table Text": 8,
    "Table Number": 8,
}
_ON_THE_BOARD, _SMALLER = "Board ", 1
"""The board's page has its own copy of each style of text, so many points smaller."""
_SHADES = {"Lead": "EEF5FA", "Warning": "FFF4E0"}
_SPACES = {"Heading": (8, 3), "Caption": (8, 3), "Table": (1, 0), "Title": (0, 3)}
"""The points before and after a paragraph, by the first word of its style."""
_CHARACTERS_ACROSS, _LONGEST_WORD, _CELL_PADDING = 120, 25, 2
_CELL_MARGIN = "50"
"""In twentieths of a point."""
_ROWS_KEPT_TOGETHER = 15


def render_word(document: Document, parts: Sequence[blocks.Part]) -> bytes:
    """The same parts as the page has. Users' text goes in as text, and never as a field."""
    file, t = _styled(document), Words(document.lang)
    file.add_heading(printable(document.title), 0)
    if document.description:
        file.add_paragraph(printable(document.description))
    file.add_paragraph(document.stamp, "Small Print")
    for before, part in zip([None, *parts], parts, strict=False):
        first = len(file.paragraphs)
        for block in part.blocks:
            _add(file, block, t, _ON_THE_BOARD if part.kind == "decision" else "")
        if before and (before.kind == "decision" or part.kind == "appendix"):
            file.paragraphs[first].paragraph_format.page_break_before = True
    file.add_paragraph()  # a file may not end with a table
    content = io.BytesIO()
    file.save(content)
    return content.getvalue()


def _styled(document: Document) -> Any:
    file = docx.Document()
    about = file.core_properties
    about.title, about.author, about.comments = printable(document.title)[:255], "", ""
    page = file.sections[0]
    page.page_width, page.page_height = _PAGE
    page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = _MARGIN
    page.footer_distance = _MARGIN // 2
    footer = page.footer.paragraphs[0]
    footer.alignment = WD_ALIGN_PARAGRAPH.CENTER
    _field(footer, "PAGE", "1")
    for name, size in _SIZES.items():
        if name not in file.styles:
            file.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH).base_style = file.styles["Normal"]
        style = file.styles[name]
        if name in _SHADES:
            style.element.get_or_add_pPr().append(_element("shd", val="clear", fill=_SHADES[name]))
        style.font.size, style.font.color.rgb = Pt(size), RGBColor(0x1C, 0x1C, 0x1C)
        run = style.element.get_or_add_rPr()
        run._remove_rFonts()  # the template's own name a theme, which would win
        style.font.name = _LATIN_FONT
        run.rFonts.set(qn("w:eastAsia"), _KOREAN_FONT)
        spacing = style.paragraph_format
        before, after = _SPACES.get(name.split()[0], (3, 3))
        spacing.line_spacing, spacing.space_before, spacing.space_after = 1, Pt(before), Pt(after)
    language = _element("lang", val="en-GB", eastAsia="ko-KR")  # one for each script
    file.styles["Normal"].element.rPr.append(language)
    for setting in ("autoSpaceDN", "autoSpaceDE"):  # which would part a number from its Hangul
        file.styles["Normal"].element.pPr.insert(0, _element(setting, val="0"))
    file.styles["Lead"].paragraph_format.keep_with_next = True
    file.styles["Table Number"].paragraph_format.alignment = WD_ALIGN_PARAGRAPH.RIGHT
    for name in (*_STYLES.values(), "Table Text", "Table Number"):
        style = file.styles.add_style(_ON_THE_BOARD + name, WD_STYLE_TYPE.PARAGRAPH)
        style.base_style, style.font.size = file.styles[name], Pt(_SIZES[name] - _SMALLER)
    return file


def _element(name: str, **attributes: str) -> Any:
    return OxmlElement(f"w:{name}", {qn(f"w:{key}"): value for key, value in attributes.items()})


def _field(paragraph: Any, instruction: str, shown: str) -> None:
    """A number that Word keeps up to date as the report is edited."""
    field = _element("fldSimple", instr=instruction)
    field.append(paragraph.add_run(shown).element)
    paragraph._p.append(field)


def _add(file: Any, block: blocks.Block, t: Words, family: str) -> None:
    """`family` is what the names of its styles begin with."""
    match block:
        case blocks.Heading():
            file.add_heading(printable(block.text), block.level)
        case blocks.Paragraph() if block.text:
            paragraph = file.add_paragraph(style=family + _STYLES[block.style])
            if block.label:
                paragraph.add_run(printable(block.label) + " ").bold = True
            paragraph.add_run(printable(block.text))
        case blocks.Terms() if block.meanings:
            paragraph = file.add_paragraph(style=family + "Small Print")
            for term, meaning in block.meanings.items():
                paragraph.add_run(term).bold = True
                paragraph.add_run(f": {meaning}. ")
        case blocks.CaptionedFigure(picture, number):
            scale = _SHEET_SCALE if picture.is_sheet else _FIGURE_SCALE
            inches = min(Inches(scale * picture.inches[0]), _TEXT_WIDTH)
            paragraph = file.add_paragraph()
            shape = paragraph.add_run().add_picture(io.BytesIO(picture.png()), inches)
            shape._inline.docPr.set("descr", printable(picture.caption))
            paragraph.paragraph_format.keep_with_next = True
            caption = _caption(file, t("Figure"), "Figure", number, picture.caption)
            spacing = caption.paragraph_format  # close to its own figure, and not to the next
            spacing.space_before, spacing.space_after = Pt(0), Pt(8)
        case blocks.CaptionedTable(table, number):
            if number:
                caption = _caption(file, t("Table"), "Table", number, table.title)
                caption.paragraph_format.keep_with_next = True
            _table(file, table, family)
            if more := table.more_rows(t):
                file.add_paragraph(more, "Small Print")


def _caption(file: Any, word: str, sequence: str, number: int, text: str) -> Any:
    paragraph = file.add_paragraph(f"{word} ", "Caption")
    _field(paragraph, f"SEQ {sequence} \\* ARABIC", str(number))
    paragraph.add_run(f". {printable(text)}")
    return paragraph


def _table(file: Any, table: Table, family: str) -> None:
    headings, texts = [printable(column.heading) for column in table.columns], table.texts()
    grid = file.add_table(0, len(headings), "Table Grid")
    grid.autofit = False
    margins = _element("tblCellMar")
    margins.extend(_element(side, w=_CELL_MARGIN, type="dxa") for side in ("left", "right"))
    grid._tbl.tblPr.find(qn("w:tblLook")).addprevious(margins)
    across = (
        _CHARACTERS_ACROSS * _SIZES["Table Text"] / file.styles[family + "Table Text"].font.size.pt
    )
    for column, share in zip(grid.columns, _column_shares(headings, texts, across), strict=True):
        column.width = int(share * _TEXT_WIDTH)
    # By id, since looking a style up by its name takes most of the time of a long report.
    text, number = (file.styles[family + name].style_id for name in ("Table Text", "Table Number"))
    styles = [number if is_numeric else text for is_numeric in table.numeric()]
    for cells in (headings, *texts):
        row = grid.add_row()
        row._tr.get_or_add_trPr().append(
            _element("tblHeader" if cells is headings else "cantSplit")
        )
        for cell, value, style in zip(row.cells, cells, styles, strict=True):
            paragraph = cell.paragraphs[0]
            paragraph._p.style = style
            run = paragraph.add_run(value)
            if cells is headings:
                run.bold = True
            if cells is headings or (len(texts) <= _ROWS_KEPT_TOGETHER and cells is not texts[-1]):
                paragraph.paragraph_format.keep_with_next = True


def _column_shares(
    headings: Sequence[str], texts: Sequence[Sequence[str]], across: float
) -> list[float]:
    """Each column has room for its longest word. What is left goes to those with longer cells."""
    least, wanted = [], []
    for heading, *cells in zip(headings, *texts, strict=True):
        words = " ".join([heading, *cells]).split()
        least.append(_CELL_PADDING + min(max(map(width, words), default=0), _LONGEST_WORD))
        on_two_lines, longest = 0.6 * width(heading), max(map(width, cells), default=0)
        wanted.append(max(least[-1], _CELL_PADDING + max(on_two_lines, min(longest, across / 2))))
    spare = max(across - sum(least), 0) / max(sum(wanted) - sum(least), 1)
    given = [low + min(spare, 1) * (high - low) for low, high in zip(least, wanted, strict=True)]
    return [own / sum(given) for own in given]
