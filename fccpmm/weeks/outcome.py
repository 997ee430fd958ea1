"""What really happened in closed periods: the plan, corrected by the actuals."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from fractions import Fraction
from math import ceil, floor

from fccpmm.core.balances import material_balances
from fccpmm.core.case_state import Evidence
from fccpmm.core.orders import OrderKey
from fccpmm.core.plan import Plan
from fccpmm.core.problem import Problem
from fccpmm.core.products import STORES, Product
from fccpmm.core.schema import Record
from fccpmm.core.text import count, number
from fccpmm.weeks.actuals import Flow, Reported, Shipment, Stock, stock_name


class PeriodRecord(Record):
    """A closed period as planned and as it went, in units over all products. What is made includes what is remade."""

    label: str
    planned_made: int
    made: int
    planned_on_time: int
    on_time: int
    planned_stock: int
    stock: int


def planned_shipments(plan: Plan, last: int) -> dict[Shipment, Counter[OrderKey]]:
    """Each firm order's units in the shipments of periods 1 to `last`. An order that is due but waits has 0."""
    shipments: dict[Shipment, Counter[OrderKey]] = {}
    for each in (*plan.owed, *plan.firm.accepted):
        for period, units in (*each.deliveries, (max(1, each.period), 0)):
            if period <= last:
                shipments.setdefault(Shipment(each.retailer, each.product, period), Counter())[each.key] += units
    return shipments


def planned_flows(problem: Problem, plan: Plan, last: int) -> dict[Flow, int]:
    """New units to be made, and material to arrive, in periods 1 to `last`."""
    flows = {Flow("made", now.product, now.period): now.processed for now in plan.periods}
    flows |= {Flow("received", now.material, now.period): now.arrived for now in material_balances(problem, plan)}
    return {flow: units for flow, units in flows.items() if flow.period <= last}


def planned_stocks(problem: Problem, plan: Plan, last: int) -> dict[Stock, Fraction | int]:
    """The units in each store at the end of period `last`."""
    stocks: dict[Stock, Fraction | int] = {
        (store, name): plan.activity[name, last].stock(store) for store in STORES for name in problem.products
    }
    return stocks | {
        ("material", now.material): now.stock for now in material_balances(problem, plan) if now.period == last
    }


def returns_from(product: Product, sold_in: int, units: int, plan: Plan) -> int:
    """What comes back of one period's deliveries. If they went to plan, that is what the plan collects."""
    planned = plan.activity.get((product.name, back_in := sold_in + product.lifespan - 1))
    if planned and units == plan.delivered[product.name, sold_in]:
        return planned.collected - product.expected_returns(back_in)
    return floor(product.return_rate * units)


class Outcome:
    """Of periods 1 to `last`. `corrections` are units by which stocks are known to have opened above the plan's.

    What was planned for forecasts stays in stock, but for the units that have `come_true` as firm orders since.
    Without those, the plan's deliveries to forecasts are taken to be real.
    """

    def __init__(
        self,
        problem: Problem,
        plan: Plan,
        last: int,
        reported: Reported,
        corrections: Mapping[Stock, Fraction | int],
        come_true: Mapping[Shipment, int] | None = None,
    ) -> None:
        self.problem, self.plan, self.last, self.reported = problem, plan, last, reported
        self.notices = list(reported.notices)
        self.stocks = planned_stocks(problem, plan, last)
        self.sent = planned_shipments(plan, last)
        self.delivered = Counter({key: units for key, units in plan.delivered.items() if key[1] <= last})
        self.owed: Counter[OrderKey] = Counter()
        self.made_more: Counter[tuple[str, int]] = Counter()  # than planned, by product and period
        self.overdue: dict[str, Fraction] = {}  # material that has not come; below 0, that has come early
        self.unordered: Counter[Shipment] = Counter()  # units that left for no order of the plan
        self.lapsed: Counter[str] = Counter()  # units that were planned for forecasts, by product
        self._cut: set[OrderKey] = set()
        self._orders_of: dict[tuple[str, str], list[OrderKey]] = {}
        for each in sorted((*plan.owed, *plan.firm.accepted), key=lambda each: each.period):
            if each.period <= last:
                self.owed[each.key] += sum(units for period, units in each.deliveries if period > last)
                self._orders_of.setdefault((each.retailer, each.product), []).append(each.key)
        for stock, units in corrections.items():
            self.stocks[stock] = self.stocks.get(stock, 0) + units
        self._make_and_receive()
        if come_true is not None:
            self._let_forecasts_lapse()
        self._deliver()
        self._hold_back_what_was_not_made()
        self._serve(come_true or {})
        self._settle_stocks()

    def _make_and_receive(self) -> None:
        planned = planned_flows(self.problem, self.plan, self.last)
        for flow, units in self.reported.flows.items():
            more = units - planned[flow]
            if flow.what == "received":
                self.stocks["material", flow.name] += more
                self.overdue[flow.name] = self.overdue.get(flow.name, 0) - more
            else:
                self._make(flow.name, flow.period, int(more))

    def _make(self, name: str, period: int, units: int) -> None:
        """So many more new units were made than the plan has, and used their parts."""
        product = self.problem.products[name]
        self.made_more[name, period] += units
        self.stocks["product", name] += units
        for store, bill in (("material", product.materials), ("product", product.components)):
            for part, use in bill.items():
                self.stocks[store, part] -= use * units

    def _send(self, shipment: Shipment, order: OrderKey | None, units: int) -> None:
        """So many more units left the store, for this order or for none."""
        self.delivered[shipment.product, shipment.period] += units
        self.stocks["product", shipment.product] -= units
        if order:
            self.sent.setdefault(shipment, Counter())[order] += units
            self.owed[order] -= units

    def _let_forecasts_lapse(self) -> None:
        for each in (each for each in self.plan.accepted if each.forecast and each.period <= self.last):
            self._send(Shipment(each.retailer, each.product, each.period), None, -each.supply)
            self.lapsed[each.product] += each.supply

    def _serve(self, come_true: Mapping[Shipment, int]) -> None:
        for shipment, wanted in come_true.items():
            units = min(wanted, floor(self.stocks["product", shipment.product]))
            if units > 0 and shipment not in self.reported.shipments:
                self._send(shipment, None, units)
                self.unordered[shipment] += units

    def _hold_back(self, shipment: Shipment, units: int) -> int:
        """The newest orders go short first. Returns the units that the shipment did not hold."""
        for order, planned in sorted(self.sent[shipment].items(), reverse=True):
            self._send(shipment, order, -min(units, planned))
            units -= min(units, planned)
        return units

    def _deliver(self) -> None:
        given = self.reported.shipments
        extras = {each: units - self.sent.get(each, Counter()).total() for each, units in given.items()}
        # Shortfalls first, since another period may have made them up.
        for shipment, extra in sorted(extras.items(), key=lambda item: (item[1] > 0, item[0].period)):
            if extra < 0:
                self._hold_back(shipment, -extra)
            elif extra:
                self._deliver_more(shipment, extra)

    def _deliver_more(self, shipment: Shipment, extra: int) -> None:
        retailer, product, period = shipment
        for order in self._orders_of.get((retailer, product), ()):
            # What the plan sends late, in a closed period that the actuals leave out, has gone now instead.
            for later in (shipment._replace(period=t) for t in range(period + 1, self.last + 1)):
                if order.period <= period and later in self.sent and later not in self.reported.shipments:
                    self._send(later, order, -min(self.sent[later][order], max(0, extra - self.owed[order])))
            self._send(shipment, order, settled := min(extra, self.owed[order]))
            extra -= settled
        self._send(shipment, None, extra)
        self.unordered[shipment] += extra
        if extra and not self.problem.history:  # With forecasts, such sales are what was planned for.
            what = f"{extra:,} × {product}" if product else count(extra, "unit")
            self.notices.append(
                f"In {self.problem.period_name(period)}, {retailer} got {what} more than it had ordered or was owed. "
                "They have left the stock, and earn nothing here."
            )

    def _hold_back_what_was_not_made(self) -> None:
        """Deliveries and runs that the actuals leave out went to plan only as far as there were units for them."""
        for name in sorted(self.problem.products, key=lambda name: -self.problem.levels[name]):
            not_made = -sum(self.made_more[name, t] for t in range(1, self.last + 1))
            if (missing := ceil(min(not_made, -self.stocks["product", name]))) <= 0:
                continue
            silent = [each for each in self.sent if each.product == name and each not in self.reported.shipments]
            for shipment in sorted(silent, key=lambda each: each.period)[::-1]:
                if short := missing - (left := self._hold_back(shipment, missing)):
                    self._cut.update(self.sent[shipment])
                    self.notices.append(
                        f"Too few {name or 'units'} were made for the deliveries of "
                        f"{self.problem.period_name(shipment.period)}, so {shipment.retailer} is taken to be owed "
                        f"{short:,}. Give the units delivered if it went otherwise."
                    )
                missing = left
            self._cut_runs(name, min(missing, -self.stocks["product", name]))

    def _cut_runs(self, component: str, missing: Fraction | int) -> None:
        """The latest runs go short first."""
        for t in range(self.last, 0, -1):
            for parent, use in self.problem.parents[component].items():
                units = min(ceil(missing / use), self.plan.activity[parent, t].processed + self.made_more[parent, t])
                if units > 0 and Flow("made", parent, t) not in self.reported.flows:
                    self._make(parent, t, -units)
                    missing -= units * use
                    self.notices.append(
                        f"Too few {component} were made for the run of {parent} in {self.problem.period_name(t)}, "
                        f"which is taken to be {units:,} short. Give the units made if it went otherwise."
                    )

    def _settle_stocks(self) -> None:
        for (name, period), units in self.delivered.items():
            product, planned = self.problem.products[name], self.plan.delivered[name, period]
            if units != planned and period + product.lifespan - 1 <= self.last:
                was, now = (returns_from(product, period, each, self.plan) for each in (planned, units))
                self.stocks["returned", name] += now - was
        self.stocks |= self.reported.counts
        for stock, left in self.stocks.items():
            self.stocks[stock] = max(0, left)
            if left < 0 and stock[0] != "returned":  # A shortfall of returns follows from any short delivery.
                self.notices.append(
                    f"The actuals leave a stock of {number(left)} for {stock_name(stock)}, which is taken as 0. "
                    "Give what was made, or the stock as counted."
                )

    def evidence(self) -> dict[OrderKey, Evidence]:
        """For each order with units in a closed period: what the units that it got, and the stock, rest on."""
        found: dict[OrderKey, Evidence] = {}
        for shipment, parts in self.sent.items():
            given = shipment in self.reported.shipments or ("product", shipment.product) in self.reported.counts
            for order in parts:
                if given:
                    found.setdefault(order, "known")
                else:
                    found[order] = "inferred" if order in self._cut else "assumed"
        return found

    def record(self) -> tuple[PeriodRecord, ...]:
        plan, products, rows = self.plan, self.problem.products, []
        planned, sent = _on_time(planned_shipments(plan, self.last)), _on_time(self.sent)
        drift: dict[str, Fraction] = defaultdict(Fraction)
        for t in range(1, self.last + 1):
            for name in products:
                drift[name] += self.made_more[name, t] - self.delivered[name, t] + plan.delivered[name, t]
                for part, use in products[name].components.items():
                    drift[part] -= use * self.made_more[name, t]
            now = [plan.activity[name, t] for name in products]
            between = sum(max(0, each.stock_product + drift[each.product]) for each in now)
            rows.append(
                PeriodRecord(
                    label=self.problem.labels[t],
                    planned_made=sum(each.output for each in now),
                    made=sum(each.output + self.made_more[each.product, t] for each in now),
                    planned_on_time=planned[t],
                    on_time=sent[t],
                    planned_stock=int(sum(each.stock_product for each in now)),
                    stock=int(between if t < self.last else sum(self.stocks["product", name] for name in products)),
                )
            )
        return tuple(rows)


def _on_time(shipments: Mapping[Shipment, Counter[OrderKey]]) -> Counter[int]:
    units: Counter[int] = Counter()
    for shipment, parts in shipments.items():
        units[shipment.period] += sum(part for order, part in parts.items() if order.period >= shipment.period)
    return units
