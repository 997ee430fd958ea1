"""Moving between plants, examples and what-ifs. Only work done inside a plant ever changes it."""

from dataclasses import replace

from fccpmm.core.errors import InputError
from fccpmm.core.orders import name_key
from fccpmm.core.problem import Problem
from fccpmm.files.plant_file import Work
from fccpmm.files.samples import OPENING, SAMPLES, sample, title_of
from fccpmm.files.store.names import LONGEST_NAME, valid_name
from fccpmm.files.store.plants import Plants
from fccpmm.results.result import Result
from fccpmm.ui.state.workspace import Workspace
from fccpmm.weeks.case import Case

FIRST_NAME = "My plant"


def open_plant(workspace: Workspace, key: str) -> None:
    if work := workspace.keeper.read(key):
        workspace.open(f"Opened {work.case.title}.", work, key)


def enter(workspace: Workspace, key: str) -> None:
    """Opens the plant as the tab's first work, with nothing to go back to."""
    if work := workspace.keeper.read(key):
        workspace.start_with(work, key)


def open_example(workspace: Workspace, name: str = OPENING, words: str = "") -> None:
    """As the tab's draft, with the sliders left where they are."""
    problem = replace(sample(name), settings=workspace.problem.settings)
    work = Work(Case(problem, name, own_factory=False), Result(problem))
    workspace.open(words or f"Opened the example: {SAMPLES[name].title}.", work)


def try_a_what_if(workspace: Workspace, work: Work) -> None:
    """Opens a copy of the work as the tab's draft."""
    name = title_of(work.case.title)
    case = replace(work.case, title=f"What-if on {name}"[:LONGEST_NAME], what_if=True)
    workspace.open(f"This is a copy to try things on. {name} stays as it is.", work._replace(case=case))


def keep_as_plant(workspace: Workspace) -> None:
    name = FIRST_NAME if workspace.case.title in SAMPLES else workspace.case.title[:LONGEST_NAME]
    workspace.revise("This is now a plant, and is kept for good.", replace(workspace.case, title=name, what_if=False))
    workspace.found_plant()


def _alike(before: Problem, after: Problem) -> bool:
    """Whether their profits can be compared: they have a retailer in common, and neither has a borrowed factory."""
    strangers = set(map(name_key, before.all_terms)).isdisjoint(map(name_key, after.all_terms))
    return not strangers and before.sample_factory == after.sample_factory


def take_upload(workspace: Workspace, words: str, problem: Problem, *, own_factory: bool, goes_on: bool) -> None:
    """The planner's own files. They start a plant, unless they go on from one that is open, or from a what-if."""
    if goes_on and not problem.history:
        problem = replace(problem, history=workspace.problem.history)
    case = replace(workspace.case, problem=problem, own_factory=own_factory, free=False)
    if not goes_on:
        case = Case(problem, case.title, own_factory, what_if=case.what_if)
    show = workspace.revise if goes_on and _alike(workspace.problem, problem) else workspace.begin
    if case.what_if or (goes_on and workspace.keeper.plant):
        show(words, case)
    else:
        show(f"{words} It is kept as a new plant.", replace(case, title=FIRST_NAME))
        workspace.found_plant()


def rename(workspace: Workspace, name: str) -> None:
    case = replace(workspace.case, title=valid_name(name, "plant"))
    workspace.revise(f"Renamed {workspace.case.title}.", case)


def remove(workspace: Workspace) -> None:
    """Sets the open plant aside, and shows the example."""
    if key := workspace.keeper.plant:
        Plants().set_aside(key)
        open_example(workspace, words=f"Removed {workspace.case.title}. It stays whole under Plants, Set aside.")


def import_plant(workspace: Workspace, work: Work) -> None:
    """Always as a new plant, so that an older export cannot overwrite later work."""
    case = replace(work.case, title=work.case.title.strip()[:LONGEST_NAME] or FIRST_NAME, what_if=False)
    workspace.open(f"Imported {case.title}.", work._replace(case=case))
    workspace.found_plant(from_draft=False)


def show_latest(workspace: Workspace) -> None:
    """What another tab has made of this plant or draft."""
    plant = workspace.keeper.plant
    if not (work := workspace.keeper.read(plant)):
        raise InputError("The other tab's draft is no longer kept.")
    workspace.start_with(work, plant)
