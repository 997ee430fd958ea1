"""A branch-and-bound tree that settles choices before units, which HiGHS cannot be told to do.

A choice moves the bound by tens of times what a unit does. A tree that mixes them repeats the search among choices
under every branch on a unit. This one is best-first, with pseudocost branching and reduced-cost fixing.
"""

from heapq import heappop, heappush
from itertools import count, cycle
from typing import NamedTuple

import numpy as np

from fccpmm.solver.model.matrix import WHOLE, Mask, Matrix, Vector, is_fractional
from fccpmm.solver.search.highs import NodeLP

DOWN, UP = 0, 1
LEAST_LOSS = 1e-3  # so that a branch that costs nothing on one side is still ranked by the other
PLUNGE = 0.15  # of the gap: how far below the best open node a child is still taken next, for its warm start
RELIABLE = 3  # branchings each way
LENT = 15  # nodes
DIVE_EVERY = 40  # plunges; that one goes on until its choices are whole, so that good plans come early


class Branch(NamedTuple):
    direction: int
    column: int
    distance: float  # by which it moves the column from its parent's solution


class Node(NamedTuple):
    """Its vectors hold only the whole columns that the model leaves free."""

    bound: float
    lower: Vector
    upper: Vector
    basis: object = None
    branch: Branch | None = None


class Solved(NamedTuple):
    node: Node  # with its own bound and basis
    values: Vector
    fractional: Mask
    choices: bytes | None  # a key to their values, if those are all whole


class Tree:
    def __init__(self, matrix: Matrix) -> None:
        self.lp = NodeLP(matrix)
        columns = self.lp.columns
        self._choices = matrix.choices[columns]
        self._multiples = matrix.columns("multiples_made", "multiples_bought")[columns]
        self._history = np.zeros((2, 2, len(columns)))
        self._losses, self._trials = self._history  # by direction and column: the pseudocosts
        self._history_lent = self._history.copy()
        self._open: list[tuple[float, int, Node]] = []
        self._next: Node | None = None
        self.root = Node(np.inf, matrix.lower[columns], matrix.upper[columns])
        self._numbers, self._plunges = count(), 0

    def __len__(self) -> int:
        return len(self._open) + (self._next is not None)

    @property
    def bound(self) -> float:
        return max(-self._open[0][0] if self._open else -np.inf, self._next.bound if self._next else -np.inf)

    def push(self, node: Node) -> None:
        heappush(self._open, (-node.bound, -next(self._numbers), node))

    def lend(self, other: "Tree") -> None:
        """Give every second one of the best nodes to an empty tree on the same matrix, with the pseudocosts."""
        best = [heappop(self._open)[-1] for _ in range(min(len(self._open), 2 * LENT))]
        for tree, node in zip(cycle((self, other)), best):
            tree.push(node)
        other._history[:] = self._history_lent[:] = self._history

    def take_back(self, other: "Tree") -> None:
        """Its open nodes, and what it has learnt."""
        for node in filter(None, [other._next, *(entry[-1] for entry in other._open)]):
            self.push(node)
        other._open, other._next = [], None
        self._history += other._history - self._history_lent

    def solve_next(self, cutoff: float) -> Solved | None:
        """Takes a node out of the tree. None if it holds nothing worth more than the cutoff."""
        node, self._next, basis = self._next, None, None
        if node is None:
            node, self._plunges = heappop(self._open)[-1], self._plunges + 1
            basis = node.basis
        if node.bound <= cutoff:
            return None
        bound = self.lp.solve(node.lower, node.upper, cutoff, basis)
        if bound <= cutoff:
            return None
        if node.branch:
            self._learn(node.branch, node.bound - bound)
        values, reduced_costs, basis = self.lp.solution()
        reach = np.floor(min(bound - cutoff, 1e30) / np.maximum(np.abs(reduced_costs), WHOLE) + WHOLE)
        lower = np.where(reduced_costs < -WHOLE, np.maximum(node.lower, node.upper - reach), node.lower)
        upper = np.where(reduced_costs > WHOLE, np.minimum(node.upper, node.lower + reach), node.upper)
        fractional = is_fractional(values)
        choices = None if fractional[self._choices].any() else (values[self._choices] > 0.5).tobytes()
        return Solved(Node(bound, lower, upper, basis), values, fractional, choices)

    def branch(self, solved: Solved, cutoff: float) -> None:
        """On choices, then on counts of multiples, then on quantities.

        A quantity whose pseudocosts are known may go ahead of choices that cost less, such as orders that tie.
        """
        if solved.choices is None:
            columns = np.flatnonzero(solved.fractional & (self._choices | (self._trials.min(axis=0) >= RELIABLE)))
        else:
            multiples = solved.fractional & self._multiples
            columns = np.flatnonzero(multiples if multiples.any() else solved.fractional)
        for direction, place in np.argwhere(self._trials[:, columns] == 0):
            self._try(self._child(solved, direction, columns[place]), cutoff)
        part = solved.values[columns] % 1
        losses = np.maximum(self._losses[:, columns] / self._trials[:, columns] * (part, 1 - part), LEAST_LOSS)
        best = np.argmax(losses[DOWN] * losses[UP])
        better = DOWN if losses[DOWN, best] < losses[UP, best] else UP
        self.push(self._child(solved, 1 - better, columns[best]))
        child = self._child(solved, better, columns[best])
        diving = self._plunges % DIVE_EVERY == 0 or child.bound >= (1 - PLUNGE) * self.bound + PLUNGE * cutoff
        if diving and solved.choices is None and self._next is None:
            self._next = child
        else:
            self.push(child)

    def branch_away(self, solved: Solved) -> None:
        """Keep the node without its solution's choices: a child for each that may be the first to differ."""
        bound, lower, upper, basis, _ = solved.node
        lower, upper = lower.copy(), upper.copy()
        for column in np.flatnonzero(self._choices & (lower < upper)):
            chosen = round(solved.values[column])
            lower[column] = upper[column] = 1 - chosen
            self.push(Node(bound, lower.copy(), upper.copy(), basis))
            lower[column] = upper[column] = chosen

    def _child(self, solved: Solved, direction: int, column: int) -> Node:
        (bound, lower, upper, basis, _), value = solved.node, solved.values[column]
        moved = (lower if direction == UP else upper).copy()
        moved[column] = value // 1 + direction
        branch = Branch(direction, column, abs(moved[column] - value))
        return Node(bound, moved, upper, basis, branch) if direction == UP else Node(bound, lower, moved, basis, branch)

    def _try(self, child: Node, cutoff: float) -> None:
        """Strong branching, for a first pseudocost. A dead end counts as twice the usual loss."""
        assert child.branch
        loss = child.bound - self.lp.solve(child.lower, child.upper, cutoff)
        if loss == np.inf:
            loss = min(child.bound - cutoff, 2 * (self._losses.sum() + 1) / (self._trials.sum() + 1))
        self._learn(child.branch, loss)

    def _learn(self, branch: Branch, loss: float) -> None:
        self._losses[branch.direction, branch.column] += loss / branch.distance
        self._trials[branch.direction, branch.column] += 1
