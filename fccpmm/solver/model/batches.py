"""Orders grouped for delivery.

Orders with the same product, period, latest delivery and lateness cost are interchangeable on the loading dock, so the
model ships to each such batch as a whole. That is exact, and takes 200 retailers from 18,000 rows to about 2,000.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from itertools import pairwise

from fccpmm.core.fuzzy import ZERO, Mix, Window, optimistic_value, pessimistic_value, weighted_sum
from fccpmm.core.orders import Order, OrderKey
from fccpmm.core.plan import Decision, Delivery
from fccpmm.core.problem import Problem

BatchKey = tuple[str, range, Fraction, int]


@dataclass(slots=True)
class Offer:
    """An order as the model sees it: `revenue` for the least supply, then steps of (revenue per unit, units)."""

    index: int
    order: Order
    window: Window
    revenue: Fraction
    steps: tuple[tuple[Fraction, int], ...]
    confirmed: bool  # by a released plan


@dataclass
class Batch:
    product: str
    periods: range
    backlog_cost: Fraction
    due: int  # the period from which lateness counts
    offers: list[Offer] = field(default_factory=list)
    closed_order: OrderKey | None = None  # A batch of owed units is for this order alone, and has no offers.
    owed: int = 0

    @cached_property
    def most(self) -> int:
        return self.owed + sum(offer.window.most for offer in self.offers)

    def paid_steps(self) -> dict[Fraction, list[tuple[int, int]]]:
        """For each revenue per unit above the least supplies: the orders that pay it, and for how many units."""
        steps: dict[Fraction, list[tuple[int, int]]] = {}
        for offer in self.offers:
            for revenue, units in offer.steps:
                if revenue:
                    steps.setdefault(revenue, []).append((offer.index, units))
        return steps

    def share_out(self, accepted: set[int], shipped: dict[int, int]) -> Iterator[Decision]:
        """Split the batch's shipments among its accepted orders.

        The best-paid units go first. Confirmed orders are on time before others, and small ones before large.
        """
        if self.closed_order:
            parts = tuple(Delivery(period, units) for period, units in shipped.items() if units)
            yield Decision(self.closed_order.retailer, self.due, True, parts, self.product)
            return
        served = [offer for offer in self.offers if offer.index in accepted]
        served.sort(key=lambda offer: (not offer.confirmed, offer.window))
        owed = {offer.index: offer.window.least for offer in served}
        spare = sum(shipped.values()) - sum(owed.values())
        steps = [
            (revenue, each.confirmed, not each.order.forecast, each.index, units)
            for each in served
            for revenue, units in each.steps
        ]
        for *_, index, units in sorted(steps, reverse=True) if spare else ():
            owed[index] += (given := min(spare, units))
            spare -= given
        left = dict(shipped)
        for offer in served:
            deliveries = []
            for period in self.periods:
                if quantity := min(owed[offer.index], left[period]):
                    deliveries.append(Delivery(period, quantity))
                    owed[offer.index] -= quantity
                    left[period] -= quantity
            yield Decision.on(offer.order.key, tuple(deliveries), accepted=bool(deliveries) or not offer.order.is_open)


def _offer(problem: Problem, index: int, order: Order, window: Window, mixes: list[tuple[Fraction, Mix]]) -> Offer:
    """`mixes` has the optimistic and the pessimistic value, each with its weight divided by its scale."""
    price, confirmed = problem.price(order), problem.baseline is not None and order.key in problem.baseline.withdrawals
    values = [(weight, mix.scaled(order.demand), mix.scale) for weight, mix in mixes]
    if problem.settings.revenue == "demand" and not problem.in_parts(order):
        revenue = price * weighted_sum(value[:2] for value in values)
        return Offer(index, order, window, revenue, ((ZERO, window.most - window.least),), confirmed)

    def paid(supply: int) -> Fraction:
        return price * weighted_sum((weight, min(scaled, supply * scale)) for weight, scaled, scale in values)

    # Kinks at whole supplies only, so that the best shipments are whole without being declared so.
    kinks = {kink for _, scaled, scale in values for kink in (scaled // scale, -(-scaled // scale))}
    corners = [(at, paid(at)) for at in sorted({*window, *(at for at in kinks if window.least < at < window.most)})]
    steps = tuple(((more - less) / (end - start), end - start) for (start, less), (end, more) in pairwise(corners))
    return Offer(index, order, window, corners[0][1], steps, confirmed)


def batch_key(problem: Problem, order: Order) -> BatchKey:
    """Equal for orders that ship as one batch: their product, delivery periods, lateness cost and own period."""
    periods = problem.delivery_periods(order)
    backlog_cost = problem.terms[order.retailer].backlog_cost if periods[-1] > order.period else ZERO
    return order.product, periods, backlog_cost, order.period


def batches_of(problem: Problem) -> list[Batch]:
    """Orders with an empty supply window are in no batch."""
    settings, batches = problem.settings, dict[BatchKey, Batch]()
    weights = {optimistic_value: settings.hurwicz, pessimistic_value: 1 - settings.hurwicz}
    mixes = [(weight, Mix.of(value, settings.optimism, settings.beta)) for value, weight in weights.items() if weight]
    mixes = [(weight / mix.scale, mix) for weight, mix in mixes]
    for index, (order, window) in enumerate(zip(problem.book.orders, problem.windows.values(), strict=True)):
        if window:
            key = batch_key(problem, order)
            batch = batches.get(key) or batches.setdefault(key, Batch(*key))
            batch.offers.append(_offer(problem, index, order, window, mixes))
    return [*batches.values()] + [
        Batch(
            key.product,
            problem.owed_periods(key),
            problem.all_terms[key.retailer].backlog_cost,
            key.period,
            [],
            key,
            units,
        )
        for key, units in problem.owed.items()
    ]
