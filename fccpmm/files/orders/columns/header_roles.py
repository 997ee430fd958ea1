"""The usual headers for each role."""

import re
from functools import lru_cache

from fccpmm.files.tables.table import Cell, words_in
from fccpmm.files.tables.totals import is_total

PARTS = ("low", "likely", "high")

# Best first: of two columns for one role, the one with the earlier word is read.
_WORDS = {
    "retailer": """retailer, retailers, customer, customers, cust, client, store, stores, shop, account, buyer, outlet,
        dealer, distributor, reseller, wholesaler, sold to, sold to party, ship to, ship to party, bill to, chain,
        partner, business partner, company, debtor, branch, kunde, kundenname, handler, haendler, filiale, cliente,
        klant, magasin, detaillant, tienda, minorista, name, kundennummer""",
    "period": """period, periods, delivery date, delivery week, delivery month, delivery period, due date,
        requested delivery date, requested date, required date, need date, ship date, shipping date, week of,
        week start, week starting, week commencing, week beginning, week ending, week end, w c, w e, iso week,
        year week, calendar week, week, weeks, wk, cw, kw, year month, month, months, date, dates, day, quarter, due,
        bucket, time period, periode, periodo, liefertermin, lieferdatum, kalenderwoche, woche, monat, datum, semaine,
        mois, semana, mes, fecha, settimana, mese, maand, order date, invoice date, delivery, when, time, t""",
    "low": "low, min, minimum, lower, lowest, lo, pessimistic, worst, least, at least, p10, niedrig, minimo, bas",
    "likely": """likely, most likely, likeliest, expected, mode, modal, most probable, probable, most possible, base,
        best guess, best estimate, mid, middle, medium, typical, realistic, nominal, central, median, p50, ml, mean,
        average, avg, normal, wahrscheinlich, erwartet""",
    "high": "high, max, maximum, upper, highest, hi, optimistic, best, at most, p90, hoch, maximo, haut",
    "quantity": """quantity, qty, order quantity, order qty, ordered quantity, ordered qty, quantity ordered,
        qty ordered, quantities, demand, forecast, estimate, units, ordered, pieces, pcs, volume, menge, bestellmenge,
        anzahl, stuck, bedarf, prognose, quantite, qte, cantidad, quantita, aantal, orders, amount, sales""",
    "product": """product, products, item, sku, article, material, part, stock code, artikel, artikelnummer, produkt,
        produit, producto, articulo, model""",
    "price": "own price",
    "pin": "pin",
    "label": "label, period label",
    "year": "year, yr, iso year, jahr, annee, ano, calendar year, jaar, anno, rok",
}
_RANKS = {word.strip(): (role, rank) for role, words in _WORDS.items() for rank, word in enumerate(words.split(","))}
# These are read only where none of the above is.
_RARER_WORDS = {
    "retailer": """billing name, billing company, shipping name, shipping company, ship name, kunden, auftraggeber,
        debitor, warenempfanger, debiteur, klantnaam, klantnummer, raison sociale, razon social, ragione sociale, kund,
        kundnamn, klient, kontrahent, odbiorca, asiakas, party name, contact name""",
    "period": "data, dato, termin, created at, created on, date created",
    "quantity": "quantidade, qtd, qtde, qta, cant, unidades, antal, ilosc, maara, hoeveelheid, cases",
    "product": """articolo, prodotto, produto, artigo, artikelnr, artikelcode, art, artnr, ref article,
        reference article, ref produit, reference produit, product template, product variant, variant sku, inventory id,
        stock item, product service, towar, tuote, item description, product description, material description,
        artikelbezeichnung, ean, ean13, gtin, upc, barcode, isbn, asin""",
}
_NAMES = {"name", "nom", "nombre", "nome", "naam"}
_IDENTIFIERS = {*_NAMES, "id", "no", "nr", "num", "number", "code", "index", "key", "sk", "fk", "pk", "uuid", "guid"}
_IDENTIFIERS |= {"cod", "codigo", "codice", "numero", "nummer", "n", "de", "del", "do", "du"}
_CUSTOMERS = {"customer", "cust", "client", "debtor"}
_PARTIES = {*_IDENTIFIERS, "sell", "sold", "bill", "ship", "to", "account", "acct", "party", "company", "full", "job"}
_MEASURES = {"bound", "limit", "case", "value", "scenario", "of", "in", "order", "qty", "quantity", "units", "pcs"}
_MEASURES |= {"demand", "forecast", "estimate", "volume", "menge", "est"}
_LOOSE, _RARE = 100, 400
_RANKS |= {
    word.strip(): (role, _RARE + rank)
    for role, words in _RARER_WORDS.items()
    for rank, word in enumerate(words.split(","))
}
# What headers are made of when they are written without spaces.
_PIECES = {piece for word in (*_RANKS, *_IDENTIFIERS, *_MEASURES) for piece in word.split() if len(piece) > 2}
_PIECES |= set(
    """id no po line lines price each unit total status type open shipped delivered invoiced cancelled remaining
    outstanding net gross address city country postal contact first last phone deal size desc description promised
    requested req document doc rep person uom cost group reference ref ord deliv ext""".split()  # noqa: SIM905
)
_NESTING = re.compile(r"^(?:sales? )?(?:(?P<line>(?:order |invoice )?(?:lines?|items|details?)(?: items?)?)|order) ")
_A_QUANTITY = re.compile(
    r"\b(?:\w*menge|quantite|qte|cantidad|cant|quantita|q ?ta|units|pieces|pcs|quantidade|qtde?|aantal|antal|ilosc)\b"
)
_A_PRODUCT = re.compile(r"\b(?:product|item|sku|article|material|part)(?: (?:name|id|no|number|code|desc\w*))?$")
_NO_ORDER_LINE = {"min", "max", "stock", "hand", "per", "price", "cost", "total", "last", "parent", "free", "raw"}
_A_DATE = re.compile(r"\b(?:date|\w*datum|\w*termin|fecha|data)\b")

_ASIDES = re.compile(
    r"\b(comments?|notes?|remarks?|description|status|price|cost|currency|unit|uom|invoice|order|po|line|ref|"
    r"reference|document|bemerkung|kommentar|average|avg|ytd|unnamed)\b"
)
_PRICE = re.compile(r"price|preis|prix|precio|prezzo|prijs|preco|pris\b|cena|^(?:item |unit )?rate$|^p ?u(?: ht)?$")
_NO_UNIT_PRICE = re.compile(
    r"total|gesamt|\bext|line price|\bsum|pricelist|price (?:list|unit|group|level|code|id|type|date)|einheit|cost|"
    r"purchase|compare|msrp|retail|discount"
)


@lru_cache(maxsize=4096)
def header_words(header: str) -> str:
    """As `words_in`, and 'QUANTITYORDERED' gives 'quantity ordered'."""
    return " ".join(_taken_apart(word) or word for word in words_in(header).split())


def _taken_apart(word: str, most: int = 4) -> str | None:
    if word in _PIECES:
        return word
    cuts = (cut for cut in range(min(len(word), 20) - 2, 1, -1) if most > 1 and word[:cut] in _PIECES)
    return next((f"{word[:cut]} {rest}" for cut in cuts if (rest := _taken_apart(word[cut:], most - 1))), None)


@lru_cache(maxsize=4096)
def ranked_role(header: Cell) -> tuple[str, int] | None:
    """The role that a header suggests, and how weakly."""
    if not isinstance(header, str) or len(header) > 80:
        return None
    for text in (header, header.lower(), re.sub(r"[(\[].*?[)\]]", "", header)):
        if found := _match(words_in(text).split()):
            return found
    words = header_words(header).split()
    if found := _match(words) or _nested(words):
        return found
    if len(_CUSTOMERS & set(words)) == 1 and set(words) <= _CUSTOMERS | _PARTIES:
        return "retailer", _LOOSE // 2 if "name" in words else 2 * _LOOSE
    if {"qty", "quantity"} & set(words) and not {"min", "max", "minimum", "maximum", "stock", "hand"} & set(words):
        return "quantity", 3 * _LOOSE
    if 1 < len(words) <= 3 and words[-1] in ("date", "week", "month", "period") and "per" not in words:
        return "period", 3 * _LOOSE
    if len(words) <= 5 and _A_QUANTITY.search(" ".join(words)) and not _NO_ORDER_LINE & set(words):
        return "quantity", 2 * _RARE
    if len(words) <= 5 and _A_PRODUCT.search(" ".join(words)) and not _NO_ORDER_LINE & set(words):
        return "product", 2 * _RARE + ("desc" in words[-1])
    return ("period", 2 * _RARE) if len(words) <= 5 and _A_DATE.search(" ".join(words)) else None


def _nested(words: list[str]) -> tuple[str, int] | None:
    """'Order Lines/Product' and 'Lineitem quantity'."""
    if not (outer := _NESTING.match(text := " ".join(words))):
        return None
    if (inner := text[outer.end() :]) == "name":
        return ("product", _RARE - 1) if outer["line"] else None
    found = _match(inner.split())
    return (found[0], found[1] + 2 * _LOOSE) if found and found[0] in ("retailer", "product", "quantity") else None


def _match(words: list[str]) -> tuple[str, int] | None:
    if found := _RANKS.get(" ".join(words)):
        return found
    found = _RANKS.get(" ".join(word for word in words if word not in _IDENTIFIERS))
    if found and found[0] in ("retailer", "product", "period"):
        return found[0], found[1] + (0 if _NAMES & set(words) else _LOOSE)
    found = _RANKS.get(" ".join(word for word in words if word not in _MEASURES))
    if found and found[0] in (*PARTS, "quantity"):
        return found[0], found[1] + _LOOSE
    if set(words) <= _MEASURES and {"demand", "forecast", "units", "qty", "quantity"} & set(words):
        return "quantity", 2 * _LOOSE
    return None


def names_a_retailer(header: str) -> bool:
    """Whether a header is about the retailer, though it is not one that is known, as in 'Customer Alternate Key'."""
    words = header_words(header).split()
    return bool(words) and words[-1] in _IDENTIFIERS and any(role_of(word) == "retailer" for word in words[:-1])


def is_far_fetched(header: Cell) -> bool:
    """Whether its role comes from one of the rarer words, which may just as well be somebody's name."""
    return bool((found := ranked_role(header)) and found[1] >= _RARE - 1)


def role_of(header: Cell) -> str | None:
    return found[0] if (found := ranked_role(header)) else None


def part_of(header: Cell) -> str | None:
    """Low, likely or high. Beside a low and a high, a plain quantity is the likely one."""
    role = role_of(header)
    return "likely" if role == "quantity" else role if role in PARTS else None


def is_aside(header: Cell) -> bool:
    """Whether a column is of a kind that exports carry and a plan does not need."""
    return bool(_ASIDES.search(words_in(header)))


def is_unit_price(header: Cell) -> bool:
    words = header_words(str(header))
    return bool(_PRICE.search(words)) and (words.endswith("price unit") or not _NO_UNIT_PRICE.search(words))


def is_summary(header: Cell) -> bool:
    """Whether a grid's column of figures is something other than orders."""
    return is_total(header) or bool(_ASIDES.fullmatch(words_in(header)))
