"""The Decisions page."""

from fccpmm.ui.pages.decisions import investments, promises, why
from fccpmm.ui.state.workspace import Workspace
from fccpmm.ui.widgets.long_work import has_orders, tabbed

VIEWS = {
    "Why this order?": why.why,
    "What the promises cost": promises.promises,
    "What to invest in": investments.investments,
}


def body(workspace: Workspace) -> None:
    if has_orders(workspace):
        tabbed(workspace, "decisions", VIEWS)
