"""Machines, and the time that each product takes on them. A new machine counts in hours."""

from collections import Counter, defaultdict
from fractions import Fraction
from itertools import accumulate
from math import ceil, log

from fccpmm.core.bills import explosion
from fccpmm.core.schema import exact
from fccpmm.core.starter import MACHINE
from fccpmm.core.text import number, plain
from fccpmm.files.factory.exported.answers import answer
from fccpmm.files.factory.exported.units import hours_in
from fccpmm.files.factory.overlay.capacity import hours_by_period
from fccpmm.files.factory.overlay.catalogue import join_key
from fccpmm.files.factory.overlay.draft import Draft, Entry
from fccpmm.files.factory.overlay.operations import Operations
from fccpmm.files.factory.overlay.routings import Times, routed_times

Hours = Fraction | list[Fraction]
_UNITS = {unit: hours_in(unit) or Fraction(1) for unit in ("hours", "minutes", "seconds")}
SPARE = Fraction(5, 4)  # of the steady load, for orders that turn out high


class Machines:
    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self.entries: dict[str, Entry] = {join_key(each["name"]): each for each in draft.data["machines"]}
        self.made_up = {
            key
            for key, each in self.entries.items()
            if each["capacity"] in draft.data["placeholders"].get("capacity", {}).values()
        }
        self.spelling = {key: each["name"] for key, each in self.entries.items()}
        self.hours: dict[str, Hours] = {}
        self._other_names: dict[str, str] = {}
        for export in draft.of_kind("machines"):
            with draft.log.gathering():
                export.require("the time that a machine has", "time", "count")
            lines = defaultdict(list)
            for line in export.lines:
                names = list(filter(None, (line.text("machine"), line.text("description"))))
                if names:
                    key = next((key for key in map(join_key, names) if key in self.entries), join_key(names[0]))
                    self.spelling.setdefault(key, names[0])
                    self._other_names |= {join_key(name): key for name in names if join_key(name) not in self.spelling}
                    lines[key].append(line)
            self.hours |= {
                key: time
                for key, own in lines.items()
                if (time := hours_by_period(export, own, draft.timing)) is not None
            }

    def key_of(self, name: str) -> str:
        key = (
            join_key(name) if join_key(name) in self.spelling else self._other_names.get(join_key(name), join_key(name))
        )
        self.spelling.setdefault(key, name)
        return key

    def lay(self, operations: Operations) -> None:
        draft, known = self.draft, [key for key in self.spelling if key != join_key(MACHINE) or key not in self.made_up]
        times = routed_times(
            draft, operations, self.key_of, [self.spelling[key] for key in known], {*known, *self._other_names}
        )
        used = list(dict.fromkeys(key for own in times.values() for key in own))
        self._settle_the_starters(replaced=bool(used) and join_key(MACHINE) not in used)
        for key in dict.fromkeys((*used, *(key for key in self.hours if key in self.entries))):
            self._lay_machine(
                key,
                {name: own.get(key, Times()) for name, own in times.items() if key in own or key in self.entries}
                if key in used
                else {},
            )
        guessed = [self.spelling[key] for key in used if key not in self.hours and key in self.made_up]
        listed = draft.log.name_all
        listed("The routings", guessed, "no table gives the time that these machines have, so it is a placeholder")
        listed(
            "The machines",
            (self.spelling[key] for key in self.hours if key not in self.entries),
            "no product of the plan has a routing on these, so they are left out",
        )
        if used:
            unrouted = (
                item.name
                for item, entry in draft.products.items()
                if not entry["machines"] and item not in draft.materials
            )
            listed("The routings", unrouted, "these have no routing")

    def _settle_the_starters(self, *, replaced: bool) -> None:
        """Its one machine stands for the output of end products, until there are real ones."""
        draft, key = self.draft, join_key(MACHINE)
        if key not in self.made_up:
            return
        if replaced:
            draft.data["machines"].remove(self.entries.pop(key))
            draft.data["placeholders"]["capacity"].pop(MACHINE, None)
        for item, entry in draft.products.items():
            if replaced:
                entry["machines"] = {name: each for name, each in entry["machines"].items() if join_key(name) != key}
            elif item.name not in draft.base.products and item not in draft.ordered.values():
                entry["machines"][self.spelling[key]] = {"processing": 0, "reprocessing": 0}

    def _lay_machine(self, key: str, times: dict[str, Times]) -> None:
        draft, name, given = self.draft, self.spelling[key], self.hours.get(key)
        unit = self._unit(key, given) if key in self.entries and key not in self.made_up else Fraction(1)
        if key not in self.entries:
            self.entries[key] = {"name": name}
            self.made_up.add(key)
            draft.data["machines"].append(self.entries[key])
        entry = self.entries[key]
        for product, own in times.items():
            machines = draft.data["products"][product]["machines"]
            before: Entry = next((machines.pop(each) for each in list(machines) if join_key(each) == key), {})
            figures = {"processing": plain(own.run / unit), "setup": plain(own.setup / unit)}
            if kept := {work: time for work, time in (before | figures).items() if time or entry.get(work)}:
                machines[name] = kept
        if given is not None:
            entry.pop("usual_capacity", None)
            if isinstance(given, list):
                *first, usual = given
                horizon = max(draft.base.periods or 0, draft.book.last_period, len(first), 2)
                entry["usual_capacity"], given = plain(usual / unit), [*first, *[usual] * (horizon - len(first))]
            entry["capacity"] = (
                [plain(each / unit) for each in given] if isinstance(given, list) else plain(given / unit)
            )
            draft.data["placeholders"].get("capacity", {}).pop(name, None)
        elif key in self.made_up:
            draft.make_up(entry, "capacity", name, self._enough(times))

    def _unit(self, key: str, given: Hours | None) -> Fraction:
        """The factory does not say what a machine's time is counted in, but the size of its capacity may."""
        draft, name, capacity = self.draft, self.spelling[key], self.entries[key]["capacity"]
        old = exact(max(capacity) if isinstance(capacity, list) else capacity)
        new = max(given) if isinstance(given, list) else given
        if said := draft.answers.get(f"time.{name}", among=tuple(_UNITS)):
            return _UNITS[said]
        if new and old:
            fitting = [unit for unit, size in _UNITS.items() if abs(log(old * size / new)) < log(7)]
        else:
            fitting = ["hours"] if old <= 24 * draft.timing.days else []
        if not fitting:
            choices = (answer(f"{number(old)} {unit}", f"time.{name}", unit) for unit in _UNITS)
            draft.log.ask("The factory", f"{name} has a capacity of {number(old)}. What is that counted in?", *choices)
            return Fraction(1)
        draft.log.notices.append(f"The factory: the capacity of {name} ({number(old)}) is taken to be in {fitting[0]}.")
        return _UNITS[fitting[0]]

    def _enough(self, times: dict[str, Times]) -> Fraction:
        """The steady hours that keep up with the likely orders, with every setup in every period."""
        draft, bills, load = self.draft, self.draft.bills(), Counter[int]()
        each = {
            name: sum(
                units * times[part].run for part, units in explosion(bills, {item.name: 1}).items() if part in times
            )
            for name, item in draft.ordered.items()
        }
        for order in draft.book.orders:
            load[order.period] += order.demand.likely * each.get(order.product, 0)  # type: ignore[assignment]
        totals = accumulate(load[period] for period in range(1, draft.book.last_period + 1))
        steady = max(Fraction(total) / period for period, total in enumerate(totals, 1))
        return Fraction(max(1, ceil(steady * SPARE + sum(own.setup for own in times.values()))))
