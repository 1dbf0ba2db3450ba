"""The user's own columns that identify an item, which are carried through to the list of spares."""

from rambayes.readers.tables import vocabulary
from rambayes.readers.tables.grid import Unusable, text_of
from rambayes.readers.tables.table import Table

_IDENTIFYING = vocabulary.lookup(
    {
        "label": "nsn, niin, stock number, stock no, national stock number, nato stock number, "
        "part number, part no, p/n, manufacturer part number, mpn, item number, item no, "
        "material number, material code, drawing number, drawing no, cage, cage code, ncage, "
        "manufacturer, maker, model, smr, smr code, unit of issue, "
        "재고번호, 국가재고번호, 부품번호, 품번, "
        "품목번호, 품목코드, 자재코드, 자재번호, 참조번호, 도면번호, 생산자부호, 제조사, 제작사, "
        "모델, 모델명, 규격, 불출단위"
    }
)


def read_labels(table: Table) -> list[tuple[tuple[str, str], ...]]:
    """For each row, the header and the cell of its code and of any other column like those."""
    named = (heading for heading in table.others if heading.word in _IDENTIFYING)
    headings = [heading for heading in named if any(map(text_of, table.under(heading)))]
    for heading in headings:
        table.adopt(heading)
    if "part" in table and table.headings["part"].word in _IDENTIFYING:
        headings = sorted([*headings, table.headings["part"]], key=lambda heading: heading.position)
    if "code" in table:
        headings.insert(0, table.headings["code"])
    return [
        tuple(
            (heading.text, text)
            for heading in headings
            if not isinstance(cell := row[heading.position], Unusable) and (text := text_of(cell))
        )
        for row in table.rows
    ]
