"""Which columns name the retailer and the product, where headers alone would mislead."""

from collections import defaultdict
from itertools import pairwise

from fccpmm.core.text import quoted
from fccpmm.files.orders.book.names import product_key
from fccpmm.files.orders.columns.header_roles import header_words
from fccpmm.files.orders.columns.roles import Roles
from fccpmm.files.orders.columns.topics import topic_of
from fccpmm.files.tables.log import question
from fccpmm.files.tables.questions import Choice, column_choice
from fccpmm.files.tables.sample import determines, mostly
from fccpmm.files.tables.table import text_of

LARGEST_LINE_NUMBER = 9_999
ONE_RETAILER = column_choice("retailer", "", "none: it is all for one retailer")
_VAGUE = ("name", "company", "branch")


def name_choices(roles: Roles, role: str) -> list[Choice]:
    """The columns that might name a retailer or a product, those with words first."""
    sample = roles.sample
    columns = [at for at in roles.spare() if sample.filled(at) and not sample.days(at) and not sample.has_cents(at)]
    columns = [at for at in columns if topic_of(roles.names[at]) not in ("document", "note", "status", "unit")]
    return [roles.choice(role, at) for at in sorted(columns, key=lambda at: not sample.holds_words(at))]


def weigh_retailers(roles: Roles) -> None:
    """'Name' may be the order's or the product's, and 'Company' the planner's own."""
    sample = roles.sample
    roles.prefer("retailer", lambda at: bool(sample.filled(at)))
    column, *others = roles.candidates("retailer")
    word = header_words(roles.names[column])
    if word == "name" and sample.holds_document_numbers(column):
        del roles.found["retailer"][0]
        if not others:
            del roles.found["retailer"]
            words = f"{quoted(roles.names[column])} holds order numbers. Which column names the retailer?"
            raise question(
                roles.place, words, *name_choices(roles, "retailer"), ONE_RETAILER, column=roles.names[column]
            )
    rival = next((at for at in others if header_words(roles.names[at]) not in _VAGUE), None)
    if word in _VAGUE and rival is not None:
        names, customers = sample.texts(column), sample.texts(rival)
        is_their_name = determines(customers, names) and len(set(names)) * 5 >= len(set(customers)) * 4
        is_own = word != "name" and len(set(names)) == 1 and sample.holds_words(rival)
        is_their_branch = word == "branch" and determines(names, customers)
        if is_own or not (is_their_name or is_their_branch):
            roles.give("retailer", rival)


def weigh_products(roles: Roles, wanted: str | None) -> None:
    sample = roles.sample
    if "product" in roles.found:
        first = roles.best("product")
        if not roles.prefer("product", lambda at: not _numbers_lines(roles, at)):
            del roles.found["product"]
        if first not in roles.candidates("product"):
            roles.decide(f"{quoted(roles.names[first])} numbers the lines of each order, so it is not the product.")
    if wanted:
        others = [] if "product" in roles.found else [at for at in roles.spare() if _may_be_goods(roles, at)]
        columns = [*roles.candidates("product"), *others]
        holding = (at for at in columns if len(columns) + len(others) > 1 and _holds(roles, at, wanted))
        if (column := next(holding, None)) is not None:
            roles.give("product", column)
    if "product" in roles.found:
        fullest = max(len(sample.filled(at)) for at in roles.candidates("product"))
        roles.prefer("product", lambda at: len(sample.filled(at)) * 2 > fullest)


def _may_be_goods(roles: Roles, column: int) -> bool:
    return topic_of(roles.names[column]) in ("goods", None)


def _holds(roles: Roles, column: int, product: str) -> bool:
    table = roles.sample.table
    return product_key(product) in map(product_key, {text_of(table.cell(row, column)) for row in roles.sample.body})


def _numbers_lines(roles: Roles, column: int) -> bool:
    """A line number starts again with each document, and rises within it."""
    sample = roles.sample
    numbers, rivals = sample.numbers(column), [at for at in roles.candidates("product") if at != column]
    given = [number for number in numbers if number is not None]
    is_item = "item" in header_words(roles.names[column]).split()
    if not given or max(given) > LARGEST_LINE_NUMBER or not (is_item or rivals):
        return False
    if is_item and rivals and not determines(numbers, sample.texts(rivals[0])):
        return True
    if (document := sample.document_column(roles.spare())) is None:
        return is_item and bool(rivals) and given == list(range(1, len(given) + 1))
    runs = defaultdict(list)
    for name, number in list(zip(sample.texts(document), numbers, strict=True))[: len(sample.rows) // 2 + 100]:
        if number is not None:
            runs[name].append(number)
    if (first := min(given)) not in (1, 10) or (len(runs) < 2 and not rivals):
        return False
    return mostly(run[0] == first and all(0 <= b - a <= first for a, b in pairwise(run)) for run in runs.values())
