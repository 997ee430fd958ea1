"""Why an order was accepted or rejected, found by solving again with the decision reversed."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from math import ceil
from typing import Any, NamedTuple

from fccpmm.analysis.binding_constraints import suspects
from fccpmm.analysis.earliest_date import EarliestDate, earliest_dates
from fccpmm.analysis.progressive_refinement import Findings, refine
from fccpmm.analysis.repairs import with_repairs
from fccpmm.analysis.solve_runner import Difference, SolveRunner, better_plan
from fccpmm.core.checked import CheckedPlan
from fccpmm.core.earnings import COST_TITLES, Sales
from fccpmm.core.orders import OrderBook, OrderKey
from fccpmm.core.plan import Plan
from fccpmm.core.problem import Problem
from fccpmm.core.text import count, listing
from fccpmm.results.result import Result
from fccpmm.results.story import money_of
from fccpmm.weeks.changes import reversed_decisions

REVERSAL_SHARE = 0.35  # of the question's time; the rest goes into confirming what stands in the way
DATE_SHARE = 0.5  # of that rest, at most, for a declined order's earliest date

FIRST_LOOK, FURTHER_LOOKS = 2.4, 6  # on a page: seconds for the reversal, and then for the rest together


class Trial(NamedTuple):
    """One re-solve: the decision kept, flipped or on time, perhaps with an obstacle eased."""

    side: str
    obstacle: str = ""
    easing: str = ""


REVERSED, ON_TIME = Trial("flipped"), Trial("on time")


def _named(problem: Problem, keys: Iterable[OrderKey]) -> str:
    names = (problem.order_words(key) if problem.lines(key) else problem.order_name(key) for key in keys)
    return listing((f"({name})" for name in names), 6)


def _forecast_move(problem: Problem, key: OrderKey, before: Plan, after: Plan) -> list[str]:
    others = [order.key for order in problem.book.forecasts if order.key != key]
    more = sum(after.by_key[each].supply - before.by_key[each].supply for each in others)
    return [f"serve {count(abs(more), 'forecast unit')} {'more' if more > 0 else 'fewer'}"] if more else []


@dataclass(frozen=True)
class Explanation:
    order: OrderKey
    base: Result
    reversal: Result
    reasons: tuple[str, ...]
    eased: Mapping[str, Difference]  # the reversal's effect with each obstacle eased
    better: Result | None = None
    earliest: EarliestDate | None = None  # for a declined order

    def adding(self, *reasons: str) -> "Explanation":
        return replace(self, reasons=(*self.reasons, *reasons))

    @property
    def answer(self) -> str:
        """The cost and what is displaced, in a sentence or two."""
        assert self.base.best
        problem, plan, difference = self.base.problem, self.base.best.plan, Difference(self.base, self.reversal)
        action, change = "Rejecting it" if plan.by_key[self.order].accepted else "Accepting it", difference.change
        if self.reversal.best is None or change is None:
            impossible = self.reversal.proven_infeasible
            return f"{action} is impossible." if impossible else f"{action} has no plan yet, though one may exist."
        size = money_of(problem)(abs(change))
        if not difference.proven:
            size = f"about {size}"
        effect = f"{'cost' if change < 0 else 'gain'} {size}" if change else "leave the profit as it is"
        taken, dropped = (
            [k for k in keys if k != self.order] for keys in reversed_decisions(plan, self.reversal.best.plan)
        )
        moves = [
            f"{verb} {count(len(keys), 'order') if len(keys) > 2 else _named(problem, keys)}"
            for verb, keys in (("displace", dropped), ("let in", taken))
            if keys
        ]
        moves += _forecast_move(problem, self.order, plan, self.reversal.best.plan)
        caveat = " A cheaper way is not ruled out." if change < 0 and not self.reversal.proven else ""
        return f"{action} would {listing([effect, *(moves or ['move no other order'])])}.{caveat}"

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
            "earliest_period": self.earliest and self.earliest.period,
            "earliest_proven": self.earliest and self.earliest.proven,
        }


def _effect(action: str, difference: Difference) -> str:
    after, change, money = difference.after, difference.change, money_of(difference.before.problem).exact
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
        _named(problem, (other for other in keys if other != key))
        for keys in reversed_decisions(before.plan, after.plan)
    )
    money = money_of(problem).exact
    moves = [f"{verb} {orders}" for verb, orders in (("give up", dropped), ("take", taken)) if orders]
    moves += _forecast_move(problem, key, before.plan, after.plan)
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
    whole_order = problem.settings.revenue == "demand" and not problem.in_parts(key)
    if loss > 0 and units:
        money = money_of(problem).exact
        about = "" if proven and whole_order else "about "
        paying = Fraction(ceil((price + loss / units) * 100), 100)
        yield f"It would pay at a price of {about}{money(paying)} a unit for this order, instead of {money(price)}."


def _confirm(trial: Trial, original: Difference, eased: Difference) -> str | None:
    """A limit stands in the way if easing it makes the reversal cheaper, beyond what the gaps could explain."""
    if eased.change is None or original.change is None or eased.span[0] <= original.span[1] + 0.005:
        return None
    money = money_of(original.before.problem).exact
    outcome = f"cost only {money(-eased.change)}" if eased.change < 0 else f"gain {money(eased.change)}"
    caveat = "" if eased.proven else f" ({eased.caveat()})"
    outcome = outcome if eased.change else "cost nothing"
    return f"{trial.obstacle} stands in the way: with {trial.easing}, the reversal would {outcome}{caveat}."


def _unconfirmed(eased: Mapping[Trial, Difference], *, proven: bool) -> Iterator[str]:
    verdicts: dict[str, list[str]] = {}
    for trial, difference in eased.items():
        if difference.change is None:
            verdict = "could not be tried in the time"
        elif proven and difference.proven:
            verdict = "made the reversal no cheaper"
        else:
            verdict = "made too small a difference to call in the time"
        verdicts.setdefault(verdict, []).append(trial.obstacle[0].lower() + trial.obstacle[1:])
    return (f"Easing each of these alone {verdict}: {listing(names)}." for verdict, names in verdicts.items())


def explanation(base: Result, key: OrderKey, results: Mapping[Trial, Result]) -> Explanation:
    """What these re-solves show, of which the reversal must be one. `base` must hold a plan."""
    assert base.best
    problem, best, reversal = base.problem, base.best, results[REVERSED]
    order, decision, difference = problem.book.by_key[key], best.plan.by_key[key], Difference(base, reversal)
    reasons = [
        _effect(f"{'Rejecting' if decision.accepted else 'Accepting'} the order {_named(problem, [key])}", difference)
    ]
    if order.pin:
        reasons.append(f"It is pinned to {order.pin}, so this was not the model's choice.")
    repairs = [each for each in reversal.repairs if each.kind != "pins" or key not in each.released]
    reasons += [*reversal.causes, *(f"This would allow it. {each.sentence(reversal.problem)}" for each in repairs)]
    if reversal.best:
        reasons += _knock_on(problem, key, best, reversal.best)
        if not difference.proven:
            reasons.append("These plans are not proven best, so some of the moves may be chance.")
        if not decision.accepted and not difference.too_close:
            loss = best.earnings.profit - reversal.best.earnings.profit
            reasons += _paying_price(problem, key, loss, reversal.best.plan, proven=difference.proven)
    if ON_TIME in results and decision.late_units:
        reasons.append(
            _effect(f"Delivering its {decision.late_units:,} late units on time", Difference(base, results[ON_TIME]))
        )
    eased = {
        trial: Difference(kept, results[trial._replace(side="flipped")])
        for trial, kept in sorted(results.items())
        if trial.side == "kept" and trial._replace(side="flipped") in results
    }
    confirmed = [reason for trial, each in eased.items() if (reason := _confirm(trial, difference, each))]
    reasons += confirmed or _unconfirmed(eased, proven=difference.proven)
    return Explanation(key, base, reversal, tuple(reasons), {trial.obstacle: each for trial, each in eased.items()})


def _pinned(base: Result, key: OrderKey, *, flipped: bool) -> Problem:
    assert base.best
    if key.forecast and not flipped:  # A pin to accept would have it served in full.
        return base.problem
    accept = base.best.plan.by_key[key].accepted != flipped
    return base.problem.with_book(base.problem.book.with_pins({key: "accept" if accept else "reject"}))


def _further_trials(base: Result, key: OrderKey, reversal: Result, *, worth_asking: bool) -> dict[Trial, Problem]:
    assert base.best
    problem, best, kept = base.problem, base.best, _pinned(base, key, flipped=False)
    trials = {ON_TIME: replace(kept, on_time=frozenset([key]))} if best.plan.by_key[key].late_units else {}
    if worth_asking and reversal.best and reversal.best.earnings.profit < best.earnings.profit:
        for name, easing, factory in suspects(problem, problem.book.by_key[key], best.plan, reversal.best.plan):
            trials[Trial("kept", name, easing)] = kept.with_factory(factory)
            trials[Trial("flipped", name, easing)] = reversal.problem.with_factory(factory)
    return trials


def explain(base: Result, key: OrderKey, runner: SolveRunner) -> Iterator[Explanation]:
    """The reversal's explanation and then the full one, with each problem searched once, to the runner's gap."""
    assert base.best
    runner, earliest = runner.as_one_question(), None
    reversal = with_repairs(runner.solve(_pinned(base, key, flipped=True), REVERSAL_SHARE), runner)
    yield explanation(base, key, results := {REVERSED: reversal})
    if not (base.best.plan.by_key[key].accepted or key.forecast):
        *_, earliest = earliest_dates(base.problem, base.best.plan, key, runner, DATE_SHARE)
    trials = _further_trials(base, key, reversal, worth_asking=not Difference(base, reversal).too_close)
    results |= {trial: Result(problem) for trial, problem in trials.items()}
    results |= {trial: answer for trial, answer in runner.each(trials) if isinstance(answer, Result)}
    told = replace(explanation(base, key, results), better=better_plan(base, results.values()), earliest=earliest)
    yield told.adding(earliest.sentence()) if earliest else told


def survey_order(base: Result, key: OrderKey, runner: SolveRunner) -> Iterator[Findings[Trial]]:
    """The same re-solves, broad first: the reversal alone until it has had a solve, then all of them together."""
    runner, trials = runner.as_one_question(), {REVERSED: _pinned(base, key, flipped=True)}
    for found in refine(trials, runner, [base], first_round=FIRST_LOOK, first_round_only=True):
        yield found
    if reversal := found.results.get(REVERSED):
        trials |= _further_trials(base, key, reversal, worth_asking=True)
        for found in refine(trials, runner, [base], first_round=FURTHER_LOOKS):
            yield found
        yield replace(
            found, answers={**found.answers, REVERSED: with_repairs(found.results.get(REVERSED, reversal), runner)}
        )
