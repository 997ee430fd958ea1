"""Each kind of limit that a repair can ease: when it applies, how far it must give, and how that is said and done."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from math import ceil
from typing import Any

from fccpmm.core.balances import machine_loads, material_balances, stock_levels
from fccpmm.core.lot_rules import LotRule
from fccpmm.core.master_data import LOT_RULES, Machine
from fccpmm.core.nervousness import VERBS, work_of
from fccpmm.core.plan import Plan
from fccpmm.core.problem import Problem
from fccpmm.core.text import count, listing, number, percent
from fccpmm.results.repair import ElasticLimit, Limit, Repair


def _machines(problem: Problem) -> dict[str, Machine]:
    return {machine.name: machine for machine in problem.factory.machines}


class TimeFence(Limit):
    kind, remedy, is_duty = "time_fence", "fewer frozen periods", True

    def applies(self, problem: Problem) -> bool:
        return bool(problem.frozen)

    def eased(self, problem: Problem, repair: Repair) -> Problem:
        last = repair.values["periods"]
        return replace(problem, frozen={work: units for work, units in problem.frozen.items() if work.period <= last})

    def words(self, problem: Problem, repair: Repair) -> str:
        periods = int(repair.values["periods"])
        return f"Freeze only {count(periods, 'period')}" if periods else "Freeze no periods"

    def causes(self, problem: Problem, repair: Repair) -> list[str]:
        return [f"the frozen runs and purchases of {problem.period_name(int(repair.values['periods']) + 1)}"]


class Pins(ElasticLimit):
    kind, remedy, is_duty = "pins", "releasing pins", True

    def applies(self, problem: Problem) -> bool:
        return bool(problem.book.pins or problem.pinned_work)

    def allowing(self, problem: Problem, plan: Plan) -> Repair:
        broken = tuple(key for key, pin in problem.book.pins.items() if plan.by_key[key].accepted != (pin == "accept"))
        done = work_of(plan)
        unfixed = tuple(work for work, units in problem.pinned_work.items() if done[work] != units)
        return Repair(self, len(broken) + len(unfixed), released=broken, unfixed=unfixed)

    def eased(self, problem: Problem, repair: Repair) -> Problem:
        problem = problem.with_quantities(dict.fromkeys(repair.unfixed)).with_offers(dict.fromkeys(repair.released))
        return problem.with_book(problem.book.with_pins(dict.fromkeys(repair.released)))

    def _named(self, problem: Problem, repair: Repair) -> str:
        quantities = (f"{problem.pinned_work[work]:,} {problem.work_name(work)}" for work in repair.unfixed)
        return listing(f"({name})" for name in (*map(problem.order_name, repair.released), *quantities))

    def words(self, problem: Problem, repair: Repair) -> str:
        return f"Release {count(repair.size, 'pin')}: {self._named(problem, repair)}"

    def details(self, problem: Problem, repair: Repair) -> dict[str, Any]:
        fixed = [{"what": VERBS[flow], "name": name, "period": period} for flow, name, period in repair.unfixed]
        return {"orders": [problem.order_data(key) for key in repair.released]} | ({"fixed": fixed} if fixed else {})

    def causes(self, problem: Problem, repair: Repair) -> list[str]:
        return [f"the pin on {self._named(problem, repair)}"]


class OwedUnits(ElasticLimit):
    kind, remedy, is_duty = "owed", "letting owed units go", True

    def applies(self, problem: Problem) -> bool:
        return problem.owed.total() > 0

    def allowing(self, problem: Problem, plan: Plan) -> Repair:
        let_go = {each.key: units for each in plan.owed if (units := problem.owed[each.key] - each.supply) > 0}
        return Repair(self, sum(let_go.values()), let_go=let_go)

    def eased(self, problem: Problem, repair: Repair) -> Problem:
        return problem.with_owed({key: units - repair.let_go.get(key, 0) for key, units in problem.owed.items()})

    def words(self, problem: Problem, repair: Repair) -> str:
        return "Let go of " + listing(f"{units:,} {problem.owed_name(key)}" for key, units in repair.let_go.items())

    def details(self, problem: Problem, repair: Repair) -> dict[str, Any]:
        return {"let_go": [problem.owed_data(key) | {"quantity": units} for key, units in repair.let_go.items()]}

    def causes(self, problem: Problem, repair: Repair) -> list[str]:
        return [f"the units owed to {listing(dict.fromkeys(key.retailer for key in repair.let_go))}"]


class StrictAlpha(Limit):
    kind, remedy = "strict_alpha", "turning strict α off"

    def applies(self, problem: Problem) -> bool:
        return problem.settings.strict_alpha

    def eased(self, problem: Problem, repair: Repair) -> Problem:
        return problem.with_settings(strict_alpha=False)

    def words(self, problem: Problem, repair: Repair) -> str:
        return "Turn strict α off, so that a supply is rounded up where no whole one fits"

    def details(self, problem: Problem, repair: Repair) -> dict[str, Any]:
        return {"values": {"strict_alpha": False}}


class AlphaRange(Limit):
    kind, remedy = "alpha", "a wider α range"

    def eased(self, problem: Problem, repair: Repair) -> Problem:
        return problem.with_settings(**repair.values)

    def words(self, problem: Problem, repair: Repair) -> str:
        settings = self.eased(problem, repair).settings
        return f"Widen order coverage (α) to {number(settings.alpha_lower)} – {number(settings.alpha_upper)}"


class Promises(ElasticLimit):
    kind, remedy, is_duty = "min_acceptance", "lower promises", True

    def applies(self, problem: Problem) -> bool:
        return any(map(problem.quota, problem.terms))

    def allowing(self, problem: Problem, plan: Plan) -> Repair:
        accepted = plan.accepted_per_retailer
        short = {name: missing for name in problem.terms if (missing := problem.quota(name) - accepted[name]) > 0}
        shares = {name: problem.share_promising(name, accepted[name]) for name in short}
        return Repair(self, sum(short.values()), shares)

    def eased(self, problem: Problem, repair: Repair) -> Problem:
        factory = problem.factory
        for retailer, share in repair.values.items():
            factory = factory.with_terms(retailer, min_acceptance=share)
        return problem.with_factory(factory)

    def words(self, problem: Problem, repair: Repair) -> str:
        lowered = listing(f"{name} to {percent(share)}" for name, share in repair.values.items())
        return f"Promise {count(repair.size, 'order')} fewer: lower the promised share of {lowered}"

    def details(self, problem: Problem, repair: Repair) -> dict[str, Any]:
        return super().details(problem, repair) | {"dropped": repair.size}

    def causes(self, problem: Problem, repair: Repair) -> list[str]:
        return [f"the promises to retailers ({count(repair.size, 'order')} too many)"]


class _ByPercent(ElasticLimit):
    def _growing(self, uses: Iterable[tuple[Fraction | int, Fraction | int]]) -> Repair:
        return Repair(self, max([0, *(ceil(100 * (Fraction(used) / limit - 1)) for used, limit in uses if limit)]))

    def details(self, problem: Problem, repair: Repair) -> dict[str, Any]:
        return {"percent": repair.size}


class Capacity(_ByPercent):
    kind, remedy, told_better_by = "capacity", "more capacity", "shutdown"

    def applies(self, problem: Problem) -> bool:
        return bool(problem.factory.machines)

    def allowing(self, problem: Problem, plan: Plan) -> Repair:
        machines, loads = _machines(problem), machine_loads(problem, plan)
        return self._growing((now.load - machines[now.machine].overtime_in(now.period), now.capacity) for now in loads)

    def eased(self, problem: Problem, repair: Repair) -> Problem:
        return problem.with_factory(problem.factory.with_capacity(1 + Fraction(repair.size, 100)))

    def words(self, problem: Problem, repair: Repair) -> str:
        return f"Add {repair.size:,}% to the capacity of every machine"

    def causes(self, problem: Problem, repair: Repair) -> list[str]:
        return ["the machines' capacity"]


class Storage(_ByPercent):
    kind, remedy = "storage", "more storage"

    def allowing(self, problem: Problem, plan: Plan) -> Repair:
        return self._growing((level.stock, level.limit) for level in stock_levels(problem, plan))

    def eased(self, problem: Problem, repair: Repair) -> Problem:
        return problem.with_factory(problem.factory.with_storage(1 + Fraction(repair.size, 100)))

    def words(self, problem: Problem, repair: Repair) -> str:
        return f"Add {repair.size:,}% to every storage limit"

    def causes(self, problem: Problem, repair: Repair) -> list[str]:
        return ["the storage limits"]


class _ByPeriod(ElasticLimit):
    columns: tuple[str, str]  # in the JSON: to what, and how much

    def _adding(self, lacking: Iterable[tuple[str, int, Fraction]]) -> Repair:
        added: dict[str, dict[int, int]] = {}
        for name, period, amount in lacking:
            if amount > 0:
                added.setdefault(name, {})[period] = ceil(amount)
        return Repair(self, sum(sum(by_period.values()) for by_period in added.values()), added=added)

    def _additions(self, problem: Problem, repair: Repair, noun: str) -> str:
        return listing(
            f"{units:,} {noun} {name} in {problem.period_name(period)}"
            for name, by_period in repair.added.items()
            for period, units in by_period.items()
        )

    def details(self, problem: Problem, repair: Repair) -> dict[str, Any]:
        (what, how_much), added = self.columns, repair.added.items()
        return {"added": [{what: name, "period": t, how_much: n} for name, more in added for t, n in more.items()]}


class Shutdown(_ByPeriod):
    kind, remedy, columns = "shutdown", "a shorter shutdown", ("machine", "time")

    def applies(self, problem: Problem) -> bool:
        capacities = ({machine.capacity_in(t) for t in problem.periods} for machine in problem.factory.machines)
        return any(len(each) > 1 or 0 in each for each in capacities)

    def allowing(self, problem: Problem, plan: Plan) -> Repair:
        machines, loads = _machines(problem), machine_loads(problem, plan)
        return self._adding((n.machine, n.period, n.load - machines[n.machine].time_in(n.period)) for n in loads)

    def eased(self, problem: Problem, repair: Repair) -> Problem:
        factory, machines = problem.factory, _machines(problem)
        for name, time in repair.added.items():
            factory = factory.with_machine(machines[name].with_more(time, problem.periods))
        return problem.with_factory(factory)

    def words(self, problem: Problem, repair: Repair) -> str:
        return f"Shorten the shutdown: add {self._additions(problem, repair, 'to the capacity of')}"

    def causes(self, problem: Problem, repair: Repair) -> list[str]:
        def cause(machine: Machine, periods: Iterable[int]) -> str:
            what = "reduced capacity" if any(map(machine.capacity_in, periods)) else "shutdown"
            return f"the {what} of machine {machine.name} in {listing(map(problem.period_name, periods))}"

        return [cause(_machines(problem)[name], added) for name, added in repair.added.items()]


class MaterialSupply(_ByPeriod):
    kind, remedy, columns = "material", "more material", ("material", "quantity")

    def applies(self, problem: Problem) -> bool:
        return bool(problem.factory.materials)

    def allowing(self, problem: Problem, plan: Plan) -> Repair:
        added, lacking = Counter[str](), []
        for now in material_balances(problem, plan):
            if now.material in problem.factory.materials and (lack := -now.stock - added[now.material]) > 0:
                added[now.material] += ceil(lack)
                lacking.append((now.material, now.period, lack))
        return self._adding(lacking)

    def eased(self, problem: Problem, repair: Repair) -> Problem:
        factory = problem.factory
        for name, units in repair.added.items():
            factory = factory.with_material(name, factory.materials[name].with_more(units))
        return problem.with_factory(factory)

    def words(self, problem: Problem, repair: Repair) -> str:
        return f"Have more material arrive: {self._additions(problem, repair, 'more of')}"

    def causes(self, problem: Problem, repair: Repair) -> list[str]:
        def cause(name: str, periods: Iterable[int]) -> str:
            lead_time = problem.materials[name].lead_time
            wait = f" (its lead time is {count(lead_time, 'period')})" if lead_time else ""
            return f"the supply of {name} in {listing(map(problem.period_name, periods))}{wait}"

        return [cause(name, added) for name, added in repair.added.items()]


class LotSize(ElasticLimit):
    """There is one for each lot rule."""

    def __init__(self, rule: LotRule) -> None:
        self.rule, self.kind, self.remedy = rule, rule.field, rule.remedy

    def _figures(self, problem: Problem) -> dict[str, int]:
        items: Mapping[str, object] = problem.products if self.rule.owner == "product" else problem.materials
        return {name: figure for name, item in items.items() if (figure := self.rule.figure(item))}

    def applies(self, problem: Problem) -> bool:
        return bool(self._figures(problem))

    def allowing(self, problem: Problem, plan: Plan) -> Repair:
        runs = ((now.product, now.output) for now in plan.periods)
        purchases = ((each.material, each.ordered) for each in plan.purchases)
        lots: dict[str, list[int]] = defaultdict(list)
        for name, units in runs if self.rule.owner == "product" else purchases:
            if units > 0:
                lots[name].append(units)
        figures = self._figures(problem)
        eased = {name: new for name, old in figures.items() if (new := self.rule.eased(old, lots[name])) < old}
        size = sum(self.rule.given_way(figures[name], new) for name, new in eased.items())
        return Repair(self, size, {name: Fraction(new) for name, new in eased.items()})

    def eased(self, problem: Problem, repair: Repair) -> Problem:
        figures, factory = {name: {self.kind: new} for name, new in repair.values.items()}, problem.factory
        if self.rule.owner == "product":
            return problem.with_factory(problem.factory_with(figures))
        for name, own in figures.items():
            factory = factory.with_material(name, factory.materials[name].changed(**own))
        return problem.with_factory(factory)

    def words(self, problem: Problem, repair: Repair) -> str:
        lowered = listing(
            f"of {name} to {number(new)}" if problem.spoken_name(name) else f"to {number(new)}"
            for name, new in repair.values.items()
        )
        return f"Lower the {self.rule.title} {lowered}"

    def causes(self, problem: Problem, repair: Repair) -> list[str]:
        return [problem.of(f"the {self.rule.title}", *repair.values)]


# In the order in which they are tried and told.
LIMITS = {
    limit.kind: limit
    for limit in (
        *(TimeFence(), Pins(), OwedUnits(), StrictAlpha(), Promises(), Capacity(), Shutdown(), MaterialSupply()),
        *map(LotSize, LOT_RULES),
        *(Storage(), AlphaRange()),
    )
}


def repair_allowing(problem: Problem, plan: Plan, kind: str) -> Repair:
    """The least change to this kind of elastic limit under which the plan keeps it."""
    limit = LIMITS[kind]
    assert isinstance(limit, ElasticLimit)
    return limit.allowing(problem, plan)
