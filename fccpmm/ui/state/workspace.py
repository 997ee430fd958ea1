"""One browser tab's case, and the work under way for it."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from fccpmm.analysis.inquiry import Inquiry
from fccpmm.analysis.repairs import with_repairs
from fccpmm.core.errors import InputError
from fccpmm.core.factory import Factory
from fccpmm.core.problem import Problem
from fccpmm.core.settings import Effort
from fccpmm.files.samples import OPENING, sample
from fccpmm.files.source import Source
from fccpmm.results.result import Result
from fccpmm.solver.planner import shared_planner
from fccpmm.ui.state.tasks import Progress, Task
from fccpmm.ui.state.upload import Upload

FIRST_PLAN_WAIT = 0.4  # seconds; a plan that comes this soon is drawn in the same pass as the slider move
UNDO_DEPTH = 10
ABSENCE = 5.0  # seconds for which work goes on without its tab, so that it outlasts a hiccup in the connection


@dataclass(frozen=True)
class Case:
    problem: Problem
    title: str
    own_factory: bool  # False while the factory is a sample's, which new orders do not inherit


class Change(NamedTuple):
    words: str
    before: Case
    result_before: Result | None
    after: Problem


class Study(NamedTuple):
    task: Task[Any]
    subject: Callable[[Problem], object]  # what of the problem it depends on
    begun_on: object


class WaitingFactory(NamedTuple):
    factory: Factory
    notices: list[str]  # what had to be guessed in reading it


def _same_but_for_settings(one: Problem, other: Problem) -> bool:
    return (one.book, one.factory) == (other.book, other.factory)


class Workspace:
    def __init__(self) -> None:
        # Streamlit starts a new pass before the old one has ended, which could pair a plan with the wrong case.
        self.lock = threading.RLock()
        self.case = Case(sample(OPENING), OPENING, own_factory=False)
        self.effort = Effort()
        self.planning: Task[Result] | None = None
        self.last_plan: Result | None = None  # stays on show until the next one arrives
        self.before_move: Result | None = None  # what was on show before the settings last changed
        self.studies: dict[str, Study] = {}
        self.changes: list[Change] = []
        self.announce_change = False
        self.refusal: InputError | None = None
        self.edition = 0  # rises when the case is replaced from outside the editors
        self.upload: Upload | None = None  # awaits the planner's word in the preview
        self.waiting_factory: WaitingFactory | None = None  # awaits orders that fit its horizon
        self.uploads_taken = 0
        self.file_drops: dict[str, Callable[[list[Source]], None]] = {}
        self.controls: dict[str, tuple[int, object]] = {}  # each bound widget's edition and value on show
        self.on_show: dict[Task[Any], Progress[Any]] = {}  # what the page was last drawn from
        self._absence: threading.Timer | None = None

    @property
    def problem(self) -> Problem:
        return self.case.problem

    @property
    def result(self) -> Result | None:
        """The latest on the current problem, as of this pass over the page."""
        return self.watch(self.planning).value if self.planning else None

    @property
    def settled(self) -> bool:
        return self.planning is not None and self.watch(self.planning).done

    def watch(self, task: Task[Any]) -> Progress[Any]:
        """The task's progress, fixed for this pass. The page is drawn again when it moves on."""
        return self.on_show.setdefault(task, task.progress)

    @contextmanager
    def attempt(self) -> Iterator[None]:
        """Bad input inside the block is shown on the page, and leaves the case as it was."""
        self.refusal = None
        try:
            yield
        except InputError as error:
            self.refusal = error

    def set_case(self, case: Case) -> None:
        with self.lock:
            self.stop_planning()
            if not (self.last_plan and _same_but_for_settings(self.last_plan.problem, case.problem)):
                self.before_move = None
            elif case.problem.settings != self.problem.settings:
                self.before_move = self.last_plan
            self.case, self.planning = case, None
            for name, study in list(self.studies.items()):
                if study.subject(case.problem) != study.begun_on:
                    self.studies.pop(name).task.stop.set()

    def set_settings(self, **changes: object) -> None:
        with self.attempt():
            self.set_case(replace(self.case, problem=self.problem.with_settings(**changes)))

    def change(self, words: str, problem: Problem, **details: Any) -> None:
        """Replace the problem in a way that one click undoes."""
        result = self.planning.progress.value if self.planning else None
        self.changes = [*self.changes[1 - UNDO_DEPTH :], Change(words, self.case, result, problem)]
        self.announce_change, self.refusal, self.edition = True, None, self.edition + 1
        self.set_case(replace(self.case, problem=problem, **details))

    def undo(self) -> None:
        if self.changes:
            change = self.changes.pop()
            self.announce_change, self.edition = False, self.edition + 1
            self.set_case(change.before)
            if change.result_before:
                self.adopt(change.result_before)

    def adopt(self, result: Result) -> None:
        """Show this result of the current problem as it is, without searching."""
        if result.best is None:
            return
        # Others may start from its plan, which is checked, but not rely on its bound, which may come from a file.
        shared_planner("sliders").memory.keep(replace(result, ceiling=None), None)
        with self.lock:
            self.stop_planning()
            self.planning = Task(lambda _, report: report(result))
            self.planning.wait(FIRST_PLAN_WAIT)

    def replan(self) -> None:
        self.set_case(self.case)

    def stop_planning(self) -> None:
        if self.planning:
            self.planning.stop.set()

    def search_on(self) -> None:
        shared_planner("sliders").memory.reopen(self.problem)
        self.replan()

    def ensure_planning(self) -> None:
        if self.planning is None:
            problem, effort = self.problem, self.effort

            def plan(stop: threading.Event, report: Callable[[Result], None]) -> None:
                planner = shared_planner("sliders")
                report(result := planner.solve(problem, effort, stop, report))
                report(with_repairs(result, Inquiry(planner, effort, stop)))
                planner.pool.warm(2)  # A spare takes the next slider move while the first winds down.

            self.planning = task = Task(plan)
            task.wait(FIRST_PLAN_WAIT, lambda result: result.best)
        if (result := self.result) and result.best:
            self.last_plan = result

    def start_study(
        self, name: str, subject: Callable[[Problem], object], steps: Callable[[Inquiry], Iterator[Any]]
    ) -> None:
        effort = self.effort

        def study(stop: threading.Event, report: Callable[[Any], None]) -> None:
            for step in steps(Inquiry(shared_planner("long work"), effort, stop)):
                report(step)

        if earlier := self.studies.get(name):
            earlier.task.stop.set()
        self.studies[name] = Study(Task(study), subject, subject(self.problem))

    def tab_connected(self) -> None:
        if self._absence:
            self._absence.cancel()

    def tab_disconnected(self) -> None:
        self.tab_connected()
        self._absence = threading.Timer(ABSENCE, self.stop_work)
        self._absence.daemon = True
        self._absence.start()

    def stop_work(self) -> None:
        """Should the tab come back, its search goes on from the best plan so far, and studies are offered anew."""
        with self.lock:
            for name, study in list(self.studies.items()):
                if not study.task.progress.done:
                    self.studies.pop(name).task.stop.set()
            if self.planning and not self.planning.progress.done:
                self.replan()
