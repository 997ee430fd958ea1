"""Columns that say whether a row is an order at all: its status, its type, its unit of measure."""

from fccpmm.core.text import listing, quoted
from fccpmm.files.orders.columns import topics
from fccpmm.files.orders.columns.topics import Standing, Topic, says, standing_of, topic_of, unit_key
from fccpmm.files.orders.rows.body import Body
from fccpmm.files.orders.rows.filters import offer_values
from fccpmm.files.orders.rows.value_choices import shown, value_choices
from fccpmm.files.tables.log import ReadingError, asking, question
from fccpmm.files.tables.questions import EVERY_VALUE, Answer, Choice, Question, choice
from fccpmm.files.tables.sample import determines

MOST_KINDS = 50


def settle_statuses_and_units(body: Body, *, past: bool) -> None:
    """In the past, closed lines count as open ones do."""
    if body.layout.clean:  # A plan's own CSV lists the declined orders too.
        body.settled |= {column for column in body.spare if body.layout.headers[column] == "decision"}
        body.settled |= set(body.layout.references.values())
    columns = [column for column in body.spare if column not in body.settled and _may_sort_rows(body, column)]
    for column in columns:
        _leave_out_cancelled(body, column)
    questions: list[Question] = []
    for column in columns:
        topic, texts = body.sample.topic(column), body.texts(column)
        values = body.values(texts)
        if (
            column in body.all_kept
            or topic in ("cancelled", "note", "goods")
            or (len(values) > MOST_KINDS and topic != "closed")
        ):
            continue
        try:
            if topic == "unit" or (topic in (None, "type") and topics.are_units(values)):
                _settle_units(body, column, texts)
            else:
                _settle_standings(body, column, texts, values, past=past)
        except ReadingError as error:
            questions += error.questions
    if questions:
        raise asking(*questions)
    body.still_open |= any(_says_all_are_open(body, column) for column in body.spare)


def _says_all_are_open(body: Body, column: int) -> bool:
    topic = topic_of(body.layout.headers[column])
    if topic not in ("status", "closed", "open") or not _may_sort_rows(body, column):
        return False
    return set(_standings(topic, body.values(body.texts(column))).values()) == {"open"}


def _standings(topic: Topic | None, values: list[str]) -> dict[str, Standing | None]:
    if topic == "closed":
        return {value: "open" if topics.is_no(value) else standing_of(value) or "closed" for value in values}
    if topic == "open":
        return {value: standing_of(value) or ("closed" if topics.is_no(value) else "open") for value in values}
    return {value: standing_of(value) for value in values}


def kinds_question(body: Body, column: int, doubt: str, *others: Choice) -> ReadingError:
    header, values = body.layout.headers[column], value_choices(body, column)
    names = listing((shown(each.answers[0].value[0]) for each in values), 6)
    every = choice("all of them, added together", "only", (EVERY_VALUE,), header)
    return question(body.table.name, f"{quoted(header)} holds {names}. {doubt}", *values, *others, every, column=header)


def _may_sort_rows(body: Body, column: int) -> bool:
    header = body.layout.headers[column]
    if topic_of(header) in ("cancelled", "closed", "open"):
        return body.sample.is_flag(column)
    if topic_of(header) in ("status", "unit"):
        return not body.sample.days(column)
    return body.sample.holds_words(column) and len(set(body.sample.texts(column))) <= MOST_KINDS


def _leave_out_cancelled(body: Body, column: int) -> None:
    header, texts = body.layout.headers[column], body.texts(column)
    topic, values = topic_of(header), body.values(texts)
    if topic == "cancelled":
        cancelled = [value for value in values if not topics.is_no(value)]
    elif topic == "status":
        cancelled = [value for value in values if standing_of(value) == "cancelled"]
    else:
        cancelled = [value for value in values[: 20 * MOST_KINDS] if topics.only_says_cancelled(value)]
    # Negative lines that are marked so undo earlier ones, and are netted like any credit.
    if rows := body.rows_with(texts, set(cancelled)) if cancelled else []:
        if all(body.row_units[row] < 0 for row in rows):
            body.settled.add(column)
            return
        offer_values(body, column, values, cancelled)
        body.leave_out_finished(rows, f"cancelled, with {listing(map(quoted, cancelled), 3)} in {quoted(header)}")


def _settle_standings(body: Body, column: int, texts: list[str], values: list[str], *, past: bool) -> None:
    header = body.layout.headers[column]
    topic = body.sample.topic(column)
    standings = _standings(topic, values)
    known = [standing for standing in standings.values() if standing]
    is_status = topic in ("status", "closed", "open") or (
        topic != "type" and "closed" in known and len(known) == len(values)
    )
    suspect = topic == "type" or len(known) * 2 >= len(values) + bool(topic)
    if not is_status and not (suspect and {"no order", "closed"} & set(known)):
        return
    # Lines that only take away, as credits do, are netted whatever they are called.
    units = body.units_by_value(texts)
    kinds = {standings[value] for value in values if units[value] > 0 and (value or "closed" in known)}
    if past:
        if len(kinds) > 1 and not kinds <= {"open", "closed"}:
            raise kinds_question(body, column, "Which of these were real orders?")
    elif kinds == {"closed"}:
        body.log.notices.append(f"{body.table.name}: by {quoted(header)} every line is closed, so this is history.")
    elif "closed" in kinds and kinds <= {"open", "closed", *(["planned"] if is_status else [])}:
        closed = [value for value in values if standings[value] == "closed"]
        offer_values(body, column, values, closed)
        why = f"already closed, with {listing(map(quoted, closed), 3)} in {quoted(header)}"
        body.leave_out_finished(body.rows_with(texts, set(closed)), why)
    elif sum(total > 0 for total in units.values()) > 1 and not kinds <= {"open", "planned"}:
        raise kinds_question(body, column, "Which of these are orders to plan?")
    if "planned" not in kinds:
        body.settled.add(column)


def _settle_units(body: Body, column: int, texts: list[str]) -> None:
    """Each product may have a unit of its own, but only one."""
    body.settled.add(column)
    names, quantity = body.layout.headers, body.layout.columns.get("quantity")
    if quantity is not None and says(topics.BASE_QUANTITY, names[quantity]):
        return
    products = body.keys.get("product") or [""] * len(texts)
    pairs = {(products[row], texts[row]) for row in body.rows if texts[row]}
    if determines([product for product, _ in pairs], [unit_key(unit) for _, unit in pairs]):
        return
    figures = [at for at in body.spare if body.sample.numbers(at) and not body.sample.has_cents(at)]
    singles = [
        Choice(
            f"all of them, taking the units from {quoted(names[at])}",
            (Answer("columns", names[at], "quantity"), Answer("only", (EVERY_VALUE,), names[column])),
        )
        for at in figures
        if quantity is not None and not topic_of(names[at])
    ]
    doubt = "Quantities in different units do not add up: give them in one unit, or say which rows to plan."
    raise kinds_question(body, column, doubt, *singles)
