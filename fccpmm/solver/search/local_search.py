"""Simulated annealing on a setup pattern: setups and purchases are opened, closed, shifted, merged or traded.

Each move is judged by one warm solve of the LP relaxation, which gives up as soon as the move cannot be accepted. A
move may take along the setups of a product's parts and parents in the same period, since one seldom pays alone.
"""

from collections import Counter
from collections.abc import Iterator
from math import log
from random import Random

import numpy as np

from fccpmm.solver.model.matrix import WHOLE, Matrix, Vector
from fccpmm.solver.search.highs import Limits, Subproblem, WarmLP

Move = list[int]  # the columns to flip
Kind = tuple[str, int]  # and the periods by which a setup moves
CLOSING: tuple[Kind, ...] = (("flip", 0), ("shift", -1), ("shift", 1), ("merge", 1), ("trade", -1), ("trade", 1))
OPENING: tuple[Kind, ...] = (("flip", 0), ("split", 1))
LONGEST_CHAIN = 8  # setups
NEARBY = 2  # periods within which a change makes failed moves worth another try
NOTHING = 1e-3


class _Moves:
    def __init__(self, matrix: Matrix, random: Random) -> None:
        self._random, problem = random, matrix.data.problem
        self.columns: list[int] = np.flatnonzero(matrix.open_setups).tolist()
        self._place = {c: ((matrix.variable[c], matrix.index[c][0]), int(matrix.period[c])) for c in self.columns}
        self._at = {place: column for column, place in self._place.items()}
        items = list(dict.fromkeys(item for item, _ in self._at))
        self._products = [item for item in items if item[0] == "set_up"]
        self._parts: dict[object, list[tuple[str, str]]] = {item: [] for item in items}
        self._parents: dict[object, list[tuple[str, str]]] = {item: [] for item in items}
        for item in self._products:
            product = problem.products[item[1]]
            parts = [("set_up", name) for name in product.components] + [("buys", name) for name in product.materials]
            for part in filter(self._parents.__contains__, parts):
                self._parts[item].append(part)
                self._parents[part].append(item)
        self._failures: dict[int, Counter[Kind]] = {column: Counter() for column in self.columns}

    def _later(self, column: int, periods: int) -> int | None:
        item, period = self._place[column]
        return self._at.get((item, period + periods))

    def _chain(self, column: int, chosen: Vector) -> Move:
        """The column, with some of those in the same state that the bills link to it."""
        links = [each for each in (self._parts, self._parents) if self._random.random() < 0.5]
        chain, share = [column], self._random.choice((0.6, 1))
        for member in chain:
            item, period = self._place[member]
            for linked in (self._at.get((other, period)) for each in links for other in each[item]):
                fits = linked is not None and linked not in chain and chosen[linked] == chosen[column]
                if linked is not None and fits and len(chain) < LONGEST_CHAIN and self._random.random() < share:
                    chain.append(linked)
        return chain

    def _shifted(self, chain: Move, by: int, chosen: Vector) -> Move:
        targets = [self._later(each, by) for each in chain]
        opened = [each for each in targets if each is not None and not chosen[each]]
        return chain + opened if targets[0] in opened else []

    def _move(self, column: int, kind: Kind, chosen: Vector) -> Move:
        """Empty if the pattern has no such move."""
        chain, (name, by) = self._chain(column, chosen), kind
        match name:
            case "flip":
                return chain
            case "shift":
                return self._shifted(chain, by, chosen)
            case "merge" | "split":  # Two setups become one between them, or the other way round.
                between, last = self._later(column, 1), self._later(column, 2)
                fits = between is not None and last is not None and chosen[column] == chosen[last] != chosen[between]
                return [column, between, last] if fits and between is not None and last is not None else []
        item, period = self._place[column]
        others = [self._at.get((other, period + by)) for other in self._products if other != item]
        running = [each for each in others if each is not None and chosen[each]]
        if item[0] != "set_up" or not running or not (one := self._shifted([column], by, chosen)):
            return []
        other = self._shifted([self._random.choice(running)], -by, chosen)
        return other and one + other

    def one_pass(self, chosen: Vector) -> Iterator[Move]:
        """In random order, for the pattern as it is by then. The more often a move has failed, the rarer it is."""
        for column in self._random.sample(self.columns, len(self.columns)):
            kinds = CLOSING if chosen[column] else OPENING
            for kind in self._random.sample(kinds, len(kinds)):
                was, failures = chosen[column], self._failures[column]
                due = self._random.random() * (1 + failures[kind]) < (1 if was else 0.5)
                if due and (move := self._move(column, kind, chosen)):
                    failures[kind] += 1
                    yield move
                    if chosen[column] != was:
                        break

    def note_made(self, move: Move) -> None:
        for item, period in map(self._place.__getitem__, move):
            for other in (item, *self._parts[item], *self._parents[item]):
                for t in range(period - NEARBY, period + NEARBY + 1):
                    self._failures.get(self._at.get((other, t), -1), Counter()).clear()


class LocalSearch:
    def __init__(self, matrix: Matrix, random: Random) -> None:
        self.matrix, self._random = matrix, random
        self._moves = _Moves(matrix, random)
        self._whole = Subproblem.of(matrix.without_rows(matrix.rule == "setup"))  # Bounds do their work.
        self._lp = WarmLP(self._whole)

    def solved_with(self, chosen: Vector, limits: Limits, above: float = -np.inf) -> Vector | None:
        """The best solution with these setups and purchases, if that is worth more than `above`."""
        self._lp.change_to(self._whole.with_setups(chosen))
        return self._lp.solve(limits, above).x

    def _without_idle_setups(self, x: Vector, limits: Limits) -> Vector:
        matrix = self.matrix
        used = np.bincount(matrix.choice_of, np.where(matrix.setups, 0, x), len(x)) > WHOLE
        idle = matrix.setups & ~used & (x > matrix.lower + 0.5)
        fewer = self.solved_with(np.where(idle, 0, x), limits, float(matrix.gain @ x) - NOTHING) if idle.any() else None
        return x if fewer is None else fewer

    def annealed(self, x: Vector, limits: Limits, heat: float, passes: float = np.inf) -> Vector:
        """The best pattern met on the way from `x`. It cools until the limits or the passes over all setups are up.

        At first, a move that loses `heat` times the mean cost of a setup is accepted about one time in three.
        """
        matrix, best, chosen, seconds = self.matrix, x, np.rint(x), limits.seconds
        worth = best_worth = float(matrix.gain @ x)
        hottest = heat * -matrix.gain[self._moves.columns].sum() / max(1, len(self._moves.columns))
        done = 0
        while done < passes and limits.seconds and self._moves.columns:
            for move in self._moves.one_pass(chosen):
                if not (left := limits.seconds):
                    break
                temperature = hottest * min(left / seconds, 1 - (done + 1) / passes) ** 2
                moved = chosen.copy()
                moved[move] = 1 - moved[move]
                found = self.solved_with(moved, limits, worth + NOTHING + temperature * log(1 - self._random.random()))
                if found is not None:
                    found = self._without_idle_setups(found, limits)
                    chosen[:], worth = np.rint(found), float(matrix.gain @ found)
                    self._moves.note_made(move)
                    if worth > best_worth + NOTHING:
                        best, best_worth = found, worth
            done += 1
        return best
