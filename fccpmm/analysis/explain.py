"""Why an order was accepted or rejected, found by solving again with the decision reversed."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from math import ceil
from typing import Any

from fccpmm.analysis.inquiry import Difference, Inquiry, better_plan
from fccpmm.analysis.obstacles import Obstacle, suspects
from fccpmm.analysis.repairs import with_repairs
from fccpmm.core.changes import reversed_decisions
from fccpmm.core.checked import CheckedPlan
from fccpmm.core.earnings import COST_TITLES, Sales
from fccpmm.core.orders import OrderBook, OrderKey
from fccpmm.core.plan import Plan
from fccpmm.core.problem import Problem
from fccpmm.core.text import listing, money
from fccpmm.results.result import Result

REVERSAL_SHARE = 0.35  # of the question's time; the rest goes into confirming what stands in the way


@dataclass(frozen=True)
class Explanation:
    order: OrderKey
    base: Result
    reversal: Result
    reasons: tuple[str, ...]
    better: Result | None = None

    def adding(self, *reasons: str) -> "Explanation":
        return replace(self, reasons=(*self.reasons, *reasons))

    def to_dict(self) -> dict[str, Any]:
        return {
            "order": self.base.problem.order_data(self.order),
            "accepted": self.base.best and self.base.best.plan.by_key[self.order].accepted,
            "status": self.base.status,
            "profit": self.base.profit,
            "bound": self.base.bound,
            "status_if_reversed": self.reversal.status,
            "profit_if_reversed": self.reversal.profit,
            "bound_if_reversed": self.reversal.bound,
            "reasons": list(self.reasons),
        }


def _effect(action: str, difference: Difference) -> str:
    after, change = difference.after, difference.change
    if after.status == "infeasible":
        return f"{action} is impossible."
    if change is None or after.profit is None:
        return f"{action} gave no plan in the time available, so its cost is not known. Allow more time."
    if difference.too_close:
        return f"{action} gave a profit of {money(after.profit)}. Its effect is {difference.caveat()}."
    caveat = "" if difference.proven else f" ({difference.caveat()})"
    if change == 0:
        return f"{action} leaves the profit at {money(after.profit)}: it is a tie{caveat}."
    return (
        f"{action} {'costs' if change < 0 else 'gains'} {money(abs(change))}: the profit would be "
        f"{money(after.profit)}{caveat}."
    )


def _knock_on(problem: Problem, key: OrderKey, before: CheckedPlan, after: CheckedPlan) -> Iterator[str]:
    taken, dropped = (
        listing((f"({problem.order_name(other)})" for other in keys if other != key), 6)
        for keys in reversed_decisions(before.plan, after.plan)
    )
    moves = [f"give up {dropped}"] * bool(dropped) + [f"take {taken}"] * bool(taken)
    yield f"The plan would {', and '.join(moves)}." if moves else "No other order would be displaced."
    changes = {name: after.earnings.costs[name] - cost for name, cost in before.earnings.costs.items()}
    largest = [name for name in sorted(changes, key=lambda name: -abs(changes[name]))[:3] if changes[name]]
    detail = listing(f"{COST_TITLES[name].lower()} {money(changes[name], signed=True)}" for name in largest)
    yield (
        f"Revenue would change by {money(after.earnings.revenue - before.earnings.revenue, signed=True)} and costs by "
        f"{money(sum(changes.values()), signed=True)}{f', chiefly {detail}' if detail else ''}."
    )


def _paying_price(problem: Problem, key: OrderKey, loss: Fraction, with_order: Plan, *, proven: bool) -> Iterator[str]:
    """The order's own revenue is linear in its price, so the price that makes up the loss follows directly."""
    order = problem.book.by_key[key]
    at_unit_price = problem.with_book(OrderBook((order._replace(own_price=Fraction(1)),)))
    price, units = problem.price(order), Sales(at_unit_price, [with_order.by_key[key]]).planned()
    whole_order = problem.settings.revenue == "demand" and not problem.takes_parts(key.retailer)
    if loss > 0 and units:
        about = "" if proven and whole_order else "about "
        paying = Fraction(ceil((price + loss / units) * 100), 100)
        yield f"It would pay at a price of {about}{money(paying)} a unit for this order, instead of {money(price)}."


def _confirm(obstacle: Obstacle, original: Difference, eased: Difference) -> str | None:
    """A limit stands in the way if easing it makes the reversal cheaper, beyond what the gaps could explain."""
    if eased.change is None or original.change is None or eased.span[0] <= original.span[1] + 0.005:
        return None
    outcome = f"cost only {money(-eased.change)}" if eased.change < 0 else f"gain {money(eased.change)}"
    caveat = "" if eased.proven else f" ({eased.caveat()})"
    outcome = outcome if eased.change else "cost nothing"
    return f"{obstacle.name} stands in the way: with {obstacle.easing}, the reversal would {outcome}{caveat}."


def _unconfirmed(obstacles: list[Obstacle], results: dict[tuple[str, int], Result], *, proven: bool) -> Iterator[str]:
    verdicts: dict[str, list[str]] = {}
    for number, obstacle in enumerate(obstacles):
        sides = [results.get((side, number)) for side in ("kept", "flipped")]
        if not all(side and side.best for side in sides):
            verdict = "could not be tried in the time"
        elif proven and all(side and side.proven for side in sides):
            verdict = "made the reversal no cheaper"
        else:
            verdict = "made too small a difference to call in the time"
        verdicts.setdefault(verdict, []).append(obstacle.name[0].lower() + obstacle.name[1:])
    return (f"Easing each of these alone {verdict}: {listing(names)}." for verdict, names in verdicts.items())


def explain(base: Result, key: OrderKey, inquiry: Inquiry) -> Iterator[Explanation]:
    """The explanation as it grows. `base` must hold a plan."""
    assert base.best
    problem, best, inquiry = base.problem, base.best, inquiry.as_one_question()
    order, decision = problem.book.by_key[key], best.plan.by_key[key]
    kept = problem.with_book(problem.book.with_pins({key: "accept" if decision.accepted else "reject"}))
    flipped = problem.with_book(problem.book.with_pins({key: "reject" if decision.accepted else "accept"}))
    reversal = with_repairs(inquiry.solve(flipped, REVERSAL_SHARE), inquiry)
    difference = Difference(base, reversal)

    action = f"{'Rejecting' if decision.accepted else 'Accepting'} the order ({problem.order_name(key)})"
    found = Explanation(key, base, reversal, (_effect(action, difference),), better_plan(base, [reversal]))
    if order.pin:
        found = found.adding(f"It is pinned to {order.pin}, so this was not the model's choice.")
    found = found.adding(*reversal.causes)
    found = found.adding(
        *(
            f"This would allow it. {r.sentence(flipped)}"
            for r in reversal.repairs
            if r.kind != "pins" or key not in r.released
        )
    )
    obstacles: list[Obstacle] = []
    if reversal.best:
        found = found.adding(*_knock_on(problem, key, best, reversal.best))
        if not difference.proven:
            found = found.adding("These plans are not proven best, so some of the moves may be chance.")
        loss = best.earnings.profit - reversal.best.earnings.profit
        if not decision.accepted and not difference.too_close:
            found = found.adding(*_paying_price(problem, key, loss, reversal.best.plan, proven=difference.proven))
        if loss > 0 and not difference.too_close:
            obstacles = suspects(problem, order, best.plan, reversal.best.plan)
    yield found

    problems = {("on time", 0): replace(kept, on_time=frozenset([key]))} if decision.late_units else {}
    for number, obstacle in enumerate(obstacles):
        problems["kept", number] = kept.with_factory(obstacle.factory)
        problems["flipped", number] = flipped.with_factory(obstacle.factory)
    results: dict[tuple[str, int], Result] = {}
    confirmed = 0
    for (side, number), answer in inquiry.each(problems):
        result = results[side, number] = answer if isinstance(answer, Result) else Result(problems[side, number])
        if side == "on time":
            action = f"Delivering its {decision.late_units:,} late units on time"
            found = found.adding(_effect(action, Difference(base, result)))
        elif ("kept", number) in results and ("flipped", number) in results:
            eased = Difference(results["kept", number], results["flipped", number])
            if reason := _confirm(obstacles[number], difference, eased):
                found, confirmed = found.adding(reason), confirmed + 1
        yield found
    if obstacles and not confirmed:
        found = found.adding(*_unconfirmed(obstacles, results, proven=difference.proven))
    yield replace(found, better=better_plan(base, [reversal, *results.values()]))
