"""One browser tab's case, and the work under way for it."""

import threading
from collections.abc import Callable, Container, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

from fccpmm.analysis.minimal_change import Proposal
from fccpmm.analysis.progressive_refinement import TOLERANCE
from fccpmm.analysis.solve_runner import SolveRunner
from fccpmm.core.errors import InputError
from fccpmm.core.factory import Factory
from fccpmm.core.problem import Problem
from fccpmm.core.settings import Effort
from fccpmm.files.plant_file import Work
from fccpmm.files.samples import OPENING, sample
from fccpmm.files.source import Source
from fccpmm.files.store.plants import Plants
from fccpmm.results.result import Result
from fccpmm.solver.planner import shared_planner
from fccpmm.ui.state.keeper import Keeper, new_key
from fccpmm.ui.state.planning import Answer, Unopposed, start_planning
from fccpmm.ui.state.stored_results import StoredResults
from fccpmm.ui.state.table_upload import TableUpload
from fccpmm.ui.state.tasks import Progress, Task
from fccpmm.ui.state.upload import Upload
from fccpmm.weeks.case import Case, same_but_for_settings
from fccpmm.weeks.forecasts import with_forecasts

FIRST_PLAN_WAIT = 0.4  # seconds; a plan that comes this soon is drawn in the same pass as the slider move
FIRST_FINDINGS_WAIT = 0.25
UNDO_DEPTH = 10
ABSENCE = 5.0  # seconds for which work goes on without its tab, so that it outlasts a hiccup in the connection


class Change(NamedTuple):
    """What Undo takes back, with the words that announce it."""

    words: str
    before: Case
    result_before: Result | None
    after: Problem | None  # None if there is nothing to compare: it is another case, or the same problem
    plant_before: str | None
    founded: str | None = None  # the plant that it started


class Study(NamedTuple):
    task: Task[Any]
    subject: Callable[[Problem], object]  # what of the problem it depends on
    begun_on: object
    thorough: bool  # on to the proofs
    resting: bool = False  # stopped to make way, and goes on when it is next shown


class WaitingFactory(NamedTuple):
    """An uploaded factory that does not fit the open orders."""

    factory: Factory
    notices: list[str]  # what had to be guessed in reading it


class WaitingHistory(NamedTuple):
    """Past orders, whose turn comes after the files that were dropped with them."""

    upload: Upload
    came_with: Case | None = None  # the one that was open then, if there were other files
    sets_start: bool = False
    joins: bool = False  # the open case, even if they share no product or retailer
    is_shown: bool = False


@cache
def _keep_results_on_disk() -> None:
    shared_planner("sliders").cache.archive = StoredResults()


class Workspace:
    def __init__(self, keeper: Keeper) -> None:
        _keep_results_on_disk()
        # Streamlit starts a new pass before the old one has ended, which could pair a plan with the wrong case.
        self.lock = threading.RLock()
        self.case = Case(sample(OPENING), OPENING, own_factory=False)
        self.effort = Effort()
        self.keeper = keeper
        self.choosing = False  # a team's list of plants is on show
        self.planning: Task[Answer] | None = None
        self.last_plan: Result | None = None  # stays on show until the next one arrives
        self.before_move: Result | None = None  # what was on show before the settings last changed
        self.studies: dict[str, Study] = {}
        self.changes: list[Change] = []
        self.announce_change = False
        self.refusal: InputError | None = None
        self.edition = 0  # rises when the case is replaced from outside the editors
        self.upload: Upload | None = None  # awaits the planner's word in the preview
        self.tables: TableUpload | None = None  # likewise, alone or beside those orders
        self.last_upload: Upload | None = None  # so that it can be read anew
        self.waiting_factory: WaitingFactory | None = None  # awaits orders that fit it
        self.past: WaitingHistory | None = None
        self.uploads_taken = 0
        self.file_drops: dict[str, Callable[[list[Source]], None]] = {}
        self.controls: dict[str, tuple[int, object]] = {}  # each bound widget's edition and value on show
        self.on_show: dict[Task[Any], Progress[Any]] = {}  # what the page was last drawn from
        self._again = False  # the next search goes on where the last ran out of time
        self._absence: threading.Timer | None = None

    @property
    def problem(self) -> Problem:
        return self.case.problem

    @property
    def result(self) -> Result | None:
        """The latest on the current problem, as of this pass over the page."""
        answer: Answer | None = self.watch(self.planning).value if self.planning else None
        return answer.result if answer else None

    @property
    def proposal(self) -> Proposal | None:
        """Once a plan has been released: the plan that keeps to it, beside the freely best. As of this pass."""
        answer = self.watch(self.planning).value if self.planning else None
        return answer if isinstance(answer, Proposal) else None

    @property
    def latest(self) -> Result | None:
        """As far as the search has got by now, which may be further than the page shows."""
        answer = self.planning.progress.value if self.planning else None
        return answer.result if answer else None

    @property
    def settled(self) -> bool:
        return self.planning is not None and self.watch(self.planning).done

    @property
    def is_own(self) -> bool:
        """Whether this is a plant or a what-if, rather than an example or a scenario."""
        return bool(self.keeper.plant or self.case.what_if)

    @property
    def under_way(self) -> bool:
        """Whether new orders go on from this case, instead of replacing it."""
        return bool(self.problem.factory.closed_periods or (self.is_own and self.case.history.releases))

    @property
    def work(self) -> Work:
        """What there is to keep. An unfinished search starts again, so its plan is left out."""
        finished = self.latest if self.planning and self.planning.progress.done else None
        return Work(self.case, finished or Result(self.problem), self.effort)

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

    def guarded(self, action: Callable[[], object]) -> Callable[[], None]:
        """A button's callback that makes an `attempt` at the action."""

        def run() -> None:
            with self.attempt():
                action()

        return run

    def set_case(self, case: Case) -> None:
        with self.lock:
            self.stop_planning()
            if not (self.last_plan and same_but_for_settings(self.last_plan.problem, case.problem)):
                self.before_move = None
            elif case.problem.settings != self.problem.settings:
                self.before_move = self.last_plan
            self.case, self.planning = case, None
            for name, study in list(self.studies.items()):
                if study.subject(case.problem) != study.begun_on:
                    self.studies.pop(name).task.stop.set()
            self.rest_studies()

    def set_settings(self, **changes: object) -> None:
        with self.attempt():
            self.set_case(replace(self.case, problem=self.problem.with_settings(**changes)))

    def move_to(self, result: Result) -> None:
        """Set the sliders as they were for this result of the same case, and search on from its plan."""
        problem = replace(self.problem, settings=result.problem.settings)
        self.set_case(replace(self.case, problem=problem, free=bool(self.case.history.released)))
        self.last_plan = result

    def _note(self, words: str, after: Problem | None) -> None:
        change = Change(words, self.case, self.latest, after, self.keeper.plant)
        self.changes = [*self.changes[1 - UNDO_DEPTH :], change]
        self.announce_change, self.refusal, self.choosing = True, None, False

    def change(self, words: str, problem: Problem, **details: Any) -> None:
        """Replace the problem in a way that one click undoes."""
        self.revise(words, replace(self.case, problem=problem, **details))

    def revise(self, words: str, case: Case) -> None:
        """Replace the case in a way that one click undoes. The editors start afresh if its problem is another."""
        if not (same_problem := case.problem is self.problem):
            case = replace(case, problem=with_forecasts(case.problem))
        self._note(words, None if same_problem else case.problem)
        if not same_problem:
            self.edition += 1
        if same_problem and replace(case, title=self.case.title) == self.case:
            self.case = case
        else:
            self.set_case(case)

    def begin(self, words: str, case: Case) -> None:
        """As `revise`, for an unrelated case: no figure of the last one is shown for it, or compared with it."""
        self.revise(words, case)
        self.changes[-1] = self.changes[-1]._replace(after=None)
        self.last_plan = self.before_move = None

    def open(self, words: str, work: Work, plant: str | None = None) -> None:
        """Go to this plant, or else to the tab's draft, in a way that one click undoes."""
        self._note(words, None)
        self._show(work, plant)

    def start_with(self, work: Work, plant: str | None) -> None:
        """Show work as it is stored, with nothing to undo."""
        self.changes, self.announce_change, self.choosing = [], False, False
        self._show(work, plant)
        self.keeper.take_as_kept(work._replace(effort=self.effort))

    def _show(self, work: Work, plant: str | None) -> None:
        self.keeper.move_to(plant)
        self.effort, self.edition = work.effort or self.effort, self.edition + 1
        self.last_plan = self.upload = self.tables = self.last_upload = self.waiting_factory = self.past = None
        self.set_case(work.case)
        self._resume(work.proposal)

    def found_plant(self, *, from_draft: bool = True) -> None:
        """The case as the last change left it is kept as a new plant."""
        self.keeper.move_to(key := new_key(), founding=from_draft)
        self.changes[-1] = self.changes[-1]._replace(founded=key)

    def undo(self) -> None:
        if self.changes:
            change = self.changes.pop()
            self.announce_change, self.edition = False, self.edition + 1
            if change.founded:
                with self.attempt():
                    Plants().set_aside(change.founded)
            if change.plant_before != self.keeper.plant:
                self.keeper.move_to(change.plant_before)
            if change.after is None and change.before.problem is not self.problem:
                self.last_plan = None
            self.set_case(change.before)
            if change.result_before:
                self._resume(change.result_before)

    def keep(self) -> None:
        """Write what has changed, to the plant or the draft."""
        if (title := self.keeper.keep(self.work)) != self.case.title:
            self.case = replace(self.case, title=title)

    def _resume(self, result: Result) -> None:
        """Show this result again. Beside a release, the search then weighs it against the freely best once more."""
        self.adopt(result)
        if result.best and self.case.history.released:
            self.planning, self.last_plan = None, replace(result, problem=self.problem)

    def adopt(self, result: Result) -> None:
        """Show this result of the current problem as it is, without searching."""
        if result.best is None:
            return
        # Others may start from its plan, which is checked, but not rely on its bound, which may come from a file.
        shared_planner("sliders").cache.keep(replace(result, dual_bound=None), None)
        with self.lock:
            self.stop_planning()
            self.planning = Task(lambda _, report: report(Unopposed(result)))
            self.planning.wait(FIRST_PLAN_WAIT)

    def replan(self) -> None:
        self.set_case(self.case)

    def stop_planning(self) -> None:
        if self.planning:
            self.planning.stop.set()

    def search_on(self) -> None:
        self.replan()
        self._again = True

    def ensure_planning(self) -> None:
        if self.planning is None:
            self.planning = task = start_planning(self.case, self.effort, self.last_plan, again=self._again)
            self._again = False
            task.wait(FIRST_PLAN_WAIT, lambda answer: answer.result.best)
        if (result := self.result) and result.best:
            self.last_plan = result

    def study(
        self,
        name: str,
        subject: Callable[[Problem], object],
        steps: Callable[[SolveRunner], Iterator[Any]],
        *,
        ready: bool = True,
    ) -> Progress[Any]:
        """The progress of work that a view shows. Asking starts it, once the sliders have had their first answer."""
        study, result = self.studies.get(name), self.result
        answered = self.settled or (result and (result.best or result.proven))
        if (study is None or study.resting) and ready and answered:
            self.start_study(name, subject, steps, thorough=bool(study and study.thorough))
            study = self.studies[name]
        if study is None or study.resting:
            return Progress(study.task.progress.value if study else None)
        return self.watch(study.task)

    def start_study(
        self,
        name: str,
        subject: Callable[[Problem], object],
        steps: Callable[[SolveRunner], Iterator[Any]],
        *,
        thorough: bool,
    ) -> None:
        effort, earlier = self.effort, self.studies.get(name)

        def work(stop: threading.Event, report: Callable[[Any], None]) -> None:
            for step in steps(
                SolveRunner(shared_planner("long work"), effort, stop, tolerance=0 if thorough else TOLERANCE)
            ):
                report(step)

        if earlier:
            earlier.task.stop.set()
        task = Task(work, earlier.task.progress.value if earlier else None)
        self.studies[name] = Study(task, subject, subject(self.problem), thorough)
        task.wait(FIRST_FINDINGS_WAIT)

    def rest_studies(self, apart_from: Container[Task[Any]] = ()) -> None:
        for name, study in self.studies.items():
            if study.task not in apart_from and not study.task.progress.done and not study.task.stop.is_set():
                study.task.stop.set()
                self.studies[name] = study._replace(resting=True)

    def tab_connected(self) -> None:
        if self._absence:
            self._absence.cancel()

    def tab_disconnected(self) -> None:
        self.tab_connected()
        self._absence = threading.Timer(ABSENCE, self.stop_work)
        self._absence.daemon = True
        self._absence.start()

    def stop_work(self) -> None:
        """Should the tab come back, its search goes on from the best plan so far, and so do its studies."""
        with self.lock:
            self.rest_studies()
            if self.planning and not self.planning.progress.done:
                self.replan()
