"""Material requirements planning with finite capacity: the runs and purchases for given deliveries, with no LP.

Parents come first. Each product's needs are netted against its stock, sized into lots and loaded backwards on the
machines, and its runs are then needs of its parts. Periods count from 0 here.
"""

from fractions import Fraction
from math import ceil, floor, inf
from typing import NamedTuple

import numpy as np

from fccpmm.core.master_data import Material
from fccpmm.core.plan import Activity, Purchase
from fccpmm.core.problem import Problem
from fccpmm.core.products import STORES, Product, covering_lot
from fccpmm.solver.model.matrix import Vector

NOTHING = 1e-9
UNLIMITED = 1e18


class Lack(NamedTuple):
    """What is missing for the deliveries from `first` to `last`: time, a material, or room for a product."""

    kind: str  # machine, material or store
    name: str
    amount: float
    last: int
    first: int = 0


def _lots(short: Vector, item: Product | Material, worth: float, lot_for_lot: int, room: Vector) -> list[int]:
    """`short` is the running total that lots must cover. A lot takes later needs in while holding them costs less
    than another lot, which is `worth` so many units for a period, and while it stays within that period's `room`."""
    lots, covered, totals = [0] * len(short), 0, short.tolist()
    for t, total in enumerate(totals):
        if total > covered + NOTHING:
            units = covering_lot(item, ceil(total - covered - NOTHING))
            for later in range(t + 1, len(totals)) if t >= lot_for_lot and worth else ():
                more = ceil(totals[later] - covered - NOTHING) - units
                if more * (later - t) > worth or (larger := covering_lot(item, units + max(0, more))) > room[t]:
                    break
                units = larger
            lots[t], covered = units, covered + units
    return lots


def _worth(fixed: Fraction, holding: Fraction) -> float:
    return 0.0 if not fixed else float(fixed / holding) if holding else inf


class Shop:
    """What every explosion of one problem needs."""

    def __init__(self, problem: Problem, *, overtime: bool) -> None:
        self.problem, machines = problem, problem.factory.machines
        times = [[(each.capacity_in(t), each.overtime_in(t)) for t in problem.periods] for each in machines]
        capacity, extra = np.array(times, dtype=float).reshape(len(machines), problem.horizon, 2).transpose(2, 0, 1)
        self.overtime = extra if overtime else 0 * extra
        self.time = capacity + self.overtime
        self.uses = {  # for new units, remade units and a setup, a column with each machine's time
            name: np.array([each.uses[k.name] for k in machines], dtype=float).reshape(-1, 3).T[:, :, None]
            for name, each in problem.products.items()
        }


class Explosion:
    """One pass. Up to period `lot_for_lot` no lot is made early; later ones leave the `earlier` pass's loads room."""

    def __init__(
        self, shop: Shop, delivered: dict[str, Vector], earlier: "Explosion | None" = None, lot_for_lot: int = 0
    ) -> None:
        self.shop, self.problem, self.delivered = shop, shop.problem, delivered
        problem, horizon = shop.problem, shop.problem.horizon
        self.lot_for_lot = lot_for_lot if earlier else horizon
        self.spare = shop.time.copy()
        self.loads: dict[str, Vector] = dict(earlier.loads) if earlier else {}
        self.reserved = sum(self.loads.values(), shop.overtime.copy())  # Larger lots are not worth overtime.
        limits = {store: getattr(problem.factory.storage, store) for store in STORES}
        self.room = {
            store: np.full(horizon, UNLIMITED if most is None else float(most)) for store, most in limits.items()
        }
        self.needs = {name: units.copy() for name, units in delivered.items()}
        self.used = {name: np.zeros(horizon) for name in problem.materials}
        self.lacks: list[Lack] = []
        self.ahead_for = list(range(1, horizon + 1))  # the latest period whose work each period's stock holds
        self.flows: dict[str, Vector] = {}
        self.bought: dict[str, list[int]] = {}
        for name in problem.levels:
            self._make(problem.products[name])
        self._note_overflow("", -self.room["product"])
        for name, material in problem.materials.items():
            self._buy(name, material)

    def _note_overflow(self, product: str, excess: Vector) -> None:
        """Of its own store or, with no name, the shared one. What is held is for the deliveries that follow."""
        for t in np.flatnonzero(excess > NOTHING).tolist():
            self.lacks.append(Lack("store", product, excess[t], self.ahead_for[t], t + 1))

    def _make(self, product: Product) -> None:
        name, (per_new, per_remade, setup) = product.name, self.shop.uses[product.name]
        short = np.cumsum(self.needs[name]) - float(product.opening_stock["product"])
        self.reserved -= self.loads.get(name, 0)
        room = np.minimum(self.room["product"], product.storage.get("product", UNLIMITED))
        fitting = _fitting(self.spare - setup, per_new)
        early = np.minimum(_fitting(self.spare - self.reserved - setup, per_new).min(0), self.needs[name] + room / 2)
        worth = _worth(product.costs["setup"], product.costs["holding_product"])
        output = self._loaded_backwards(product, _lots(short, product, worth, self.lot_for_lot, early), fitting.min(0))
        load = per_new * output + setup * (output > 0)
        returns = self._returns(product, np.minimum(output, _fitting(self.spare - load, per_remade - per_new).min(0)))
        new, stock = output - returns[0], np.cumsum(output) - short
        self.loads[name] = load + (per_remade - per_new) * returns[0]
        self.spare -= self.loads[name]
        self.room["product"] -= np.maximum(0, stock)
        self._note_overflow(name, stock - product.storage.get("product", UNLIMITED))
        self.flows[name] = np.array([new, *returns[:3], 0 * new, stock, returns[3]])
        for needs, bill in ((self.needs, product.components), (self.used, product.materials)):
            for part, use in bill.items():
                needs[part] += float(use) * new

    def _loaded_backwards(self, product: Product, lots: list[int], fitting: Vector) -> Vector:
        """What does not fit its period goes to the one before."""
        step, carried, since = product.batch_multiple or 1, 0, 0
        for t in reversed(range(len(lots))):
            if wanted := lots[t] + carried:
                since = since if carried else t
                lots[t] = min(covering_lot(product, wanted), int(fitting[t]) // step * step)
                lots[t] *= lots[t] >= product.min_batch
                self.ahead_for[t] = max(self.ahead_for[t], since)
                carried = max(0, wanted - lots[t])
        if carried:
            per_new, _, setup = self.shop.uses[product.name]
            tightest = int(_fitting(self.spare - setup, per_new)[:, : since + 1].sum(axis=1).argmin())
            time = carried * per_new[tightest, 0] + setup[tightest, 0]
            self.lacks.append(Lack("machine", self.problem.factory.machines[tightest].name, time, since))
        return np.array(lots, dtype=float)

    def _returns(self, product: Product, most_remade: Vector) -> Vector:
        """The units remade, collected, disposed of and held. Only what will be remade is held."""
        horizon, costs, name = self.problem.horizon, product.costs, product.name
        remade, collected, disposed, held = flows = np.zeros((4, horizon))
        if not (product.return_rate or product.expected or product.opening_returns):
            return flows
        pays = costs["reprocessing"] < self.problem.unit_costs[name] + costs["disposal"]
        room, stock = (
            np.minimum(self.room["returned"], product.storage.get("returned", UNLIMITED)),
            product.opening_returns,
        )
        for t in range(horizon):
            sold = int(self.delivered[name][t - product.lifespan + 1]) if t >= product.lifespan - 1 else 0
            collected[t] = product.expected_returns(t + 1) + floor(product.return_rate * sold)
            remade[t] = min(stock, most_remade[t]) if pays else 0
            stock = min(stock - remade[t] + collected[t], room[t])
        for t in reversed(range(horizon - 1)):
            held[t] = remade[t + 1] + max(0, held[t + 1] - collected[t + 1])
        disposed[:] = np.concatenate([[product.opening_returns], held[:-1]]) + collected - remade - held
        self.room["returned"] -= held
        return flows

    def _buy(self, name: str, material: Material) -> None:
        used, lead_time = self.used[name], material.lead_time
        coming = [material.expected_in(t) for t in self.problem.periods]
        short = np.cumsum(used - coming) - float(material.opening_stock)
        self.lacks += [Lack("material", name, units, t) for t, units in enumerate(short[:lead_time]) if units > NOTHING]
        limit = UNLIMITED if material.storage is None else float(material.storage)
        lots = _lots(short, material, _worth(material.ordering, material.holding), 0, limit + 0 * used)
        if (np.cumsum(lots) - short).max() > limit + NOTHING:
            lots = _lots(short, material, 0, 0, used)
        for t in np.flatnonzero((np.cumsum(lots) - short > limit + NOTHING) & (np.array(lots) > 0))[:1]:
            self.lacks.append(Lack("material", name, short[t] - sum(lots[:t]), int(t)))  # The least lot does not fit.
        self.bought[name] = (lots[lead_time:] + [0] * len(lots))[: len(lots)]

    def periods(self) -> tuple[Activity, ...]:
        """A component's stock is only rounded here."""
        return tuple(
            Activity(t, *flows)._replace(product=name)
            for name in self.problem.products
            for t, flows in enumerate(np.rint(self.flows[name]).astype(np.int64).T.tolist(), 1)
        )

    def purchases(self) -> tuple[Purchase, ...]:
        return tuple(Purchase(name, t, n) for name, lots in self.bought.items() for t, n in enumerate(lots, 1))


def _fitting(time: Vector, each: Vector) -> Vector:
    """By machine and period, the units that fit. A last row stands for no machine at all."""
    units = np.where(each > 0, np.floor(time / np.where(each > 0, each, 1) + NOTHING), UNLIMITED)
    return np.vstack([np.where(time < -NOTHING, 0, np.maximum(0, units)), np.full(time.shape[1], UNLIMITED)])
