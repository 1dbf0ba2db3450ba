"""A section as text."""

from rich import box
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from rambayes.report.section import Section, Table
from rambayes.report.wording import Words, printable


def show(console: Console, section: Section, t: Words) -> None:
    """Print the answers, the main tables and the notes. Nothing is read as markup."""
    console.print(Text(section.title, "bold"))
    for answer in (*section.understood, *section.answers, *section.checks):
        console.print(Text(answer))
    for table in section.tables:
        if not table.detail:
            _show_table(console, table, t)
    remarks = [*section.notes, *section.assumptions]
    console.print(Text("".join(f"\n- {remark}" for remark in remarks), "dim"))


def _show_table(console: Console, table: Table, t: Words) -> None:
    texts = table.texts()
    grid = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for column, numeric in zip(table.columns, table.numeric(), strict=True):
        grid.add_column(
            Text(printable(column.heading)), justify="right" if numeric else "left", overflow="fold"
        )
    for row in texts:
        grid.add_row(*map(Text, row))
    console.print(Text(f"\n{printable(table.title)}", "bold"))
    console.print(grid)
    if more := len(table.rows) - len(texts):
        console.print(Text(t("({more:,} more rows with --json or --out)", more=more), "dim"))
