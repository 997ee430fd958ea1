"""The columns that could play each role, while their values narrow them down."""

from collections.abc import Callable
from dataclasses import dataclass

from fccpmm.core.text import quoted
from fccpmm.files.orders.columns.candidates import Candidates
from fccpmm.files.orders.columns.order_sample import OrderSample
from fccpmm.files.tables.log import Log
from fccpmm.files.tables.questions import Choice, column_choice


@dataclass
class Roles:
    sample: OrderSample
    found: Candidates
    log: Log
    open_only: bool = False  # the quantity is what is left of each line
    bucket: str | None = None  # the period of a column that a date has replaced

    @property
    def names(self) -> list[str]:
        return self.sample.headers

    @property
    def place(self) -> str:
        return self.sample.table.name

    def best(self, role: str) -> int:
        return self.found[role][0][1]

    def name(self, role: str) -> str:
        return self.names[self.best(role)]

    def candidates(self, role: str | None = None) -> list[int]:
        """Best first. Without a role, those for any."""
        return [column for each, ranked in self.found.items() if role in (None, each) for _, column in ranked]

    def spare(self) -> list[int]:
        taken = set(map(self.best, self.found))
        return [column for column in self.sample.columns if column not in taken]

    def is_tied(self, role: str) -> bool:
        return len(ranked := self.found[role]) > 1 and ranked[0][0] == ranked[1][0]

    def prefer(self, role: str, fits: Callable[[int], bool]) -> bool:
        """Keeps only the candidates that fit, if any does."""
        if fitting := [(rank, column) for rank, column in self.found[role] if fits(column)]:
            self.found[role] = fitting
        return bool(fitting)

    def give(self, role: str, column: int) -> None:
        self.found[role] = [(0, column)]

    def decide(self, words: str) -> None:
        self.log.decide(self.place, words)

    def choice(self, role: str, column: int) -> Choice:
        header, example = self.names[column], self.sample.example(column)
        return column_choice(role, header, f"{quoted(header)}, as in {example[:30]}" if example else "")
