"""A planner's attitude to risk, and how hard to search."""

from fractions import Fraction
from typing import Annotated, Literal, Self

from pydantic import PlainValidator, model_validator

from fccpmm.core.schema import AS_NUMBER, Amount, Confidence, Record, Share, described, within
from fccpmm.core.text import number

HALF = Fraction(1, 2)
WEEK = 7 * 24 * 3600


def require_ordered(lower: Fraction | None, upper: Fraction | None) -> None:
    if lower is not None and upper is not None and lower > upper:
        raise ValueError(
            f"the α range is upside down: alpha_lower {number(lower)} is above alpha_upper {number(upper)}"
        )


class Settings(Record):
    optimism: Share = described(
        "Optimism (λ)",
        "0 to 1",
        "0 trusts only what is certain; 1 trusts whatever is possible.",
        default=HALF,
        alias="lambda",
    )
    beta: Confidence = described(
        "Profit confidence (β)", "above 0, up to 1", "How sure you want to be of reaching the profit.", default=HALF
    )
    alpha_lower: Confidence = described(
        "Least order coverage (α)",
        "above 0, up to 1",
        "How sure you must be that a supply covers its order.",
        default=HALF,
    )
    alpha_upper: Confidence = described(
        "Most order coverage (α)", "above 0, up to 1", "Supplying beyond this counts as waste.", default=Fraction(4, 5)
    )
    strict_alpha: bool = described(
        "Strict coverage (α)",
        "true or false",
        "Decline an order if no whole supply falls inside the coverage range, instead of rounding its supply up.",
        default=False,
    )
    revenue: Literal["demand", "delivered"] = described(
        "Revenue basis",
        "demand or delivered",
        "Demand counts what retailers may want, even beyond what you supply. "
        "Delivered counts only units that you ship.",
        default="demand",
    )
    hurwicz: Share = described(
        "Hurwicz weight",
        "0 to 1",
        "At 1, plan for the profit that you reach with confidence β. At 0, plan for the level that profit "
        "stays under with confidence β. Values between mix the two.",
        default=Fraction(1),
    )

    @model_validator(mode="after")
    def _alpha_in_order(self) -> Self:
        require_ordered(self.alpha_lower, self.alpha_upper)
        return self


class Effort(Record):
    time_limit: Annotated[Fraction, PlainValidator(within(0, WEEK, above=True)), AS_NUMBER] = described(
        "Time limit", "seconds", "Wall-clock time for each plan, map cell or question.", default=Fraction(60)
    )
    gap: Amount = described(
        "Gap", "share of profit", "Stop once no plan can be better by more than this share.", default=Fraction(0)
    )
