"""An order as a file states it, before it is summed or put on a calendar."""

from dataclasses import dataclass, field
from typing import NamedTuple

from fccpmm.core.orders import Pin
from fccpmm.files.orders.periods import When
from fccpmm.files.orders.quantities import Amounts
from fccpmm.files.orders.tables import Table


class Line(NamedTuple):
    row: int
    retailer: str
    when: When
    amounts: Amounts
    pin: Pin | None = None


@dataclass
class Lines:
    """One table's lines. `single` means one quantity each, to be summed. `labels` is from a label column."""

    table: Table
    lines: list[Line]
    single: bool
    retailers: list[str]
    labels: dict[int, str] = field(default_factory=dict)
