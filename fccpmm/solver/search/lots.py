"""One product's runs, or one material's purchases, for given needs. Periods count from 0."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import accumulate
from math import ceil, inf
from typing import NamedTuple

NOTHING = 1e-9
LONGEST_COVER = 13  # periods with a need that one lot may cover, which keeps the work linear in the horizon


class _Path(NamedTuple):
    """The cheapest lots found for the periods before some period."""

    rank: float  # its cost, less the worth of the units left over
    cost: float
    units: int
    lots: tuple[tuple[int, int], ...]  # periods and units


@dataclass
class LotSizing:
    short: list[float]  # the running total that lots must cover
    cost: Callable[[int, int], float]  # of a lot, by its period and units
    worth: list[float]  # of a unit that need not be made in that period
    holding: float
    room: list[float]  # for stock. Only a least lot may pass it.
    barred: list[bool]  # periods that can have no lot
    least: int
    multiple: int
    usual: list[int]  # lots to try besides those that just cover some periods
    safety_stock: int = 0
    shortfall: float = 0.0  # its cost
    ready: list[float] | None = None  # the running total for which its components are planned already
    inertia: float = 0.0  # the cost of going beyond that, for the square of the units

    def covering(self, units: int) -> int:
        return -(-max(units, self.least) // self.multiple) * self.multiple if units > 0 else 0

    def __post_init__(self) -> None:
        self._needs, self._short_before = self._coverable(), [0.0, *accumulate(self.short)]

    def lots(self) -> list[int]:
        """By Wagner and Whitin's recursion. Lot rules leave units over, so it is no longer exact."""
        horizon = len(self.short)
        paths = [_Path(0, 0, 0, ())] + [_Path(inf, inf, 0, ())] * horizon
        for t in range(horizon):
            self._extend(paths, t)
        lots = [0] * horizon
        for t, units in paths[-1].lots:
            lots[t] = units
        return lots

    def _coverable(self) -> list[int]:
        """What the lots up to each period must add up to, which is more where the next periods can have none."""
        needs = [ceil(total - NOTHING) for total in accumulate(self.short, max)]
        for t in reversed(range(len(needs) - 1)):
            needs[t] = needs[t + 1] if self.barred[t + 1] else needs[t]
        first = self.barred.index(False) if False in self.barred else len(needs)
        return [0] * first + needs[first:]

    def _extend(self, paths: list[_Path], t: int) -> None:
        """The path up to `t`, by each lot that `t` could have."""
        (_, cost, had, lots), needs, short, horizon = paths[t], self._needs, self.short, len(self.short)
        reserve, fits, tried = self.safety_stock, inf, 0
        for last in range(t, horizon):
            fits = min(fits, self.room[last] + short[last] - had)
            least = 0 if self.barred[t] else self.covering(needs[last] - had)
            tried += last > t and needs[last] > needs[last - 1]
            if last > t and (least > fits or tried >= LONGEST_COVER or (self.barred[t] and needs[last] > had)):
                return
            sizes = {least}
            if not self.barred[t]:
                others = self.covering(needs[last] + reserve - had) if reserve else 0, self.usual[t]
                sizes.update(units for units in others if least < units <= fits)
            for units in sizes:
                held = (had + units) * (last + 1 - t) - self._short_before[last + 1] + self._short_before[t]
                total = cost + self.holding * held + (self.cost(t, units) if units else 0)
                if self.ready and units and had + units > self.ready[t]:
                    total += self.inertia * (had + units - self.ready[t]) ** 2
                if reserve:
                    top = had + units - reserve
                    total += self.shortfall * sum(each - top for each in short[t : last + 1] if each > top)
                over = min(had + units, needs[-1]) - needs[last]
                rank = total - over * self.worth[last + 1] if over else total
                if rank <= paths[last + 1].rank:
                    paths[last + 1] = _Path(rank, total, had + units, (*lots, (t, units)) if units else lots)

    def loaded_backwards(self, lots: list[int], fitting: list[int]) -> list[int]:
        """With the units that do not fit their period moved to earlier ones, as far as that costs less."""
        left = [room - made + short for room, made, short in zip(self.room, accumulate(lots), self.short, strict=True)]
        for t in reversed(range(1, len(lots))):
            most = inf
            for earlier in reversed(range(max(0, t - LONGEST_COVER), t)):
                most = min(most, left[earlier])
                if lots[t] <= fitting[t] or most < 1:
                    break
                excess = lots[t] - fitting[t] // self.multiple * self.multiple
                spare = (min(fitting[earlier] - lots[earlier], int(most))) // self.multiple * self.multiple
                sizes = {excess, spare, lots[t], lots[t] - self.covering(1), self.covering(1)}
                moves = [(self._saving(lots, t, earlier, n), n) for n in sizes if 0 < n <= min(most, lots[t])]
                saving, units = max(moves, default=(0, 0))
                if saving > 0 and not self.barred[earlier]:
                    lots[t], lots[earlier] = lots[t] - units, lots[earlier] + units
                    left[earlier:t] = [each - units for each in left[earlier:t]]
                    most -= units
        return lots

    def _saving(self, lots: list[int], t: int, earlier: int, units: int) -> float:
        saving = -self.holding * units * (t - earlier)
        if self.ready:
            beyond = sum(lots[: earlier + 1]) - self.ready[earlier]
            saving -= self.inertia * (max(0, beyond + units) ** 2 - max(0, beyond) ** 2)
        for period, after in ((t, lots[t] - units), (earlier, lots[earlier] + units)):
            if 0 < after < self.least:
                return -inf
            saving += (lots[period] and self.cost(period, lots[period])) - (after and self.cost(period, after))
        return saving
