"""A first choice of setups and purchases: the LP solution's trickle of units, gathered into economic lots.

Each product, parents first, then each material gets its Wagner–Whitin lots, within the room that the others leave.
"""

from collections.abc import Callable

import numpy as np

from fccpmm.core.products import covering_lot
from fccpmm.solver.model.matrix import Matrix, Vector

LONGEST_LOT = 26  # periods
NOTHING = 1e-6
LAST_RESORT = 1e9  # the cost of a unit in a purchase that does not fit its store


def _lots(flow: Vector, holding: float, cost: Callable[[int, Vector], Vector]) -> Vector:
    """The flow made early in lots, at the least cost. `cost` prices the lots that could start in a period."""
    horizon = len(flow)
    best, start = np.concatenate([[0], np.full(horizon, np.inf)]), np.zeros(horizon + 1, dtype=int)
    for t in range(horizon):
        covered = flow[t : t + LONGEST_LOT]
        sizes = np.cumsum(covered)
        spent = np.where(sizes > NOTHING, cost(t, sizes) + holding * np.cumsum(covered * np.arange(len(covered))), 0)
        ends = slice(t + 1, t + 1 + len(covered))
        start[ends] = np.where(best[t] + spent < best[ends], t, start[ends])
        best[ends] = np.minimum(best[ends], best[t] + spent)
    lots, end = np.zeros(horizon), horizon
    while end:
        lots[start[end]], end = flow[start[end] : end].sum(), start[end]
    return lots


class _Shop:
    """The machines and the shared store, as filled by the lots so far."""

    def __init__(self, matrix: Matrix, x: Vector) -> None:
        self.matrix, self.x, problem = matrix, x, matrix.data.problem
        machines, shape = problem.factory.machines, (len(problem.factory.machines), problem.horizon)
        self.capacity = np.array([[float(k.capacity_in(t)) for t in problem.periods] for k in machines]).reshape(shape)
        self.time = np.array([[float(k.time_in(t)) for t in problem.periods] for k in machines]).reshape(shape)
        self.overtime_cost = np.array([[float(k.overtime_cost or 0)] for k in machines]).reshape(-1, 1)
        self.uses = {
            name: np.array([each.uses[k.name] for k in machines], dtype=float).reshape(-1, 3)
            for name, each in problem.products.items()
        }
        self.load = {
            name: self.uses[name] @ self.series(name, "processed", "reprocessed", "set_up") for name in problem.products
        }
        self.ahead = {name: np.zeros(problem.horizon) for name in problem.products}  # of the relaxed solution, in units
        # A unit that does not fit costs the sale that it displaces, and a hundred of them at least a setup.
        self.dear = max(
            1.0, float(matrix.gain[matrix.orders] @ x[matrix.orders]) / max(1, x[matrix.columns("delivered")].sum())
        )
        self.dear += max(float(each.costs["setup"]) for each in problem.products.values()) / 100

    def series(self, name: str, *variables: str) -> Vector:
        return np.array([self.x[self.matrix.by_period(variable, name)] for variable in variables])

    def store_room(self, name: str) -> Vector:
        """How many units that are made early the stores can hold."""
        matrix, problem = self.matrix, self.matrix.data.problem
        room = (matrix.upper - self.x)[matrix.by_period("stock_product", name)]
        if (shared := problem.factory.storage.product) is None:
            return room
        held = self.x[matrix.columns("stock_product")].reshape(-1, problem.horizon).sum(axis=0)
        return np.asarray(np.minimum(room, shared - held - sum(self.ahead.values()) + self.ahead[name]))

    def material_room(self, name: str) -> Vector:
        """How many units can be made early from the material there is before a purchase could arrive."""
        problem, room = self.matrix.data.problem, np.full(self.matrix.data.problem.horizon, np.inf)
        for material, use in problem.products[name].materials.items():
            uses = {
                other: each.materials[material]
                for other, each in problem.products.items()
                if material in each.materials
            }
            taken = sum(float(uses[other]) * self.ahead[other] for other in uses if other != name)
            early = slice(problem.materials[material].lead_time)
            room[early] = np.minimum(room, (self.series(material, "stock_material")[0] - taken) / float(use))[early]
        return room

    def following_parents(self, name: str, flow: Vector) -> Vector:
        """A component's flow, brought forward as far as its parents' lots need more than its stock."""
        if not (parents := self.matrix.data.problem.parents[name]):
            return flow
        sooner = sum(float(use) * self.ahead[parent] for parent, use in parents.items())
        sooner = np.maximum(0, sooner - self.series(name, "stock_product")[0])
        return np.diff(np.maximum.accumulate(np.cumsum(flow) + sooner), prepend=0)

    def lots_of(self, name: str) -> Vector:
        problem, matrix, (new, remade) = (
            self.matrix.data.problem,
            self.matrix,
            self.series(name, "processed", "reprocessed"),
        )
        product, flow = problem.products[name], self.following_parents(name, new + remade)
        least = covering_lot(product)
        per_unit = self.uses[name][:, :2] @ [new.sum(), remade.sum()] / max(flow.sum(), NOTHING)
        setup_time, others = self.uses[name][:, 2], np.sum(list(self.load.values()), axis=0) - self.load[name]
        most = np.add(*(matrix.upper[matrix.by_period(made, name)] for made in ("processed", "reprocessed")))
        material_room = np.maximum(0, self.material_room(name))
        room = np.minimum(self.store_room(name), material_room)

        def cost(t: int, sizes: Vector) -> Vector:
            made = np.maximum(sizes, least)
            load = others[:, t, None] + setup_time[:, None] + per_unit[:, None] * made
            overtime, excess = (
                np.maximum(0, load - np.maximum(limit[:, t], others[:, t])[:, None])
                for limit in (self.capacity, self.time)
            )
            misfit = (excess / np.where(per_unit > 0, per_unit, 1)[:, None]).max(axis=0, initial=0)
            misfit += np.maximum(0, made - most[t]) + np.maximum(0, made - flow[t] - max(0, room[t])) + made - sizes
            return np.asarray(
                float(product.costs["setup"]) + (self.overtime_cost * overtime).sum(axis=0) + self.dear * misfit
            )

        lots = _lots(flow, float(product.costs["holding_product"]), cost)
        lots[np.minimum(most, flow + material_room + NOTHING) < least] = 0  # No batch is possible there.
        self.load[name] = per_unit[:, None] * lots + np.where(lots > NOTHING, setup_time[:, None], 0)
        self.ahead[name] = np.cumsum(lots - new - remade) + np.where(lots > NOTHING, np.maximum(0, least - lots), 0)
        return lots


def with_product_lots(matrix: Matrix, x: Vector) -> Vector:
    """`x` with whole setups."""
    shop, chosen = _Shop(matrix, x), x.copy()
    for name in [*matrix.data.problem.levels] * 2:  # The second round sees where the others have gone.
        chosen[matrix.by_period("set_up", name)] = shop.lots_of(name) > NOTHING
    return chosen


def _purchases_of(matrix: Matrix, x: Vector, name: str) -> Vector:
    material = matrix.data.problem.materials[name]
    ordered, stock = (matrix.by_period(variable, name) for variable in ("ordered", "stock_material"))
    room = np.concatenate([(matrix.upper - x)[stock][material.lead_time :], np.zeros(len(stock))])
    flow, most, least = x[ordered], matrix.upper[ordered], covering_lot(material)

    def cost(t: int, sizes: Vector) -> Vector:
        bought = np.maximum(sizes, least)
        fits = (bought - flow[t] <= room[t] + NOTHING) & (bought <= most[t] + NOTHING)
        waste = float(material.cost + material.holding) * (bought - sizes)
        return np.asarray(float(material.ordering) + waste + np.where(fits, 0, LAST_RESORT * bought))

    return _lots(flow, float(material.holding), cost)


def with_material_lots(matrix: Matrix, x: Vector) -> Vector:
    """`x` with whole purchases."""
    chosen = x.copy()
    for name in matrix.data.problem.materials:
        if len(buys := matrix.by_period("buys", name)):
            chosen[buys] = _purchases_of(matrix, x, name) > NOTHING
    return chosen
