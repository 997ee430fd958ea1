"""Keeps the rows that the user asked for: by a column's values, by product, and hidden or not."""

from collections.abc import Callable, Iterator, Sequence

from fccpmm.core import limits
from fccpmm.core.orders import name_key
from fccpmm.core.text import count, listing, quoted
from fccpmm.files.orders.book.names import product_key
from fccpmm.files.orders.columns.topics import topic_of
from fccpmm.files.orders.options import ReadOptions
from fccpmm.files.orders.rows.body import Body
from fccpmm.files.orders.rows.value_choices import MOST_VALUES, retailer_choices, shown, value_choices
from fccpmm.files.tables.findings import Values
from fccpmm.files.tables.hidden import hidden_counts
from fccpmm.files.tables.log import question, row_list
from fccpmm.files.tables.questions import EVERY_VALUE, Choice, choice, column_choice, combined
from fccpmm.files.tables.table import text_of
from fccpmm.files.tables.totals import figures_in

LARGEST = 20


def keep_only(body: Body, options: ReadOptions) -> None:
    """A column goes by its header or by its role."""
    layout = body.layout
    columns = layout.columns | {name_key(header): at for at, header in enumerate(layout.headers)}
    for name, wanted in options.only.items():
        column = columns.get(name_key(" ".join(name.split())))
        if column is None and name_key(name) == layout.across:
            headings = [text_of(slot.heading) for slot in body.slots]
            _keep_slots(body, _matching(body, name, headings, wanted), f"for other {layout.across}s")
        elif column is None:
            offer = f"The columns are {listing(map(quoted, layout.headers), 12)}."
            raise question(body.table.name, f"there is no column {quoted(name)} to choose rows by (--only). {offer}")
        elif EVERY_VALUE in wanted:
            body.all_kept.add(column)
            offer_values(body, column, body.values(body.texts(column)), ())
        elif not wanted:
            words = f"which values of {quoted(layout.headers[column])} are to be planned?"
            every = choice("all of them", "only", (EVERY_VALUE,), layout.headers[column])
            raise question(body.table.name, words, *value_choices(body, column), every, column=layout.headers[column])
        else:
            texts, header = body.texts(column), layout.headers[column]
            values = body.values(texts)
            kept = _matching(body, header, values, wanted)
            others = [value for value in values if value not in kept]
            offer_values(body, column, values, others)
            by_status = topic_of(header) in ("status", "cancelled", "closed", "open")
            leave_out = body.leave_out_finished if by_status else body.leave_out
            leave_out(body.rows_with(texts, set(others)), f"with {_either(others)} in {quoted(header)}")
            body.settled.add(column)


def offer_values(body: Body, column: int, values: Sequence[str], left_out: Sequence[str]) -> None:
    """Tells the user's selectors what a column holds, and what of it is left out."""
    header, known = body.layout.headers[column], body.log.found.values
    before = known.get(header, Values((), ()))
    every = tuple(dict.fromkeys((*before.every, *values)))[:MOST_VALUES]
    gone = {*before.every} - {*before.kept} | {*left_out}
    body.log.learn(values=known | {header: Values(every, tuple(value for value in every if value not in gone))})


def _either(values: Sequence[str]) -> str:
    return listing(map(shown, values), 4).replace("' and ", "' or ")


def _matching(body: Body, header: str, values: list[str], wanted: Sequence[str]) -> set[str]:
    def key(text: str) -> str:
        return product_key(text).replace(", ", ",").removesuffix(".0")

    keys = {value: key(value) for value in values}
    present = set(keys.values())
    wanted = list(_rejoined(wanted, lambda text: key(text) in present))
    if absent := [value for value in wanted if key(value) not in present]:
        words = f"no row has {_either(absent)} in {quoted(header)}, which holds {listing(map(shown, values), 12)}."
        body.log.decide(body.table.name, words)
    wanted_keys = set(map(key, wanted))
    return {value for value in values if keys[value] in wanted_keys}


def _rejoined(pieces: Sequence[str], exists: Callable[[str], bool]) -> Iterator[str]:
    """The command line splits values at commas, those in 'Smith, J' too."""
    start = 0
    while start < len(pieces):
        ends = range(min(len(pieces), start + 5), start + 1, -1)
        end = next((end for end in ends if exists(",".join(pieces[start:end]))), start + 1)
        yield ",".join(pieces[start:end])
        start = end


def _keep_slots(body: Body, headings: set[str], why: str) -> None:
    others = [slot for slot in body.slots if text_of(slot.heading) not in headings]
    if others:
        before = body.units(body.rows)
        body.slots = [slot for slot in body.slots if text_of(slot.heading) in headings]
        del body.row_units
        what = f"{count(len(others), 'column')} {why}: {listing(quoted(slot.heading) for slot in others)}"
        body.log.leave_out(body.table.name, body.layout.header_rows[:1], what, before - body.units(body.rows))


def keep_product(body: Body, options: ReadOptions) -> None:
    table, log, wanted, across = body.table, body.log, options.product, body.layout.across == "product"
    if options.pools_products or not (across or "product" in body.keys):
        if wanted:
            log.notices.append(f"{table.name}: there is no product column, so every row counts as {quoted(wanted)}.")
        return
    texts = [text_of(slot.heading) for slot in body.slots] if across else body.values(body.keys["product"])
    keys = {text: product_key(text) for text in texts}
    products = sorted({keys[text]: text for text in reversed(keys) if text}.values(), key=name_key)
    log.learn(products=tuple(dict.fromkeys((*log.found.products, *products))))
    if wanted and products:
        others = [text for text in keys if keys[text] != product_key(wanted)]
        if across:
            _keep_slots(body, keys.keys() - others, "for other products")
        else:
            why = f"for other products: {listing(map(quoted, others))}"
            body.leave_out(body.rows_with(body.keys["product"], set(others)), why)


def check_counts(body: Body, options: ReadOptions) -> None:
    """Refuses too many products or retailers before any time is spent on their lines."""
    for role, most in (("product", limits.PRODUCTS), ("retailer", limits.RETAILERS)):
        names = body.values(body.keys[role]) if role in body.keys and options.columns.get(role) != "" else []
        if (number := len(set(map(name_key, names)) - {""})) > most:
            header, values = body.header(role), value_choices(body, body.layout.columns[role])
            largest = [each for each in values if each.answers[0].value != ("",)][: min(LARGEST, most)]
            raise question(
                body.table.name,
                f"more {role}s than the limit of {most:,}: {quoted(header)} has {number:,}. Which are to be planned?",
                *values,
                *(retailer_choices(body) if role == "retailer" else ()),
                Choice(f"the {len(largest)} with most units", combined(largest)),
                column_choice(role, "", f"all of them, added together as one {role}"),
                column=header,
            )


def settle_hidden(body: Body, options: ReadOptions) -> None:
    """Hidden rows, and a grid's hidden columns, matter only if they hold units."""
    table, clean = body.table, body.layout.clean
    if body.layout.across and (slots := [each for each in body.slots if set(each.columns) & set(table.hidden_columns)]):
        figures = figures_in(table, body.rows, [slot.columns[len(slot.columns) // 2] for slot in slots])
        if units := round(sum(map(sum, figures.values()))):
            names = listing(quoted(slot.heading) for slot in slots)
            stake = f"{count(len(slots), 'hidden column')} ({names}), with {count(units, 'unit')}"
            if not hidden_counts(table.name, stake, options, body.log, own_form=clean):
                visible = {text_of(slot.heading) for slot in body.slots if slot not in slots}
                _keep_slots(body, visible, "hidden in the sheet")
    hidden = set(table.hidden_rows)
    if rows := [row for row in body.rows if row in hidden and body.row_units[row]] if hidden else []:
        stake = f"{count(len(rows), 'hidden row')}, with {count(body.units(rows), 'unit')}"
        if not hidden_counts(f"{table.name}, {row_list(rows)}", stake, options, body.log, own_form=clean):
            body.leave_out(rows, "hidden in the sheet")
