"""The plan that the period is worked to."""

from fccpmm.core.checked import CheckedPlan
from fccpmm.results.result import Result
from fccpmm.ui.state.workspace import Workspace
from fccpmm.ui.widgets.long_work import current_plan


def working_plan(workspace: Workspace) -> tuple[Result, CheckedPlan] | None:
    """The released plan, and until there is one the proposal."""
    release = workspace.case.in_force
    return (release.result, release.result.best) if release and release.result.best else current_plan(workspace)
