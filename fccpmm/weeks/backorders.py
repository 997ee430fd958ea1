"""Squares what the case thinks it owes with what a new order file says, so that each line's units ship once."""

from collections import Counter, defaultdict
from collections.abc import Container, Iterable, Sequence

from fccpmm.core.factory import Factory
from fccpmm.core.orders import Order, OrderBook, OrderKey, Pin, name_key
from fccpmm.core.problem import Problem
from fccpmm.core.text import count, listing, number
from fccpmm.weeks.closed_lines import Claim
from fccpmm.weeks.matching import Identity, Line, Match, lines_in, shared_references


class Backorders:
    """`matches` pair the case's open lines with the update's, which replaces these retailers' orders, or all."""

    def __init__(
        self, claims: list[Claim], update: OrderBook, matches: Sequence[Match], replaced: Container[str] | None
    ) -> None:
        self.claims, self.update, self.replaced = claims, update, replaced
        self.notices: list[str] = []
        self.warnings: list[str] = []
        self.overdue: list[Line] = []  # dated in a closed period, and still open
        self._put_off: list[Line] = []  # thought delivered, but there again, whole, under a later date
        self._taken: dict[OrderKey, Counter[str]] = defaultdict(Counter)  # out of the update's orders, by reference
        self._redated: dict[str, None] = {}
        self._restocked: Counter[tuple[str, int]] = Counter()  # by product, and the period they were thought to leave
        self._open_for = set(map(name_key, update.origin.open_for))
        self._in_file = {name_key(order.retailer) for order in (*update.orders, *update.origin.earlier)}
        self._ended = {Line(who, what, 0, reference, 0).identity for who, what, reference in update.origin.ended}
        self._listed: Counter[Identity] = Counter()  # the file's units that belong to closed periods, open or not
        self._index([*lines_in(update.origin.earlier), *lines_in(update.orders)], [old for old, _ in matches if old])
        self._find_overdue(lines_in(update.origin.earlier))
        self._find_redated(matches)
        self._settle()

    def _index(self, new: list[Line], old: list[Line]) -> None:
        """A claim goes with its line if another retailer has that now."""
        own = {line.identity for line in new}
        missing = [claim for claim in self.claims if claim.line.identity not in own]
        wanted = {claim.line.identity[1:] for claim in missing if claim.reference}
        if holders := {
            (product, reference): name for name, product, reference in own if (product, reference) in wanted
        }:
            shared = shared_references(new, [*old, *(each.line for each in self.claims)])
            spelling = {name_key(line.retailer): line.retailer for line in new}
            for claim in missing:
                if (key := claim.line.identity[1:]) in holders and key[1] not in shared:
                    claim.retailer = spelling[holders[key]]
        self._claims: dict[Identity, list[Claim]] = defaultdict(list)
        for claim in self.claims:
            self._claims[claim.line.identity].append(claim)

    def _speaks_for(self, retailer: str) -> bool:
        return self.replaced is None or name_key(retailer) in self.replaced

    def _is_open(self, retailer: str) -> bool:
        """Whether the file is the whole truth on what this retailer is still to get."""
        name = name_key(retailer)
        absent = name not in self._in_file and bool(self.update.origin.open_for)
        return name in self._open_for or (absent and self._speaks_for(name))

    def _has_ended(self, claim: Claim) -> bool:
        """For a line that is not among the file's open ones."""
        retailer, _, reference = identity = claim.line.identity
        return self._is_open(claim.retailer) or bool({identity, (retailer, "", reference)} & self._ended)

    def _claim_for(self, line: Line) -> Claim:
        """For an open line in a closed period: that of its period, else its latest, else a new one."""
        known = self._claims[line.identity]
        if same := [each for each in known or self._unnamed(line) if each.due == line.period]:
            claim = same[0]
        elif known and line.reference:
            claim = known[-1]
        else:
            self.claims.append(claim := Claim(line.retailer, line.product, line.period, line.reference))
        if claim not in known:
            claim.reference = line.reference
            known.append(claim)
        return claim

    def _find_overdue(self, lines: list[Line]) -> None:
        skipped, declined = [], []
        for line in lines:
            self._listed[line.identity] += line.quantity
            is_open = self._is_open(line.retailer)
            claim = self._claim_for(line) if is_open else next(iter(self._claims[line.identity]), None)
            if claim and claim.evidence == "declined":
                claim.found = 0
            if not (is_open and claim):
                skipped.append(line)
            elif claim.evidence == "declined":
                declined.append(line)
            else:
                claim.found = (claim.found or 0) + line.quantity
                self.overdue.append(line)
        if skipped:
            orders, units = len({line.key for line in skipped}), sum(line.quantity for line in skipped)
            self.notices.append(f"Skipped {count(orders, 'order')} for closed periods ({count(units, 'unit')}).")
        if declined:
            self.notices.append(
                f"Still open in the file, but declined in a closed period and so not owed: {_named(declined)}. "
                "Give a line a new date to have it planned."
            )

    def _find_redated(self, matches: Sequence[Match]) -> None:
        """Looks for backorders among the units that the case's open lines do not account for."""
        spare = {new: new.quantity for _, new in matches if new}
        # A factory without its order book cannot tell a backorder from a later delivery of the same line.
        if not (book_known := any(old for old, _ in matches)) and self.update.origin.clean:
            return
        last_open: dict[Identity, int] = {}
        for old, new in matches:
            if old and new:
                spare[new] -= old.quantity
                last_open[new.identity] = max(old.period, last_open.get(new.identity, 0))
        for line in sorted((line for line, units in spare.items() if units > 0), key=lambda line: line.period):
            known = [each for each in self._claims.get(line.identity, ()) if each.evidence != "declined"]
            if line.reference and known:
                # A line that has grown, or a call-off after all the others, is a backorder only as far as one is owed.
                among_the_old = line.period < last_open.get(line.identity, line.period + 1)
                by_itself = book_known and spare[line] == line.quantity and among_the_old
                self._take_back(line, spare[line], known, by_itself=by_itself)
        self._find_by_size(matches)

    def _take(self, line: Line, units: int, claim: Claim, owed: int) -> None:
        self._taken[line.key][line.reference] += units
        self._redated[claim.name] = None
        self._listed[line.identity] += units
        claim.found = (claim.found or 0) + owed

    def _take_back(self, line: Line, spare: int, known: list[Claim], *, by_itself: bool) -> None:
        latest, is_open = known[-1], self._is_open(line.retailer)
        whole = by_itself and spare >= latest.ordered and not self._listed[line.identity]
        if whole and not any(each.owed for each in known) and (is_open or latest.evidence != "known"):
            self._put_off.append(line)  # None of it went out after all, and the retailer now wants it later.
            self._restock([(latest, latest.delivered)])
            self._claims[line.identity].remove(latest)
            latest.recorded = False
        elif whole and not self.update.origin.open_quantities:  # It gives what was ordered, and not what is left.
            self._take(line, latest.ordered, latest, latest.owed)
        else:
            room = sum(each.ordered for each in known) - self._listed[line.identity] if by_itself else spare
            for claim in sorted(known, key=lambda each: (not each.owed, -each.due)):
                most = (claim.ordered if by_itself else claim.owed) - (claim.found or 0)
                if (units := min(spare, room, most)) > 0:
                    self._take(line, units, claim, units)
                    spare, room = spare - units, room - units

    def _unnamed(self, line: Line) -> list[Claim]:
        """What its retailer is owed of its product under no reference, and the file has not yet shown."""
        return [each for each in self._claims.get((*line.identity[:2], ""), ()) if each.found is None]

    def _find_by_size(self, matches: Sequence[Match]) -> None:
        """Such units can be known only as an order that has grown by their very number."""
        if all(claim.reference for claim in self.claims):
            return
        pairs = [(old, new) for old, new in matches if new and self._unnamed(new) and self._is_open(new.retailer)]
        growth: Counter[OrderKey] = Counter()
        for line in {new for _, new in pairs}:
            growth[line.key] += line.quantity - self._taken.get(line.key, Counter())[line.reference]
        for old, key in {(old, new.key) for old, new in pairs if old}:
            growth[key] -= old.quantity
        for line in dict.fromkeys(new for old, new in pairs if not (old and old.reference and new.reference)):
            size = line.quantity if line.reference else growth[line.key]
            if claim := next((each for each in self._unnamed(line) if each.owed == size <= growth[line.key]), None):
                claim.reference = line.reference
                growth[line.key] -= size
                self._take(line, size, claim, size)

    def _restock(self, changes: Sequence[tuple[Claim, int]]) -> None:
        """By the units more that each line has not got, where the stock rests on the plan's word alone.

        Fewer units on a line may have been cancelled, so they leave the stock only in place of the retailer's others.
        """
        instead: Counter[tuple[str, str]] = Counter()
        for claim, units in sorted(changes, key=lambda change: change[1]):
            pair = claim.line.identity[:2]
            if claim.evidence == "inferred":
                self._restocked[claim.product, claim.due] += units
            elif claim.evidence == "assumed":
                self._restocked[claim.product, claim.due] += max(0, units - instead[pair])
                instead[pair] = max(0, instead[pair] - units)
            claim.delivered, claim.evidence = claim.delivered - units, "known"

    def _settle(self) -> None:
        more, less, changes = [], [], []
        for claim in self.claims:
            if claim.evidence == "declined" or (claim.found is None and not self._has_ended(claim)):
                continue
            if claim.found == claim.ordered and claim.owed and not self.update.origin.open_quantities:
                claim.found = claim.owed  # The file gives what was ordered, with the part that has been delivered.
            was, claim.owed = claim.owed, claim.found or 0
            undelivered = claim.owed - was
            if undelivered > 0:  # Units that the plan never meant to deliver have not left the store either.
                undelivered = max(0, min(claim.delivered, claim.owed - max(was, claim.ordered - claim.delivered)))
                more.append(f"{claim.owed:,} on {claim.name}" + (f" in place of {was:,}" if was else ""))
            elif undelivered < 0:
                less.append(f"{claim.owed:,} of {was:,} on {claim.name}")
            changes.append((claim, undelivered))
        self._restock(changes)
        for found, words in (
            (listing(self._redated), "Backorders under a new date are what was owed, and no new orders"),
            (listing(more), "The file has units of closed periods still open, so they are owed"),
            (_named(self._put_off), "Not delivered after all, and confirmed for the new date"),
        ):
            self.notices += [f"{words}: {found}."] if found else []
        if less:
            self.warnings.append(f"Fewer units are open than were owed. Still owed: {listing(less)}.")

    def orders_left(self) -> list[Order]:
        """The update's orders without the backorders in them."""
        left = (each.without(self._taken[each.key]) if each.key in self._taken else each for each in self.update.orders)
        return list(filter(None, left))

    def pins(self) -> dict[OrderKey, Pin]:
        """An order that was accepted and then put off stays accepted."""
        return {line.key: "accept" for line in self._put_off}

    def products_owed(self) -> list[str]:
        return list(dict.fromkeys(claim.product for claim in self.claims if claim.owed))

    def settled_in(self, problem: Problem) -> Problem:
        """The case with what it now owes, and with the units that never left back in its store."""
        factory = problem.factory
        for name in self.products_owed():  # One that has no orders left must stay in the plan.
            factory = factory if name in problem.products else factory.with_product(name)
        problem = problem.with_factory(factory)
        owed, closed = [], []
        for claim in self.claims:
            row = problem.owed_data(claim.line.key) | {"reference": claim.reference or None}
            if claim.owed:
                owed.append(row | {"quantity": claim.owed})
            if claim.recorded and (claim.owed or claim.found is not None or not self._speaks_for(claim.retailer)):
                delivered = min(claim.delivered, claim.ordered)
                closed.append(row | {"quantity": claim.ordered, "delivered": delivered, "evidence": claim.evidence})
        return problem.with_factory(self._with_units_back(problem).changed(owed=owed, closed_lines=closed))

    def _with_units_back(self, problem: Problem) -> Factory:
        """Nor do those units come back as returns, until they are delivered."""
        figures, corrected = {}, []
        for name in dict.fromkeys(name for name, _ in self._restocked if name in problem.products):
            product, back = problem.products[name], {t: n for (own, t), n in self._restocked.items() if own == name}
            returns = [product.opening_stock["returned"], *product.expected]
            for period, units in back.items():
                if (index := max(0, period + product.lifespan - 1)) < len(returns):
                    returns[index] = max(0, returns[index] - int(product.return_rate * units))
            was = product.opening_stock["product"]
            stocks = {"product": (now := max(0, was + sum(back.values()))), "returned": returns[0]}
            figures[name] = {"opening_stock": stocks, "returns": {"expected": returns[1:]}}
            if now != was:
                corrected.append(f"{problem.of('the stock', name)} from {number(was)} to {number(now)}")
        if corrected:
            self.notices.append(f"With no count given, what was really delivered takes {listing(corrected)}.")
        return problem.factory_with(figures)


def _named(lines: Iterable[Line]) -> str:
    return listing(f"{line.reference} ({line.retailer}, {count(line.quantity, 'unit')})" for line in lines)
