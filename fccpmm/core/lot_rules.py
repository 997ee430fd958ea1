"""Rules on the size of a single run or purchase, as everything but the checker and the model's rows sees them.

Big-M values, first lots, repairs, causes and explanations take them from `master_data.LOT_RULES`.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from typing import ClassVar, Literal


@dataclass(frozen=True)
class LotRule(ABC):
    field: str  # a whole figure, which is 0 where the rule does not apply
    owner: Literal["product", "material"]
    title: str  # such as "minimum batch"
    remedy: str  # such as "smaller batches"

    without: ClassVar[str]  # the words for doing away with it

    def figure(self, item: object) -> int:
        """Of a product or a material."""
        return int(getattr(item, self.field) or 0)

    @abstractmethod
    def covering(self, figure: int, units: int) -> int:
        """The most that a lot may have to be, under this figure, if it is to hold so many units."""

    @abstractmethod
    def eased(self, figure: int, lots: Iterable[int]) -> int:
        """This figure if it allows all these lots, else the one that a repair puts in its place."""

    @abstractmethod
    def given_way(self, figure: int, eased: int) -> int:
        """The size of that repair, as the model's slack counts it."""


class Minimum(LotRule):
    without = "no minimum"

    def covering(self, figure: int, units: int) -> int:
        return max(figure, units)

    def eased(self, figure: int, lots: Iterable[int]) -> int:
        return min([figure, *lots])

    def given_way(self, figure: int, eased: int) -> int:
        return figure - eased


class Multiple(LotRule):
    """A repair does away with it: another size of pack is seldom on offer."""

    without = "no multiple"

    def figure(self, item: object) -> int:
        return figure if (figure := super().figure(item)) > 1 else 0

    def covering(self, figure: int, units: int) -> int:
        return -(-max(1, units) // figure) * figure

    def eased(self, figure: int, lots: Iterable[int]) -> int:
        return 1 if any(lot % figure for lot in lots) else figure

    def given_way(self, figure: int, eased: int) -> int:
        return 1
