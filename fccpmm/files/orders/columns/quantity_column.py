"""Which column holds the units to be made, among money, packs, and what was ordered, delivered or is still open."""

from collections.abc import Iterator
from decimal import Decimal
from itertools import permutations
from math import isclose

from fccpmm.core.text import count, quoted
from fccpmm.files.orders.columns import topics
from fccpmm.files.orders.columns.header_roles import header_words, is_unit_price
from fccpmm.files.orders.columns.roles import Roles
from fccpmm.files.orders.columns.topics import says, topic_of, unit_key
from fccpmm.files.tables.log import question
from fccpmm.files.tables.numbers import Amount, is_quantity
from fccpmm.files.tables.questions import Choice, column_choice
from fccpmm.files.tables.sample import determines, mostly

MOST_FACTORS = 12


def weigh_quantities(roles: Roles, *, past: bool) -> None:
    """In the past, all that was ordered counts, delivered or not."""
    sample, names = roles.sample, roles.names
    roles.prefer("quantity", lambda at: any(map(is_quantity, sample.filled(at))))
    roles.prefer("quantity", lambda at: topic_of(names[at]) != "unit" or bool(sample.numbers(at)))
    first = roles.best("quantity")
    if not roles.prefer("quantity", lambda at: not _is_money(roles, at)):
        _replace_money(roles, first)
    if _is_vague(names[roles.best("quantity")]):
        roles.prefer("quantity", lambda at: not _is_vague(names[at]))
    if says(topics.WEIGHT, roles.name("quantity")):
        roles.prefer("quantity", lambda at: says(topics.COUNTED, names[at]) and not says(topics.WEIGHT, names[at]))
    if first != roles.best("quantity") and _is_money(roles, first):
        roles.decide(f"{quoted(names[first])} is money, so the units are those in {quoted(roles.name('quantity'))}.")
    if roles.is_tied("quantity"):
        for pattern in (topics.DELIVERED, topics.PERHAPS_OPEN, topics.OPEN_QUANTITY, topics.BASE_QUANTITY):
            roles.prefer("quantity", lambda at: not says(pattern, names[at]))  # noqa: B023 - called at once
    if not roles.is_tied("quantity"):
        if _is_vague(roles.name("quantity")):
            _rule_out_money(roles)
        _rule_out_other_counts(roles)
        if not past:
            _settle_open(roles)
        _settle_packs(roles)


def figure_choices(roles: Roles, role: str = "quantity") -> list[Choice]:
    """The columns that might hold a quantity, likeliest first."""

    def doubts(column: int) -> tuple[bool, ...]:
        numbers = [number for number in roles.sample.numbers(column) if number is not None]
        return bool(topic_of(roles.names[column])), roles.sample.has_cents(column), numbers == sorted(numbers)

    return [roles.choice(role, at) for at in sorted(_figures(roles), key=doubts)]


def _figures(roles: Roles) -> list[int]:
    taken = {roles.best(role) for role in roles.found if role != "quantity"}
    columns = (at for at in roles.sample.columns if at not in taken and topic_of(roles.names[at]) != "document")
    figures = [at for at in columns if roles.sample.numbers(at) and not roles.sample.days(at)]
    return [at for at in figures if at in roles.candidates("quantity") or not roles.sample.counts_rows(at)]


def _is_vague(header: str) -> bool:
    return header_words(header) in ("volume", "orders") or _may_be_money(header)


def _may_be_money(header: str) -> bool:
    return says(topics.MONEY, header) and not says(topics.COUNTED, header)


def _is_money(roles: Roles, column: int) -> bool:
    header, sample = roles.names[column], roles.sample
    if topics.MONEY_SIGN.search(header) or mostly(map(topics.MONEY_SIGN.search, sample.filled(column))):
        return True
    if says(topics.COUNTED, header):
        return False
    priced = any(is_unit_price(roles.names[price]) for _, price in _factors(roles, column))
    return priced or (sample.has_cents(column) and (_may_be_money(header) or header_words(header) == "orders"))


def _factors(roles: Roles, column: int) -> Iterator[tuple[int, int]]:
    """Pairs of columns, whole units and a price, that multiply to this one."""
    sample = roles.sample
    others = [at for at in _figures(roles) if at != column and set(sample.numbers(at)) - {1, None}][:MOST_FACTORS]
    for units, price in permutations(others, 2) if sample.numbers(column) else ():
        if not is_unit_price(roles.names[units]) and not any(isinstance(n, Decimal) for n in sample.numbers(units)):
            rows = zip(sample.numbers(column), sample.numbers(units), sample.numbers(price), strict=True)
            if mostly(isclose(total, n * each, rel_tol=0.01) for total, n, each in rows if total and n and each):
                yield units, price


def _replace_money(roles: Roles, money: int) -> None:
    if len(factors := list(_factors(roles, money))) != 1:
        raise _money_question(roles, money, "looks like money, not units")
    roles.give("quantity", factors[0][0])


def _rule_out_money(roles: Roles) -> None:
    """'Amount' in whole numbers is units, unless something else in the file hints at money."""
    column, sample = roles.best("quantity"), roles.sample
    others = [at for at in _figures(roles) if at != column]
    prices = [at for at in others if is_unit_price(roles.names[at])]
    unknown = [at for at in others if not topic_of(roles.names[at]) and not sample.has_cents(at)]
    # Money divided by its price gives whole units, and divided by its units gives whole cents.
    divides = any(_divides(sample.pairs(column, at), 1 if at in prices else 100) for at in (*prices, *unknown))
    currency = not prices and any(mostly(map(topics.MONEY_SIGN.fullmatch, sample.filled(at))) for at in sample.columns)
    if _may_be_money(roles.names[column]) and (divides or currency):
        raise _money_question(roles, column, "could be money or units")


def _divides(pairs: set[tuple[Amount, Amount]], parts: int) -> bool:
    sound = all(part > 0 and whole < 10**15 and not whole * parts % part for whole, part in pairs)
    return sound and any(1 < part < whole for whole, part in pairs)


def _money_question(roles: Roles, column: int, doubt: str) -> Exception:
    header = roles.names[column]
    others = [choice for choice in figure_choices(roles) if choice.answers[0].value != header]
    words = f"{quoted(header)} {doubt}. Which column holds the units?"
    words += "" if others else " If none does, export the file again with its quantities."
    itself = column_choice("quantity", header, f"{quoted(header)} is units after all")
    return question(roles.place, words, *others, itself, column=header)


def _rule_out_other_counts(roles: Roles) -> None:
    header = roles.name("quantity")
    for pattern, doubt in ((topics.SCALED, "count in thousands or more"), (topics.RUNNING, "be a running total")):
        if says(pattern, header):
            words = f"{quoted(header)} seems to {doubt}. If so, put each line's own units in the file first."
            as_written = column_choice("quantity", header, "take the figures as they are")
            raise question(roles.place, words, as_written, column=header)


def _settle_open(roles: Roles) -> None:
    """Beside the ordered quantity there may be the part that is still open, or the part that was delivered."""
    ordered, names = roles.best("quantity"), roles.names
    if says(topics.OPEN_QUANTITY, names[ordered]):
        return
    others = [at for at in _figures(roles) if at != ordered and not _is_something_else(names[at])]
    others = [at for at in others if not roles.sample.is_flag(at)]
    still_open = [at for at in others if _is_open(names[at])] or _remainders(roles, ordered, others)
    for column in still_open:
        pairs = roles.sample.pairs(ordered, column)
        if not any(part for _, part in pairs) or all(part == whole for whole, part in pairs):
            roles.open_only = any(part for _, part in pairs)
            return  # history alone, or nothing delivered yet
        if len(still_open) == 1 and mostly(part <= whole for whole, part in pairs):
            roles.give("quantity", column)
            roles.open_only = True
            roles.decide(f"the units are those still open, in {quoted(names[column])}, not {quoted(names[ordered])}.")
            return
    for column in sorted(others, key=lambda at: not says(topics.DELIVERED, names[at])):
        if _is_part(roles, ordered, column):
            raise _part_question(roles, ordered, column)


def _remainders(roles: Roles, ordered: int, others: list[int]) -> list[int]:
    """The columns that hold, on every line, what was ordered less what was delivered."""
    delivered = [at for at in others[:MOST_FACTORS] if says(topics.DELIVERED, roles.names[at])]

    def is_rest(gone: int, rest: int) -> bool:
        rows = list(zip(*map(roles.sample.numbers, (ordered, gone, rest)), strict=False))
        return any(part for _, part, _ in rows) and all((a or 0) == (b or 0) + (c or 0) for a, b, c in rows)

    return [at for at in others if at not in delivered and any(is_rest(gone, at) for gone in delivered)]


def _is_open(header: str) -> bool:
    return says(topics.OPEN_QUANTITY, header) and (says(topics.COUNTED, header) or " " not in header_words(header))


def _is_something_else(header: str) -> bool:
    money = is_unit_price(header) or _may_be_money(header) or topics.MONEY_SIGN.search(header)
    return bool(money) or says(topics.TIME_OR_STOCK, header)


def _is_part(roles: Roles, ordered: int, column: int) -> bool:
    header = roles.names[column]
    named = any(says(each, header) for each in (topics.DELIVERED, topics.PERHAPS_OPEN, topics.OPEN_QUANTITY))
    known = any(says(each, header) for each in (topics.SET_ASIDE, topics.PACKS, topics.BASE_QUANTITY))
    other_role = column in roles.candidates() and not says(topics.COUNTED, header)
    if not named and (known or other_role or topic_of(header) or roles.sample.has_cents(column)):
        return False
    pairs = roles.sample.pairs(ordered, column)
    if not any(part for _, part in pairs) or all(part == whole for whole, part in pairs):
        return False
    if named:
        return mostly(part <= whole for whole, part in pairs)
    # Under an unknown header, the sign is a figure that varies, never passes the quantity, and is a fair share of it.
    wholes, parts = zip(*pairs, strict=True)
    return all(0 <= part <= whole for whole, part in pairs) and len(set(parts)) > 1 and sum(parts) * 6 > sum(wholes)


def _part_question(roles: Roles, ordered: int, column: int) -> Exception:
    whole, part = roles.names[ordered], roles.names[column]
    totals = roles.sample.total(ordered), roles.sample.total(column)
    less = f"{quoted(whole)} less {quoted(part)}, {count(max(0, totals[0] - totals[1]), 'unit')}"
    choices = [
        column_choice("delivered", part, less),
        column_choice("quantity", part, f"{quoted(part)}, {count(totals[1], 'unit')}"),
        column_choice("quantity", whole, f"all of {quoted(whole)}, {count(totals[0], 'unit')}"),
    ]
    if says(topics.DELIVERED, part):
        del choices[1]
    words = f"{quoted(part)} is a part of {quoted(whole)}, so some units may not need making. Which are to be planned?"
    return question(roles.place, words, *choices, column=part)


def _settle_packs(roles: Roles) -> None:
    """Where lines count in different packs, another column may give them all in single units."""
    sample, names, packs = roles.sample, roles.names, roles.best("quantity")
    measures = (at for at in sample.columns if topic_of(names[at]) == "unit" and sample.holds_words(at))
    units = next((keys for at in measures if len(set(keys := list(map(unit_key, sample.texts(at))))) > 1), None)
    bases = [at for at in _figures(roles) if at != packs and says(topics.BASE_QUANTITY, names[at])]
    if not units or roles.open_only or not sample.numbers(packs):
        return
    products = sample.texts(roles.best("product")) if "product" in roles.found else [""] * len(units)
    for base in bases:
        rows = zip(units, products, sample.numbers(packs), sample.numbers(base), strict=True)
        sizes = [(unit, product, float(all_told) / float(n)) for unit, product, n, all_told in rows if n and all_told]
        singles = {size for unit, _, size in sizes if not unit}
        steady = determines([each[:2] for each in sizes], [round(each[2], 3) for each in sizes])
        if steady and singles == {1} and any(size != 1 for _, _, size in sizes):
            roles.give("quantity", base)
            roles.decide(f"{quoted(names[packs])} mixes packs and pieces, so the units are in {quoted(names[base])}.")
            return
