"""Rows with no retailer, period or product: which take it from another row, and what becomes of the rest."""

from fccpmm.calendar.dates import without_time
from fccpmm.core.orders import name_key
from fccpmm.core.text import count, quoted
from fccpmm.files.orders.options import KEY_ROLES, ReadOptions
from fccpmm.files.orders.rows.body import Body
from fccpmm.files.orders.rows.value_choices import retailer_choices
from fccpmm.files.tables.log import row_list
from fccpmm.files.tables.questions import Choice, choice
from fccpmm.files.tables.totals import is_total, mentions_total

SKIP, ABOVE = "skip", "above"


def fill_from_other_rows(body: Body) -> None:
    blanks = {role: [row for row in body.rows if not texts[row]] for role, texts in body.keys.items()}
    if body.table.typed or not any(blanks.values()):
        return
    document = None if body.layout.across else body.sample.document_column(body.spare)
    for role in body.keys:
        _fill_merged(body, role)
    if not body.layout.across and not body.layout.clean:
        body.heads = _heads(body, document)
    for role, texts in body.keys.items():
        for row, head in body.heads.items() if role != "product" else ():
            texts[row] = texts[row] or texts[head]
        if _is_grouped(body, role, [row for row in blanks[role] if row not in body.heads], document):
            _fill_down(body, texts)
        if filled := [row for row in blanks[role] if texts[row]]:
            source = "its order's first row" if filled[0] in body.heads else "the row above"
            body.log.notices.append(f"{body.table.name}: the {role} in {row_list(filled)} is taken from {source}.")


def _fill_merged(body: Body, role: str) -> None:
    texts = body.keys[role]
    for (top, left), (bottom, _) in body.table.merged:
        if left == body.layout.columns[role] and body.layout.header_rows[-1] < top < len(texts):
            for row in range(top + 1, min(bottom + 1, len(texts))):
                texts[row] = texts[row] or texts[top]


def _heads(body: Body, document: int | None) -> dict[int, int]:
    """A row continues an order if it leaves out the retailer, and has that order's number or, below it, none."""
    if document is None and not body.keys.keys() >= {"retailer", "period", "product"}:
        return {}
    marks = body.texts(document) if document is not None else body.keys["period"]
    owners = body.keys.get("retailer") or body.keys["period"]
    firsts: dict[str, int] = {}
    heads, head = {}, None
    for row in body.sample.body:
        if marks[row] or owners[row]:
            head = firsts.setdefault(marks[row], row) if marks[row] and document is not None else row
            if owners[row]:
                firsts[marks[row]] = head = row
        if head is not None and head != row and not mentions_total(owners[head]):
            heads[row] = head
    # Without order numbers, a head with no retailer of its own is just a row in a group.
    return {row: heads[row] for row in body.rows if row in heads and (document is not None or owners[heads[row]])}


def _is_grouped(body: Body, role: str, blanks: list[int], document: int | None) -> bool:
    """Whether a column names each group only once, as a pivot table does."""
    layout, texts = body.layout, body.keys[role]
    named = [text for text in texts[layout.header_rows[-1] + 1 :] if text and not is_total(text)] if blanks else []
    # One blank is more likely a slip than a pattern, and in a grid a row without a name is no retailer's second row.
    enough = len(blanks) >= (max(2, len(named) // 2) if role == "period" else 2)
    own_rows = layout.across and role in ("retailer", "period") and not {"part", "product"} & layout.columns.keys()
    if not enough or own_rows or len(set(named)) < len(named):
        return False
    column = layout.columns[role]
    if document is not None and role != "year" and (document < column or len(blanks) <= len(named)):
        return False  # each of these rows is another order
    if role != "period" or "retailer" not in body.keys:
        return True
    retailers = body.keys["retailer"]
    inner = layout.columns["retailer"] < column and any(retailers[row] != retailers[row - 1] for row in blanks)
    return not inner and not any(map(body.sample.days, body.spare))


def _fill_down(body: Body, texts: list[str]) -> None:
    for row in body.sample.body[1:]:
        if not texts[row] and not mentions_total(texts[row - 1]):
            texts[row] = texts[row - 1]


def settle_empty_cells(body: Body, options: ReadOptions) -> None:
    """The clean form's empty cells, and a grid's, are left to be reported as faults."""
    for role in KEY_ROLES:
        texts, answer = body.keys.get(role, []), options.empty.get(role)
        rows = body.rows_with(texts, ("",)) if texts else []
        if not rows or not (answer or _needs_asking(body, role, options)):
            continue
        if answer == SKIP or not (answer or any(body.row_units[row] for row in rows)):
            body.leave_out(rows, f"with no {role}")
        elif answer:
            _fill(body, role, rows, answer)
        else:
            words = f"the {role} is empty in {count(len(rows), 'row')}, with {count(body.units(rows), 'unit')}."
            place = f"{body.table.name}, {row_list(rows)}, column {body.header(role)}"
            body.log.ask(
                place, f"{words} What should become of those units?", *_choices(body, role), column=body.header(role)
            )
            body.drop(rows)


def _needs_asking(body: Body, role: str, options: ReadOptions) -> bool:
    if role == "product":
        return not options.pools_products and len(set(map(name_key, body.values(body.keys[role]))) - {""}) > 1
    return not (body.layout.clean or body.layout.across)


def _fill(body: Body, role: str, rows: list[int], answer: str) -> None:
    texts = body.keys[role]
    column = next((at for at in body.spare if name_key(body.layout.headers[at]) == name_key(answer)), None)
    if answer == ABOVE:
        _fill_down(body, texts)
        given = "that of the row above"
    else:
        others = [answer] * len(texts) if column is None else body.texts(column)
        for row in rows:
            texts[row] = without_time(others[row]) if role == "period" else others[row]
        given = quoted(answer) if column is None else f"that in {quoted(answer)}"
    subject = f"{count(len(rows), 'row')} with no {role} ({count(body.units(rows), 'unit')})"
    body.log.decide(body.table.name, f"for {subject}, it is {given}.")


def _choices(body: Body, role: str) -> list[Choice]:
    choices = [choice("leave out", "empty", SKIP, role)]
    if role == "period":
        dates = (body.layout.headers[at] for at in body.spare if body.sample.days(at))
        choices += [choice(f"use the date in {quoted(header)}", "empty", header, role) for header in dates]
    else:
        choices.append(choice(f"count as one {role}, 'Unnamed'", "empty", "Unnamed", role))
    if body.keys[role][body.rows[0]]:
        choices.append(choice("take it from the row above", "empty", ABOVE, role))
    return choices + (retailer_choices(body) if role == "retailer" else [])
