"""The options that settle what a file leaves open."""

from typing import Literal

from pydantic import ConfigDict, Field

from rambayes.results import Record


class TableOptions(Record):
    """How to read tables. Whatever is left out is worked out from the file, or else refused.

    `sheet` names the sheets to look in. `columns` maps a header to one of our column names, with a
    unit in brackets if need be, or to 'ignore': {"Life": "mtbf (days)", "No.": "ignore"}.
    `values` does the same for a word in a cell: {"Z7": "CM", "cancelled": "ignore"}. `fill` gives a
    value for a column that is absent, or for its empty cells: {"mttr": "10 days"}.

    `only` keeps the rows that have one of these labels under a header, and `without` leaves them
    out: {"Type": "PM01"}. `by` names a header, and runs a study's section once for each label.
    """

    model_config = ConfigDict(coerce_numbers_to_str=True)

    sheet: str | tuple[str, ...] = ()
    encoding: str | None = None
    decimal: Literal["point", "comma"] | None = None
    dates: Literal["ymd", "dmy", "mdy"] | None = None
    columns: dict[str, str] = Field(default_factory=dict)
    values: dict[str, str] = Field(default_factory=dict)
    fill: dict[str, str] = Field(default_factory=dict)
    only: dict[str, str | tuple[str, ...]] = Field(default_factory=dict)
    without: dict[str, str | tuple[str, ...]] = Field(default_factory=dict)
    by: str | None = None

    @property
    def sheets(self) -> tuple[str, ...]:
        """The sheets named, however many."""
        return (self.sheet,) if isinstance(self.sheet, str) else self.sheet

    def for_all_rows(self) -> "TableOptions":
        """The same without `only`, `without` and `by`, for a table beside the main one."""
        return self.model_copy(update={"only": {}, "without": {}, "by": None})
