"""Which order line of one book is which line of the next: by reference and product first, and else by its place."""

from collections import Counter, defaultdict, deque
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import Literal, NamedTuple

from fccpmm.core.orders import Order, OrderKey, name_key
from fccpmm.core.problem import Problem
from fccpmm.core.references import reference_key
from fccpmm.weeks.alignment import periods_between

LONGEST_COUNTER = 3  # digits. A reference such as 7 is more likely a retailer's own count than an order number.
Identity = tuple[str, str, str]


class Line(NamedTuple):
    """An order line. Under the empty reference stand all of an order's units that have none."""

    retailer: str
    product: str
    period: int
    reference: str
    quantity: int

    @property
    def key(self) -> OrderKey:
        return OrderKey(self.retailer, self.period, self.product)

    @property
    def identity(self) -> Identity:
        """What the parts of a line with several deliveries share."""
        return name_key(self.retailer), name_key(self.product), reference_key(self.reference)


class Match(NamedTuple):
    """A line that was split is the `old` of several matches, and one that others were joined to is their `new`."""

    old: Line | None
    new: Line | None

    @property
    def kind(self) -> Literal["new", "cancelled", "moved", "changed", "same"]:
        if not (self.old and self.new):
            return "new" if self.new else "cancelled"
        if self.old.period != self.new.period:
            return "moved"
        return "same" if self.old.quantity == self.new.quantity else "changed"


def lines_in(orders: Iterable[Order]) -> list[Line]:
    """Credits and forecasts are left out: they are nothing to deliver or to confirm."""
    return [
        Line(order.retailer, order.product, order.period, reference, quantity)
        for order in orders
        for reference, quantity in order.units_by_reference.items()
        if quantity > 0 and not order.forecast
    ]


def shared_references(*books: Iterable[Line]) -> set[str]:
    """Those that do not tell whose a line is, since retailers number their own orders."""
    shared: set[str] = set()
    for lines in books:
        owners = Counter(reference for _, reference in {line.identity[::2] for line in lines})
        shared |= {each for each, n in owners.items() if n > 1 or (each.isdigit() and len(each) <= LONGEST_COUNTER)}
    return shared | {""}


class _Pairing:
    def __init__(self, before: Sequence[Line], after: Sequence[Line]) -> None:
        self.old, self.new = (sorted(lines, key=lambda line: line.period) for lines in (before, after))
        self.pairs: list[tuple[Line, Line]] = []

    def by(self, mark: Callable[[Line], Hashable]) -> None:
        """Pairs the lines still unpaired whose marks agree, the earliest first. A line marked None sits out."""
        waiting: dict[Hashable, deque[Line]] = defaultdict(deque)
        for line in self.old:
            waiting[mark(line)].append(line)
        pairs = [(same.popleft(), line) for line in self.new if (key := mark(line)) and (same := waiting.get(key))]
        self._take(pairs)

    def split_and_joined(self) -> None:
        """Units that a line has lost or gained belong to its other deliveries."""
        shrunk = {new.identity: old for old, new in self.pairs if old.reference and new.quantity < old.quantity}
        grown = {old.identity: new for old, new in self.pairs if old.reference and new.quantity > old.quantity}
        self._take([(shrunk[line.identity], line) for line in self.new if line.identity in shrunk])
        self._take([(line, grown[line.identity]) for line in self.old if line.identity in grown])

    def by_place(self) -> None:
        """Where one side has no references, its order stands for all the lines in the same place."""

        def place(line: Line) -> Hashable:
            return line.identity[:2], line.period

        old, new = ({place(line): line for line in lines if not line.reference} for lines in (self.old, self.new))
        pairs = [(old[place(line)], line) for line in self.new if place(line) in old]
        self._take(pairs + [(line, new[place(line)]) for line in self.old if place(line) in new])

    def _take(self, pairs: list[tuple[Line, Line]]) -> None:
        self.pairs += pairs
        old, new = {old for old, _ in pairs}, {new for _, new in pairs}
        self.old, self.new = [each for each in self.old if each not in old], [e for e in self.new if e not in new]


def match_lines(before: Sequence[Line], after: Sequence[Line], renames: Mapping[str, str] = {}) -> list[Match]:
    """Every line of both books, which must be on one calendar and name their products alike."""
    if renames:
        names = {name_key(old): new for old, new in renames.items()}
        was = {line._replace(retailer=names.get(name_key(line.retailer), line.retailer)): line for line in before}
        return [Match(old and was[old], new) for old, new in match_lines(list(was), after)]
    pairing = _Pairing(before, after)

    def elsewhere(line: Line) -> Hashable:
        """For a line that another retailer has now."""
        _, product, reference = line.identity
        if reference in shared:
            return reference and (product, reference, line.period, line.quantity)
        return product, reference

    pairing.by(lambda line: line)  # Most lines are as they were, and this finds them quickly.
    pairing.by(lambda line: (line.identity, line.period, line.quantity))
    pairing.by(lambda line: line.reference and (line.identity, line.quantity))
    pairing.by(lambda line: (line.identity, line.period))
    pairing.by(lambda line: line.reference and line.identity)
    pairing.split_and_joined()
    shared = shared_references(before, after) if pairing.old and pairing.new else set()
    pairing.by(elsewhere)
    pairing.by_place()
    unpaired = [*(Match(line, None) for line in pairing.old), *(Match(None, line) for line in pairing.new)]
    return [*(Match(*pair) for pair in pairing.pairs), *unpaired]


def lines_as_in(after: Problem, before: Problem) -> dict[Line, OrderKey]:
    """The lines of `before` in the periods and product names of `after`, each with the order that it was in."""
    ahead, alone = periods_between(before, after), len(before.products) == len(after.products) == 1
    only = next(iter(after.products)) if alone and "" in (*before.products, *after.products) else None
    return {
        line._replace(period=line.period + ahead, product=line.product if only is None else only): line.key
        for line in lines_in(before.book.orders)
    }


def line_changes(before: Problem, after: Problem) -> list[Match]:
    """Each order line of two cases with what became of it, all in the numbering of `after`, less closed periods."""
    return match_lines([line for line in lines_as_in(after, before) if line.period >= 1], lines_in(after.book.orders))


def predecessors(before: Problem, after: Problem) -> dict[OrderKey, list[OrderKey]]:
    """For the orders of `after` that go on from any: the orders of `before`, in its numbering, with their lines."""
    was, found = lines_as_in(after, before), dict[OrderKey, dict[OrderKey, None]]()
    for old, new in match_lines([line for line in was if line.period >= 1], lines_in(after.book.orders)):
        if old and new:
            found.setdefault(new.key, {})[was[old]] = None
    return {key: list(keys) for key, keys in found.items()}
