"""The search of a small case: a tree that branches on choices first (tree.py), and a second thread that works for it.

That thread makes a first plan, searches a share of the tree's nodes, and gives whole units to promising choices: with
those fixed, HiGHS's presolve and cuts often settle in a moment what takes the tree a thousand nodes.

The tree takes in each job after a set amount of its own work, and waits if the job is not done. So the threads share
what they find, and a proof still ends on the same plan whatever the machine's load.
"""

from collections import defaultdict
from collections.abc import Callable
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from fccpmm.results.result import PROOF_TOLERANCE
from fccpmm.solver.model.matrix import Matrix, Vector
from fccpmm.solver.search import relax_and_fix
from fccpmm.solver.search.cutting_planes import with_cuts
from fccpmm.solver.search.general_cuts import with_general_cuts
from fccpmm.solver.search.highs import (
    EXPLORING,
    HASTY,
    Listener,
    NumericalError,
    Outcome,
    Subproblem,
    WarmLP,
    run,
)
from fccpmm.solver.search.starting_plan import rounded, starting_plan
from fccpmm.solver.search.state import InfeasibleError, SearchState
from fccpmm.solver.search.tree import LENT, Solved, Tree

TIE = PROOF_TOLERANCE / 2  # What earns no more than this above the incumbent is not looked for.
FIRST_PLAN_WORK, SHARED_WORK, UNITS_WORK = 2_500, 600, 3_000  # on the tree's clock: when each kind of job is due
IN_VAIN_WORK = 20_000  # about what HiGHS spends on choices for which it finds no plan
NEAR_NODES, UNITS_NODES, ORDERS_NODES = 50, 150, 1_500  # for HiGHS
NEARLY = 0.005  # of the profit
PATIENCE = 60  # nodes that the tree spends on the units of one set of choices, before HiGHS gets them
GROWTH = 4  # of that, and of HiGHS's nodes, each time it fails to settle them
MOST_OPEN_NODES = 40_000  # Past this the proof is far off, and the search for large cases takes over.


@dataclass
class _Job:
    """What the second thread is doing."""

    running: Future[Any]
    due: float  # on the tree's clock
    bound: float = -np.inf  # of the nodes that it has
    take_in: Callable[[Any], None] = lambda _: None


@dataclass
class _Choices:
    """What is known of the plans with one set of whole choices."""

    nodes: int = 0  # that the tree has spent on their units
    tries: int = 0  # by HiGHS
    best: Vector | None = None


def _in_packs(matrix: Matrix) -> bool:
    """Then rounding seldom comes close, and the best choices seldom make the best plan."""
    return bool(matrix.columns("multiples_made", "multiples_bought").any())


def _in_whole_units(matrix: Matrix, state: SearchState, pattern: Vector, known: _Choices) -> Outcome:
    """Offers plans with the pattern's choices, until its bound shows that none beats the incumbent."""

    def solve(sub: Subproblem, start: Vector | None, nodes: int) -> Outcome:
        bounds = [np.inf]
        listener = Listener(partial(state.offer_if_better, matrix), bounds.append)
        limits = state.limits(
            nodes=nodes, options=EXPLORING if known.tries or _in_packs(matrix) else HASTY if start is None else {}
        )
        limits = replace(limits, should_stop=lambda: state.over() or -np.inf < bounds[-1] <= state.primal_bound + TIE)
        outcome = run(sub, limits, start, listener)
        if outcome.x is not None:
            state.offer_if_better(matrix, outcome.x)
        bound = -np.inf if outcome.infeasible else min(filter(np.isfinite, [outcome.bound, *bounds]), default=np.inf)
        return replace(outcome, x=start if outcome.x is None else outcome.x, bound=bound)

    same_choices, start = Subproblem.of(matrix, matrix.whole).fixing(matrix.choices, pattern), known.best
    if not known.tries:  # HiGHS is many times quicker from a good plan, and finds one soonest close to the pattern.
        reach = relax_and_fix.NEAR * matrix.multiple
        near = same_choices.between(matrix.whole, np.floor(pattern) - reach, np.ceil(pattern) + reach)
        nearby = solve(near, rounded(matrix, state, pattern), NEAR_NODES)
        if (start := nearby.x) is None and not nearby.infeasible:
            return Outcome()  # A wider search is slow, so it waits until these choices prove to matter.
    return solve(same_choices, start, 1 if start is None and not known.tries else UNITS_NODES * GROWTH**known.tries)


class _Exploration:
    """The tree of `cut`, which is the matrix with its cuts, searched for plans that beat the incumbent."""

    def __init__(self, matrix: Matrix, cut: Matrix, state: SearchState, thread: Executor) -> None:
        self.matrix, self.state, self._thread = matrix, state, thread
        self._tree, self._twin = Tree(cut), Tree(cut)
        self._job: _Job | None = None
        self._cutoff = -np.inf  # It follows the incumbent only when a job is taken in.
        self._known: defaultdict[bytes, _Choices] = defaultdict(_Choices)
        self._settled: set[bytes] = set()  # choices that cannot beat the incumbent
        self._reordered: set[bytes] = set()  # setups for which other orders have been tried
        self._best_bound = -np.inf  # of the nodes whose choices HiGHS has had
        self._rested_at = 0.0  # on the tree's clock: from then on, it gets any new choices that come up
        self._barred_until = 0.0  # the same: it gets no new ones before, having searched for a plan in vain
        self._wanted: tuple[Solved, Vector] | None = None  # the node whose choices HiGHS gets next
        self._in_hand: bytes | None = None  # the choices that it has now

    def run(self, planning: Future[None]) -> bool:
        """Returns whether the whole tree was searched."""
        tree, state = self._tree, self.state
        tree.push(tree.root)
        self._job = _Job(planning, FIRST_PLAN_WORK)
        while (tree or self._job or self._wanted) and len(tree) < MOST_OPEN_NODES and not state.over():
            if self._job and (not tree or tree.lp.work >= self._job.due):
                self._take_in()
            elif self._job is None and self._wanted:
                self._settle_units(*self._wanted)
            elif self._job is None and len(tree) > LENT and state.request.alone:
                self._share_nodes()
            elif solved := tree.solve_next(self._cutoff):
                self._place(solved)
            held = self._job.bound if self._job else -np.inf, self._wanted[0].node.bound if self._wanted else -np.inf
            state.tighten_bound(max(tree.bound, self._cutoff, *held))
        ended = not (tree or state.over())
        self._take_in()
        return ended

    def _take_in(self) -> None:
        """Wait for the second thread's job, if it has one."""
        if job := self._job:
            result, self._job = job.running.result(), None
            self._cutoff = max(self._cutoff, self.state.primal_bound + TIE)
            job.take_in(result)

    def _place(self, solved: Solved) -> None:
        if not solved.fractional.any():
            self._take_in()  # Of plans that tie the first is kept, so they are offered in a fixed order.
            self.state.offer_if_better(self.matrix, self._tree.lp.x())
            self._cutoff = max(self._cutoff, self.state.primal_bound + TIE)
            if solved.node.bound > self._cutoff:
                raise NumericalError  # The checker does not see the plan that the LP does.
            return
        if not (solved.choices is None or solved.choices in self._settled or solved.choices == self._in_hand):
            known = self._known[solved.choices]
            known.nodes += 1
            promising = not known.tries and (
                solved.node.bound > self._best_bound or self._tree.lp.work > self._rested_at
            )
            stubborn = known.nodes > PATIENCE * GROWTH**known.tries
            if not self._wanted and (stubborn or (promising and self._tree.lp.work >= self._barred_until)):
                self._best_bound = max(self._best_bound, solved.node.bound)
                self._wanted = solved, self._tree.lp.x()
                return
        self._branch(self._tree, solved)

    def _branch(self, tree: Tree, solved: Solved) -> None:
        if solved.choices in self._settled:
            tree.branch_away(solved)
        else:
            tree.branch(solved, self._cutoff)

    def _settle_units(self, solved: Solved, pattern: Vector) -> None:
        choices = solved.choices
        assert choices is not None
        known = self._known[choices]

        def take_in(outcome: Outcome) -> None:
            known.tries, known.best, self._in_hand = known.tries + 1, outcome.x, None
            if outcome.bound <= self._cutoff:
                self._settled.add(choices)
            elif outcome.x is None:
                self._barred_until = self._tree.lp.work + IN_VAIN_WORK
            self._branch(self._tree, solved)

        def settle() -> Outcome:
            outcome = _in_whole_units(self.matrix, self.state, pattern, known)
            if outcome.x is not None and _in_packs(self.matrix):
                self._try_other_orders(outcome.x)
            return outcome

        running = self._thread.submit(settle)
        due = self._tree.lp.work + UNITS_WORK * GROWTH**known.tries
        self._rested_at = due + UNITS_WORK
        self._job, self._wanted, self._in_hand = _Job(running, due, solved.node.bound, take_in), None, choices

    def _try_other_orders(self, x: Vector) -> None:
        """With the setups of a plan that is nearly the best so far. They may fill its packs better."""
        matrix, state, setups = self.matrix, self.state, np.rint(x[self.matrix.setups]).astype(bool).tobytes()
        if setups not in self._reordered and state.primal_bound - matrix.gain @ x <= NEARLY * abs(state.primal_bound):
            self._reordered.add(setups)
            limits, listener = (
                state.limits(nodes=ORDERS_NODES, options=EXPLORING),
                Listener(partial(state.offer_if_better, matrix)),
            )
            run(Subproblem.of(matrix, matrix.whole).fixing(matrix.setups, x), limits, x, listener)

    def _share_nodes(self) -> None:
        tree, twin = self._tree, self._twin

        def explore() -> None:
            end, plans = twin.lp.work + SHARED_WORK, []
            while twin and twin.lp.work < end:
                if (solved := twin.solve_next(self._cutoff)) and solved.fractional.any():
                    self._branch(twin, solved)
                elif solved:
                    plans.append(solved.node)
            for node in plans:  # Only the first thread offers the tree's plans, so that their order is fixed.
                twin.push(node)

        tree.lend(twin)
        bound, due = twin.bound, tree.lp.work + SHARED_WORK
        self._job = _Job(self._thread.submit(explore), due, bound, lambda _: tree.take_back(twin))


def _search(matrix: Matrix, state: SearchState, thread: Executor) -> None:
    lp = WarmLP(Subproblem.of(matrix))
    relaxed = state.note(lp.solve(state.limits()))
    if relaxed.x is None:
        return
    planning = thread.submit(starting_plan, matrix, state, relaxed.x)
    if not state.request.alone:
        planning.result()  # The threads share a core, and a short solve is for a plan.
    cut = with_general_cuts(with_cuts(lp, state, relaxed), state.limits())
    if _Exploration(matrix, cut, state, thread).run(planning) and state.plan is None:
        raise InfeasibleError


def choices_first(matrix: Matrix, state: SearchState) -> None:
    """Until the search is over, or needs another method."""
    with ThreadPoolExecutor(1) as thread:
        try:
            _search(matrix, state, thread)
        except NumericalError:
            return
        except BaseException:
            state.stop.set()
            raise
