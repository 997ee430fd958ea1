"""What must be known of a sheet besides its values. `xlsx`, `xls` and `ods` each find it for their format."""

from dataclasses import dataclass, field

UNCALCULATED = "#UNCALCULATED"
ERROR = "#ERROR"

Position = tuple[int, int]


@dataclass
class SheetProperties:
    """`height` and `width` reach to the farthest value.

    `false_blanks` has a text for each cell that calamine gives as blank though it is not: errors, and formulas with no
    saved result.
    """

    height: int = 0
    width: int = 0
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
    false_blanks: dict[Position, str] = field(default_factory=dict)

    def reach(self, height: int, width: int) -> None:
        self.height, self.width = max(self.height, height), max(self.width, width)
