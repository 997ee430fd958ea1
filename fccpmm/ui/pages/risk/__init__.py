"""The Risk page."""

from fccpmm.ui.pages.risk import across_attitudes, fixed_plan
from fccpmm.ui.state.workspace import Workspace
from fccpmm.ui.widgets.long_work import tabbed

VIEWS = {
    "Profit and confidence": across_attitudes.profit_and_confidence,
    "λ × β map": across_attitudes.attitude_map,
    "Price of service": across_attitudes.price_of_service,
    "Firm orders": across_attitudes.firm_orders,
    "Stability": fixed_plan.stability,
    "Stress test": fixed_plan.stress,
    "Against the simple plan": fixed_plan.against_simple_plans,
}


def body(workspace: Workspace) -> None:
    tabbed(workspace, "risk", VIEWS)
