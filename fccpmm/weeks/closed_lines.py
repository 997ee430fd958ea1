"""What the case knows of each order line in a closed period: what was ordered, delivered, and is owed."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from fccpmm.core.case_state import ClosedLine, Evidence, Owed
from fccpmm.core.factory import Factory
from fccpmm.core.orders import OrderKey, last_units
from fccpmm.core.problem import Problem
from fccpmm.weeks.matching import Identity, Line, lines_in
from fccpmm.weeks.outcome import Outcome


@dataclass(eq=False)
class Claim:
    """What the case knows of a line in a closed period, in units."""

    retailer: str
    product: str
    due: int
    reference: str
    ordered: int = 0
    delivered: int = 0
    owed: int = 0
    evidence: Evidence = "known"
    recorded: bool = False  # among the closed lines, and not only among what is owed
    found: int | None = None  # what the file holds of it, if it is there

    @property
    def line(self) -> Line:
        return Line(self.retailer, self.product, self.due, self.reference, self.owed or self.ordered)

    @property
    def name(self) -> str:
        return f"{self.reference} ({self.retailer})" if self.reference else self.retailer


def claims_of(factory: Factory, key_of: Callable[[Owed | ClosedLine], OrderKey]) -> list[Claim]:
    """The factory's closed lines and owed units, put together, the oldest first."""
    claims: dict[tuple[Identity, int], Claim] = {}

    def claim(key: OrderKey, reference: str) -> Claim:
        new = Claim(key.retailer, key.product, key.period, reference)
        return claims.setdefault((new.line.identity, key.period), new)

    for row in factory.closed_lines:
        each = claim(key_of(row), row.reference)
        each.ordered, each.delivered = each.ordered + row.quantity, each.delivered + row.delivered
        each.evidence, each.recorded = row.evidence, True
    for owed in factory.owed:
        each = claim(key_of(owed), owed.reference or "")
        each.owed += owed.quantity
        each.ordered = max(each.ordered, each.owed)
    return sorted(claims.values(), key=lambda each: each.due)


def _newly_closed(outcome: Outcome) -> list[Claim]:
    """As their periods began: with nothing delivered, and all that was accepted still to come."""
    claims, decisions = [], outcome.plan.by_key
    for order in (order for order in outcome.problem.book.firm.orders if order.period <= outcome.last):
        lines = {line.reference: line.quantity for line in lines_in([order])}
        decision = decisions[order.key]
        # The first lines are served first, so a supply below the order leaves out the last, and one above adds to them.
        promised = Counter(lines)
        promised.subtract(last_units(lines, max(0, sum(lines.values()) - decision.supply)))
        promised[next(reversed(lines))] += max(0, decision.supply - sum(lines.values()))
        for reference, units in lines.items():
            claim = Claim(order.retailer, order.product, order.period, reference, units, owed=promised[reference])
            claim.evidence, claim.recorded = "known" if decision.accepted else "declined", bool(reference)
            claims.append(claim)
    return claims


def claims_after(outcome: Outcome, latest: Problem, renames: Mapping[str, str]) -> list[Claim]:
    """Those of earlier closes as `latest` has them and those of this one, in the numbering after it."""
    evidence, counts = outcome.evidence(), outcome.reported.counts
    sent: Counter[OrderKey] = Counter()
    for parts in outcome.sent.values():
        sent.update({key._replace(retailer=renames.get(key.retailer, key.retailer)): n for key, n in parts.items()})
    claims = [*claims_of(latest.factory, latest.key_of), *_newly_closed(outcome)]
    for claim in claims:
        planned, claim.retailer = claim.line.key, renames.get(claim.retailer, claim.retailer)
        units = min(claim.owed, sent[claim.line.key])
        sent[claim.line.key] -= units
        if claim.owed:
            claim.evidence = evidence.get(planned, claim.evidence)
        if ("product", claim.product) in counts and claim.evidence != "declined":
            claim.evidence = "known"
        claim.owed, claim.delivered, claim.due = claim.owed - units, claim.delivered + units, claim.due - outcome.last
    return [claim for claim in claims if claim.owed or claim.recorded]
