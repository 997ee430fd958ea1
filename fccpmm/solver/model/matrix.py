"""The Pyomo model compiled to arrays, and the way between a column vector and a plan."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pyomo.core as pyo
from numpy.typing import NDArray
from pyomo.repn.standard_repn import generate_standard_repn

from fccpmm.core.plan import FLOWS, Activity, Decision, Plan, Purchase
from fccpmm.solver.model.cuts import add_cuts
from fccpmm.solver.model.rules import build_model
from fccpmm.solver.model.variables import Data

Vector = NDArray[np.float64]
Mask = NDArray[np.bool_]

# HiGHS counts 0.000001 as zero. Beyond this many units behind one yes/no choice, that lets real units slip through.
LARGEST_SAFE_QUANTITY = 200_000
SCALED_QUANTITY = 1_000
FEW_ORDERS = 120  # Beyond this, single orders matter less than setups, so those are settled first.


@dataclass(frozen=True)
class SparseRows:
    """Compressed rows. With SciPy's, Pyomo would load all of scipy.stats, and a worker would start a second later."""

    starts: NDArray[np.int64]
    columns: NDArray[np.int64]
    values: Vector

    @cached_property
    def row(self) -> NDArray[np.int64]:
        """Of each entry."""
        return np.repeat(np.arange(len(self.starts) - 1), np.diff(self.starts))

    def times(self, x: Vector | Mask, *, absolute: bool = False) -> Vector:
        terms = (np.abs(self.values) if absolute else self.values) * x[self.columns]
        return np.bincount(self.row, terms, minlength=len(self.starts) - 1).astype(float)


@dataclass(frozen=True)
class Matrix:
    """Maximise gain·x, with row_lower ≤ rows·x ≤ row_upper and lower ≤ x ≤ upper."""

    data: Data
    rows: SparseRows
    row_lower: Vector
    row_upper: Vector
    rule: NDArray[np.str_]  # of each row
    gain: Vector
    lower: Vector
    upper: Vector
    whole: Mask
    variable: NDArray[np.str_]  # of each column
    index: list[Any]

    def columns(self, *variables: str) -> Mask:
        return np.isin(self.variable, variables)

    @cached_property
    def orders(self) -> Mask:
        return self.columns("accepted")

    @cached_property
    def few_orders(self) -> bool:
        return bool(self.orders.sum() <= FEW_ORDERS)

    @cached_property
    def setups(self) -> Mask:
        return self.columns("set_up", "buys")

    @cached_property
    def choices(self) -> Mask:
        """Whole columns that are not quantities."""
        return self.orders | self.setups | self.columns("give", "room")

    @cached_property
    def counted(self) -> Mask:
        """Columns that a plan holds, and that must therefore end up whole."""
        return ~self.columns("overtime", "stock_material", "shortfall", "paid_extra")

    @cached_property
    def period(self) -> NDArray[np.int64]:
        """The period of each column that belongs to one, else 0."""
        orders = self.data.problem.book.orders
        dated = ~self.columns("accepted", "paid_extra", "give", "room")
        return np.array(
            [
                orders[index].period if is_order else index[1] if is_dated else 0
                for index, is_order, is_dated in zip(self.index, self.orders, dated, strict=True)
            ]
        )

    @cached_property
    def unit(self) -> float:
        """How many units the relaxations count as one. Above 1, HiGHS is trusted with whole units only in a box."""
        ceilings = self.data.ceilings
        largest = max(
            max(each.values(), default=0)
            for each in (ceilings.delivered, ceilings.processed, ceilings.reprocessed, ceilings.ordered)
        )
        return 1.0 if largest <= LARGEST_SAFE_QUANTITY else float(2 ** round(np.log2(largest / SCALED_QUANTITY)))

    def plan(self, x: Vector) -> Plan:
        values: dict[str, dict[Any, Any]] = {}
        for variable, index, value in zip(self.variable.tolist(), self.index, np.rint(x).tolist(), strict=True):
            values.setdefault(variable, {})[index] = int(value)
        accepted = {index for index, value in values.get("accepted", {}).items() if value}
        served = {
            decision.key: decision
            for number, batch in enumerate(self.data.batches)
            for decision in batch.share_out(accepted, {t: values["shipped"][number, t] for t in batch.periods})
        }
        problem = self.data.problem
        return Plan(
            tuple(
                served.get(order.key) or Decision(order.retailer, order.period, False, (), order.product)
                for order in problem.book.orders
            ),
            tuple(
                Activity(t, **{flow: values.get(flow, {}).get((name, t), 0) for flow in FLOWS}, product=name)
                for name, t in values["processed"]
            ),
            tuple(Purchase(name, t, units) for (name, t), units in values.get("ordered", {}).items()),
            owed=tuple(served[key] for key in problem.owed),
        )

    def whole_columns_of(self, plan: Plan) -> Vector:
        """A plan's values in the whole columns, moved inside their bounds. It may come from other settings."""
        accepted = {decision.key for decision in plan.accepted}
        known: dict[tuple[str, Any], int] = {
            ("accepted", index): order.key in accepted for index, order in enumerate(self.data.problem.book.orders)
        }
        for now in plan.periods:
            run = now.product, now.period
            flows = {flow: getattr(now, flow) for flow in FLOWS} | {"delivered": plan.delivered[run]}
            known |= {(flow, run): value for flow, value in (flows | {"set_up": now.output > 0}).items()}
        for purchase, units in plan.ordered.items():
            known |= {("ordered", purchase): units, ("buys", purchase): units > 0}
        x = np.array([known.get(key, 0) for key in zip(self.variable.tolist(), self.index, strict=True)], dtype=float)
        return np.asarray(np.clip(x, self.lower, self.upper))


def _limits(lower: float | None, upper: float | None) -> tuple[float, float]:
    return -np.inf if lower is None else lower, np.inf if upper is None else upper


def compile_matrix(data: Data) -> Matrix:
    model = build_model(data)
    if not data.elastic:
        add_cuts(model, data)
    columns = list(model.component_data_objects(pyo.Var))
    place = {id(column): number for number, column in enumerate(columns)}
    constraints = list(model.component_data_objects(pyo.Constraint))
    starts, entry_columns, entry_values, limits = [0], [], [], []
    for constraint in constraints:
        lower, body, upper = constraint.to_bounded_expression(evaluate_bounds=True)
        linear = generate_standard_repn(body, quadratic=False)
        entry_columns += [place[id(column)] for column in linear.linear_vars]
        entry_values += linear.linear_coefs
        starts.append(len(entry_values))
        limits.append(np.subtract(_limits(lower, upper), linear.constant))
    aim, gain = generate_standard_repn(model.aim.expr, quadratic=False), np.zeros(len(columns))
    gain[[place[id(column)] for column in aim.linear_vars]] = aim.linear_coefs
    row_lower, row_upper = np.array(limits, dtype=float).T
    lower, upper = np.array([_limits(*column.bounds) for column in columns], dtype=float).T
    return Matrix(
        data=data,
        rows=SparseRows(np.array(starts), np.array(entry_columns), np.array(entry_values, dtype=float)),
        row_lower=row_lower,
        row_upper=row_upper,
        rule=np.array([constraint.parent_component().local_name for constraint in constraints]),
        gain=gain,
        lower=lower,
        upper=upper,
        whole=np.array([column.is_integer() for column in columns]),
        variable=np.array([column.parent_component().local_name for column in columns]),
        index=[column.index() for column in columns],
    )
