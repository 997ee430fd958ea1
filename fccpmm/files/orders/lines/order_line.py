"""An order as a file states it, before it is summed or put on a calendar."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from fccpmm.core.orders import Pin
from fccpmm.core.text import listing
from fccpmm.files.orders.rows.body import Body
from fccpmm.files.tables.numbers import Amount, Amounts
from fccpmm.files.tables.periods import When
from fccpmm.files.tables.table import Table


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
    def finished_retailers(self) -> list[str]:
        """Those with lines that were left out as cancelled, closed or delivered."""
        names = self.body.keys.get("retailer") or [self.table.file_stem] * len(self.table.rows)
        return list(dict.fromkeys(filter(None, map(names.__getitem__, self.body.finished_rows))))

    @property
    def table(self) -> Table:
        return self.body.table


def file_names(files: list[Lines]) -> str:
    return listing(file.table.name for file in files)
