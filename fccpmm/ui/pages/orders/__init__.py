"""The Orders page."""

from fccpmm.ui.pages.orders import book, ranges
from fccpmm.ui.state.workspace import Workspace
from fccpmm.ui.widgets.long_work import tabbed

VIEWS = {"Order book": book.view, "Ranges from history": ranges.view}


def body(workspace: Workspace) -> None:
    tabbed(workspace, "orders", VIEWS)
