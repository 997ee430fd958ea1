"""Which columns give an order line its reference: the order's number, and the line's within it."""

import re
from collections.abc import Mapping

from fccpmm.core.orders import name_key
from fccpmm.files.orders.clean_form import OWN_REFERENCES
from fccpmm.files.orders.columns.header_roles import header_words
from fccpmm.files.orders.columns.order_sample import OrderSample

_NUMBER = r"(?: (?:no|nr|nbr|num|number|nummer|id|key|ref|reference))?"
# Best first. The producer's own number outlasts the customer's, and an invoice comes only after delivery.
_ORDER_NUMBERS = tuple(
    map(
        re.compile,
        (
            rf"(?:our )?(?:sales )?(?:order|ord|so){_NUMBER}|\w*auftrag\w*(?: \w+)?|ordern\w+",
            r".*\b(?:doc|document|\w*beleg\w*|commande|pedido|ordine)\b.*",
            r"(?!.*\b(?:invoice|rechnung\w*|factur[ae])\b).*",
            r".*",
        ),
    )
)
_LINE_NUMBER = re.compile(
    rf"(?:(?:sales |order |so |document |doc )*(?:line(?: item)?|item)|pos|position\w*|zeile\w*|ligne|linea){_NUMBER}"
)


def reference_columns(sample: OrderSample, spare: list[int], chosen: Mapping[str, str]) -> dict[str, int]:
    """The column for `reference` and, only with it, for `line`. Or those in which FCCPMM lists an order's lines."""
    if own := {sample.headers[at]: at for at in spare if OWN_REFERENCES.fullmatch(sample.headers[at])}:
        return own
    by_name = {name_key(header): column for column, header in enumerate(sample.headers)}
    spare = [column for column in spare if column in sample.columns]
    found = {"reference": _order_number(sample, spare), "line": _line_number(sample, spare)}
    found |= {role: by_name.get(name_key(" ".join(chosen[role].split()))) for role in found if role in chosen}
    columns = {role: column for role, column in found.items() if column is not None}
    return columns if "reference" in columns else {}


def _order_number(sample: OrderSample, spare: list[int]) -> int | None:
    def rank(column: int) -> tuple[int, int]:
        words = header_words(sample.headers[column])
        return next(at for at, form in enumerate(_ORDER_NUMBERS) if form.fullmatch(words)), -len(sample.filled(column))

    numbering = [at for at in spare if not sample.days(at) and sample.document_column([at]) is not None]
    return min(numbering, key=rank, default=None)


def _line_number(sample: OrderSample, spare: list[int]) -> int | None:
    named = (at for at in spare if _LINE_NUMBER.fullmatch(header_words(sample.headers[at])))
    return next((at for at in named if sample.numbers(at) and not sample.has_cents(at)), None)
