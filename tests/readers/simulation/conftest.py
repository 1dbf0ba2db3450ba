import openpyxl
import pytest

import rambayes as rb
from rambayes.readers.ledger import Ledger, recording


@pytest.fixture
def read(write):
    """Gives the system in a table alone, and the notices of reading it by their code."""

    def read(text, **options):
        with recording(Ledger()) as ledger:
            system = rb.read_system(write(text), options=rb.TableOptions(**options))
        return system, {notice.code: notice.message for notice in ledger.notices}

    return read


@pytest.fixture
def workbook(tmp_path):
    def workbook(change=lambda book: None, **sheets):
        book = openpyxl.Workbook()
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        change(book)
        book.save(tmp_path / "ship.xlsx")
        return tmp_path / "ship.xlsx"

    return workbook
