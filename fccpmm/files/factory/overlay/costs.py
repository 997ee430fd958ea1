"""Prices and costs. What the tables do not give, and the factory only made up, is made up again to suit the rest."""

from fractions import Fraction
from functools import cache

from fccpmm.core.bills import parents_first
from fccpmm.core.orders import name_key
from fccpmm.core.products import Product, product_of
from fccpmm.core.schema import exact
from fccpmm.core.starter import FURTHER_COSTS, LEAST_HOLDING, UNIT_COST, is_placeholder, tidy
from fccpmm.files.factory.overlay.buying import unit_cost
from fccpmm.files.factory.overlay.catalogue import Item
from fccpmm.files.factory.overlay.draft import Draft, Entry

ZERO = Fraction(0)
HOLDING_A_YEAR = Fraction(1, 4)


class Costs:
    def __init__(self, draft: Draft) -> None:
        self.draft, self.bills = draft, draft.bills()
        self.before = cache(lambda name: product_of(draft.base, name))
        self.components = {part for bill in self.bills.values() for part in bill}
        self.bought = {name_key(name): exact(entry["cost"]) for name, entry in draft.data["materials"].items()}
        yearly = draft.timing.known and HOLDING_A_YEAR * draft.timing.days / 365
        self.holding = yearly or FURTHER_COSTS["holding_product"]  # of a unit's cost, for a period
        self.rolled: dict[str, Fraction] = {}
        self.underpriced: list[str] = []

    def lay(self) -> None:
        draft, items = self.draft, {item.name: item for item in self.draft.products}
        for name in reversed(parents_first(self.bills)):
            self._lay_product(items[name], draft.products[items[name]])
        draft.log.name_all(
            "The item table",
            self.underpriced,
            "the parts of these cost more than their standard cost, so making them adds nothing",
            most=8,
        )
        for item, entry in draft.materials.items():
            self._lay_material(item.name, entry)

    def _is_made_up(self, figure: str, name: str) -> bool:
        return (figure, name) not in self.draft.given and is_placeholder(self.draft.base, self.before(name), figure)

    def _first(self, item: Item, key: str) -> Fraction | None:
        return next(filter(None, (unit_cost(self.draft, item, line, key) for line in item.lines)), None)

    def _lay_product(self, item: Item, entry: Entry) -> None:
        draft, name, costs = self.draft, item.name, entry["costs"]
        before: Product = self.before(name)
        parts = sum(
            (exact(use) * self.bought.get(name_key(part), ZERO) for part, use in entry.get("materials", {}).items()),
            ZERO,
        )
        parts += sum(exact(float(use)) * self.rolled[part] for part, use in self.bills[name].items())
        is_sold = name not in self.components or item in draft.ordered.values()
        if price := self._first(item, "price"):
            draft.give(entry, "price", name, price)
        price = price or before.price or ZERO
        if item not in draft.materials and (standard := self._first(item, "cost")):
            draft.give(costs, "processing", name, max(ZERO, round(standard - parts, 6)))
            self.underpriced += [name] if parts > standard else []
        elif self._is_made_up("processing", name):
            draft.make_up(costs, "processing", name, tidy(max(ZERO, price * UNIT_COST - parts)) if is_sold else ZERO)
        self.rolled[name] = whole = parts + exact(costs.get("processing", before.costs["processing"]))
        if is_sold and self._is_made_up("price", name) and whole > price * UNIT_COST + Fraction(1, 100):
            draft.make_up(entry, "price", name, tidy(whole / UNIT_COST))
        for figure, part in (FURTHER_COSTS | {"holding_product": self.holding}).items():
            if self._is_made_up(figure, name) and (is_sold or figure == "holding_product"):
                draft.make_up(costs, figure, name, max(LEAST_HOLDING, tidy(whole * part)))

    def _lay_material(self, name: str, entry: Entry) -> None:
        """With no cost of holding, a plan would buy everything in its first period."""
        draft, made_up = self.draft, self.draft.base.placeholders
        is_new = name not in draft.base.materials
        if is_new and not entry["cost"]:
            draft.make_up(entry, "cost", name, ZERO)
        if "holding_product" in made_up and (is_new or made_up.get("holding", {}).get(name) == exact(entry["holding"])):
            holding = tidy(exact(entry["cost"]) * self.holding)
            draft.make_up(entry, "holding", name, max(LEAST_HOLDING, holding))
