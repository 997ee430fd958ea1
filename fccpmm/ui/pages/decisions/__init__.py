"""The Decisions page."""

from fccpmm.ui.pages.factory import investments
from fccpmm.ui.pages.risk import promises
from fccpmm.ui.state.workspace import Workspace
from fccpmm.ui.widgets import order_panel
from fccpmm.ui.widgets.long_work import has_orders, tabbed

VIEWS = {
    "Why this order?": order_panel.why,
    "What the promises cost": promises.promises,
    "What to invest in": investments.investments,
}


def body(workspace: Workspace) -> None:
    if has_orders(workspace):
        tabbed(workspace, "decisions", VIEWS)
