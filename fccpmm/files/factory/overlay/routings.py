"""The hours that each product takes on each machine, by the routing in force."""

from collections import defaultdict
from collections.abc import Callable, Container, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from fccpmm.core.orders import name_key
from fccpmm.core.text import count
from fccpmm.files.factory.exported.lines import Export, Line
from fccpmm.files.factory.exported.measures import hours, time_unit_in
from fccpmm.files.factory.exported.units import hours_in
from fccpmm.files.factory.overlay.catalogue import Item, join_key
from fccpmm.files.factory.overlay.draft import Draft
from fccpmm.files.factory.overlay.operations import Operations
from fccpmm.files.factory.overlay.owners import owners_of
from fccpmm.files.factory.overlay.versions import InForce, Version, continued, split

ZERO = Fraction(0)


class Times(NamedTuple):
    run: Fraction = ZERO  # for each unit
    setup: Fraction = ZERO


def _times(line: Line) -> Times:
    export = line.export
    if rate := line.figure("rate"):
        run = (hours_in(time_unit_in(export.header("rate"))) or 1) / rate
    else:
        run = (hours(line, "run", "run_unit") or ZERO) / (line.figure("batch") or 1)
    shares_a_unit = not export.has("setup_unit") and not export.says("run_unit", "run|machine|format")
    key = "setup" if export.has("setup") or not export.says("run", "unit|piece|run") else "fixed"
    own_unit = time_unit_in(export.header(key))
    return Times(run, hours(line, key, "run_unit" if shares_a_unit and not own_unit else "setup_unit") or ZERO)


def _versions(draft: Draft, export: Export, operations: Operations) -> Iterator[tuple[Item, Version]]:
    key = next(key for key in ("item", "routing", "operation") if export.has(key))
    runs = continued(export, key) if key != "operation" else None
    export.leave_out(lambda line: not line.text(key), "no item")
    texts = export.texts(key)
    if key == "item":
        owners = {text: list(item.rivals or [item]) for text, item in draft.catalogue.in_column(export, key).items()}
    elif key == "routing":
        owners = owners_of(draft, "bill" if export.says(key, "bom") else "routing", texts)
    else:
        owners = {operations.top(text): [item] for text in texts if (item := operations.item_of(text))}
    pairs = [(line, operations.top(line.text(key)) if key == "operation" else line.text(key)) for line in export.lines]
    unknown = (text for _, text in pairs if not owners.get(text))
    draft.log.name_all(export.name, unknown, "these are in no bill, order or item table, so they are left out")
    spelling = {name_key(text): text for _, text in pairs if owners.get(text)}
    known = [(line, spelling[name_key(text)]) for line, text in pairs if owners.get(text)]
    for text, versions in split(export, known, "operation" if export.has("operation") else "machine", runs).items():
        yield from ((item, each) for item in owners[text] for each in versions)


def routed_times(
    draft: Draft, operations: Operations, key_of: Callable[[str], str], machines: Sequence[str], known: Container[str]
) -> dict[str, dict[str, Times]]:
    """By product and machine. A routing that names no machine is for the only one, or its operations are machines."""
    tables, versions = draft.of_kind("routings"), defaultdict[Item, list[Version]](list)
    linked = any(each.has("machine", "operation") and not each.match.has_any("run", "rate") for each in tables)
    for export in tables:
        with draft.log.gathering():
            if not export.has("machine"):
                if linked and operations.lines:
                    continue
                if not (machines or export.answer("machine")) and export.has("owner"):
                    export.tell("it names no machine, so its times are not used.")
                    continue
                _name_machines(export, machines, known)
            if not (linked and operations.lines):
                export.require("the time for a unit", "run", "rate", "setup")
                export.require("the item", "item", "routing")
            for item, version in _versions(draft, export, operations):
                versions[item].append(version)
    in_force = InForce(
        draft,
        "routing",
        lambda each: tuple(tuple(map(line.text, ("machine", "run", "rate", "setup"))) for line in each.lines),
    )
    times: dict[str, dict[str, Times]] = {}
    nowhere, used = defaultdict(list), []
    for item in (item for item in draft.products if item in versions):
        for line in chosen.lines if (chosen := in_force.of(item, versions[item])) else ():
            timed = (
                line
                if line.export.match.has_any("run", "rate", "setup")
                else operations.lines.get(name_key(line.text("operation")), line)
            )
            if not line.text("machine"):
                nowhere[line.export.name].append(line.row)
                continue
            own, key, more = times.setdefault(item.name, {}), key_of(line.text("machine")), _times(timed)
            used.append(timed)
            own[key] = Times(*(was + now for was, now in zip(own.get(key, Times()), more, strict=True)))
    in_force.finish()
    for export in (each for each in tables if each.match.has_any("run", "rate")):
        export.tell_of_empty(used, "run", "rate")
    for place, rows in nowhere.items():
        draft.log.skip(place, rows, "on no machine")
    if unneeded := versions.keys() - draft.products.keys():
        draft.log.notices.append(f"The routings: left out {count(len(unneeded), 'item')} that the plan does not make.")
    return times


def _name_machines(export: Export, machines: Sequence[str], known: Container[str]) -> None:
    by_operation = any(join_key(text) in known for text in export.texts("operation"))
    if not by_operation and len(machines) != 1 and not export.has("operation"):
        export.require("the machine", "machine")
    only = machines[0] if len(machines) == 1 and not by_operation else ""
    export.tell(
        f"it names no machine, so all its times are on {only}." if only else "each operation is read as a machine."
    )
    for line in export.lines:
        line.cells["machine"] = only or line.text("operation")
