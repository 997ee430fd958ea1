"""An order as a file states it, before it is summed or put on a calendar."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from fccpmm.core.orders import Pin
from fccpmm.core.references import lines_from_text, reference_of
from fccpmm.core.text import listing
from fccpmm.files.orders.options import REFERENCE_ROLES
from fccpmm.files.orders.rows.body import Body
from fccpmm.files.tables.numbers import Amount, Amounts, rounded
from fccpmm.files.tables.periods import When
from fccpmm.files.tables.table import Table, text_of


class Line(NamedTuple):
    row: int
    retailer: str
    when: When
    amounts: Amounts
    pin: Pin | None = None
    product: str = ""
    price: Amount | None = None
    order_number: str = ""
    line_number: str = ""

    @property
    def likely(self) -> Amount:
        return self.amounts[len(self.amounts) // 2]


@dataclass
class Lines:
    """One table's lines. `single` means one quantity each, to be summed. `labels` is from a label column.

    `priced` says whether the lines' prices are the orders' own, or were only seen in the file.
    """

    body: Body
    lines: list[Line]
    single: bool
    retailers: list[str]
    labels: dict[int, str] = field(default_factory=dict)
    products: list[str] = field(default_factory=list)
    priced: Literal["own", "seen"] | None = None

    @property
    def still_open(self) -> bool:
        """Whether the file says that its lines have yet to be delivered, by their quantity or by their status."""
        return self.body.still_open

    @property
    def finished(self) -> list[tuple[str, str, str]]:
        """The retailer, product and reference of each line that was left out as cancelled, closed or delivered."""
        keys, columns = self.body.keys, self.body.layout.references
        numbers = [self.body.texts(columns[role]) for role in REFERENCE_ROLES if role in columns]
        return [
            (
                keys["retailer"][row] if "retailer" in keys else self.table.file_stem,
                keys["product"][row] if "product" in keys else "",
                reference_of(*(each[row] for each in numbers)),
            )
            for row in self.body.finished_rows
        ]

    def references_in(self, line: Line) -> Sequence[tuple[str, Amount]]:
        """The likely units under each reference. A row of the clean form may list several."""
        if line.order_number:
            return [(reference_of(line.order_number, line.line_number), line.likely)]
        columns = [at for role, at in self.body.layout.references.items() if role not in REFERENCE_ROLES]
        cells = [text_of(self.table.cell(line.row, column)) for column in columns]
        return lines_from_text(";".join(cells), rounded(line.likely)) if cells else ()

    @property
    def table(self) -> Table:
        return self.body.table


def file_names(files: list[Lines]) -> str:
    return listing(file.table.name for file in files)
