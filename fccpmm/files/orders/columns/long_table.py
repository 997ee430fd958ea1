"""The layout of a table with a row for each order or order line."""

from collections.abc import Mapping

from fccpmm.core.text import listing, quoted
from fccpmm.files.orders.clean_form import CLEAN_HEADERS
from fccpmm.files.orders.columns.candidates import best_columns, part_column
from fccpmm.files.orders.columns.header_roles import PARTS, is_aside, is_unit_price, names_a_retailer, role_of
from fccpmm.files.orders.columns.key_columns import ONE_RETAILER, name_choices, weigh_products, weigh_retailers
from fccpmm.files.orders.columns.layout import Layout, Slot
from fccpmm.files.orders.columns.period_column import weigh_periods
from fccpmm.files.orders.columns.quantity_column import figure_choices, weigh_quantities
from fccpmm.files.orders.columns.references import reference_columns
from fccpmm.files.orders.columns.roles import Roles
from fccpmm.files.orders.columns.topics import topic_of
from fccpmm.files.orders.options import KEY_ROLES, ReadOptions
from fccpmm.files.tables.hidden import hidden_counts
from fccpmm.files.tables.log import question
from fccpmm.files.tables.numbers import NAMELESS, is_quantity
from fccpmm.files.tables.periods import any_when
from fccpmm.files.tables.questions import choice, column_choice


def weigh_values(roles: Roles, options: ReadOptions) -> None:
    """Lets the values overrule the headers, for the roles that the user has not given out."""
    chosen = options.columns
    _settle_hidden_columns(roles, options)
    if "retailer" in roles.found and "retailer" not in chosen:
        weigh_retailers(roles)
    if "product" not in chosen:
        weigh_products(roles, options.product)
    if "period" not in chosen:
        weigh_periods(roles, options)
    if "quantity" in roles.found and not any(map(chosen.get, ("quantity", "likely", "delivered"))):
        weigh_quantities(roles, past=options.past)


def _settle_hidden_columns(roles: Roles, options: ReadOptions) -> None:
    """A hidden column that the sender sees no rival for still counts. One with a rival may have been replaced by it."""
    sample, hidden = roles.sample, roles.sample.table.hidden_columns
    for role in [role for role in (*KEY_ROLES, "quantity") if role in roles.found and role not in options.columns]:
        if (column := roles.best(role)) not in hidden or roles.names[column] == role:
            continue
        rivals = roles.candidates(role)
        if role == "quantity":
            rivals += [at for at in roles.spare() if sample.numbers(at) and not sample.topic(at)]
        if (rival := next((at for at in rivals if at not in hidden), None)) is None:
            roles.decide(f"the {role} is read from a hidden column, {quoted(roles.names[column])}.")
            continue
        stake = f"a hidden column for the {role}, {quoted(roles.names[column])}, beside {quoted(roles.names[rival])}"
        if not hidden_counts(roles.place, stake, options, roles.log, own_form=False):
            roles.found[role] = [each for each in roles.found[role] if each[1] not in hidden] or [(0, rival)]


def ask_for_missing(roles: Roles, missing: list[str], place: str, *, may_be_grid: bool) -> Exception:
    sample, alone = roles.sample, set(PARTS) <= set(missing)
    lacking = [*missing[: -len(PARTS)], "quantity (or low, likely and high)"] if alone else missing
    words = f"there is no column for {listing(lacking)}."
    role = "quantity" if alone and missing[0] != "period" else missing[0]
    if role == "period":
        columns = [at for at in roles.spare() if sample.holds_periods(at) and not sample.has_cents(at)]
        columns = [at for at in columns if sample.days(at)] or columns
        choices, ask = [roles.choice(role, at) for at in columns], "Which says when the goods are due?"
    else:
        choices, ask = figure_choices(roles, role), f"Which holds the {'units' if alone else role + ' quantity'}?"
    if may_be_grid:
        choices.append(choice("each of them, for a product of its own", "grid", "products"))
    offer = f"The columns are {listing(map(quoted, roles.names), 12)}."
    advice = ask if choices else f"Add what is missing, or choose its column (--map {role}=COLUMN)."
    return question(place, f"{words} {offer} {advice}", *choices)


def long_layout(roles: Roles, header_rows: tuple[int, ...], texts: list[str], chosen: Mapping[str, str]) -> Layout:
    table, names = roles.sample.table, roles.names
    columns = best_columns(table, names, roles.found, chosen)
    body = [row for row in table.top if row > header_rows[-1]]
    spare = [column for column in range(len(names)) if column not in columns.values()]
    if "quantity" in columns:
        columns |= part_column(table, body, spare)
        spare = [column for column in spare if column != columns.get("part")]
    elif "delivered" in columns:
        raise question(table.name, "what was delivered can be taken only from a single quantity (--map delivered=).")
    unknown = [column for column in spare if not is_aside(names[column]) and not role_of(names[column])]
    if "retailer" not in columns and "retailer" not in chosen:
        _rule_out_names(roles, body, unknown)
    if (
        "quantity" in columns
        and role_of(roles.name("quantity")) == "likely"
        and not chosen.keys() & {"quantity", "likely"}
    ):
        _rule_out_bounds(roles, body, unknown)
    used = {role: at for role, at in columns.items() if chosen.get(role) != ""}
    references = reference_columns(roles.sample, spare, chosen)
    notices = [f"added together the products in {quoted(names[columns['product']])}."] if used != columns else []
    read = used | references
    renamed = {role: names[at] for role, at in read.items() if names[at].lower() not in (role, f"own_{role}")}
    if renamed:
        notices.append(f"read {listing((f'{quoted(name)} as {role}' for role, name in renamed.items()), 10)}.")
    if ignored := [quoted(names[column]) for column in spare if texts[column] and column not in read.values()]:
        notices.append(f"ignored the column{'s' if len(ignored) > 1 else ''} {listing(ignored)}.")
    return Layout(
        header_rows,
        names,
        columns,
        [Slot(tuple(columns[role] for role in (("quantity",) if "quantity" in columns else PARTS)))],
        clean=all(role in columns and names[columns[role]] == role for role in CLEAN_HEADERS),
        notices=notices,
        price_seen=next((at for at in spare if is_unit_price(names[at]) and roles.sample.numbers(at)), None),
        references=references,
        open_only=roles.open_only or "delivered" in columns,
        bucket=roles.bucket,
    )


def _rule_out_names(roles: Roles, body: list[int], unknown: list[int]) -> None:
    """Before all rows go to the file's name, make sure that no unknown column tells retailers apart."""
    table = roles.sample.table
    for column in unknown:
        header = roles.names[column]
        cells = {table.cell(row, column) for row in body} - NAMELESS
        words = [cell for cell in cells if not is_quantity(cell) and not any_when(str(cell))]
        coded = len(cells) > 1 and names_a_retailer(header) and not roles.sample.has_cents(column)
        if (len(words) > 1 or coded) and topic_of(header) in (None, "harmless"):
            raise question(
                table.name,
                f"there is no column for retailer, though {quoted(header)} might be it. Which names the retailer?",
                *name_choices(roles, "retailer"),
                ONE_RETAILER,
                column=header,
            )


def _rule_out_bounds(roles: Roles, body: list[int], unknown: list[int]) -> None:
    """Before a lone 'likely' makes firm orders, make sure that its low and high are not just misspelt."""
    table, likely = roles.sample.table, roles.name("quantity")
    if figures := [roles.names[at] for at in unknown if body and is_quantity(table.cell(body[0], at))]:
        raise question(
            table.name,
            f"there is no column for low and high, though {listing(map(quoted, figures))} might be.",
            *(column_choice("low", name, f"{quoted(name)} is the low") for name in figures),
            column_choice("quantity", likely, f"{quoted(likely)} is the only quantity"),
        )
