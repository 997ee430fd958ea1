"""What the other columns of an export are about, going by their headers, and what the words in them mean.

Patterns are matched against `header_words` or `words_in`: lower case, without accents or punctuation. A part in
`{braces}` may also stand inside a longer word, as German and Dutch join them.
"""

import re
from functools import lru_cache
from typing import Literal

from fccpmm.files.orders.columns.header_roles import header_words
from fccpmm.files.tables.table import words_in

Topic = Literal["cancelled", "closed", "open", "unit", "status", "type", "document", "goods", "note", "harmless"]
Standing = Literal["cancelled", "closed", "open", "planned", "no order"]


def _any_of(words: str) -> re.Pattern[str]:
    parts = (word.strip().replace("{", r"\w*").replace("}", r"\w*") for word in words.split(","))
    return re.compile(rf"\b(?:{'|'.join(parts)})\b")


_CANCELLED = _any_of("""cancell?ed, ^cancel$, ^canc$, cxl, voided, void, withdrawn, deleted, storniert, storno,
    abgesagt, geloscht, annulee?s?, anulad[oa], cancelad[oa], annullat[oa], geannuleerd, vervallen, anulowan[aey],
    makulerad, annuller[ae][dt], kansellert, peruttu, zrusen[oa], iptal, отмен\\w*, 已?取消, キャンセル""")
_CLOSED = _any_of("""closed, completed?, shipped, delivered, fulfill?ed, invoiced, billed, done, finished,
    d[ei]spatched, archived, erledigt, (?:ab)?geschlossen, (?:aus)?geliefert, fakturiert, livree?s?, soldee?, cloturee?,
    expediee?, facturee?, terminee?, cerrad[oa], entregad[oa], servido, facturad[oa], chius[oa], evas[oa],
    consegnat[oa], geleverd, gesloten, afgehandeld, fechad[oa], entregue, faturad[oa], levererad, stangd, zamkniete,
    zrealizowane""")
_NOT_YET = _any_of("not, non, no, nicht, niet, part, partly, partial\\w*, partiel\\w*, par[cz]ial\\w*, teil\\w*, to be")
_OPEN = _any_of("""open, new, confirmed, released, approved, pending, back ?order\\w*, in progress, in process, ok,
    late, processing, partial, unfulfill?ed, unshipped, undelivered, awaiting, to ship, to deliver, scheduled, booked,
    entered, active, won, accepted, acknowledged, allocated, picked, picking, packed, ready, live, outstanding, overdue,
    on order, in production, ^sales?(?: order)?$, offen, bestatigt, freigegeben, in bearbeitung, teilgeliefert,
    ouverte?, en cours, confirmee?, validee?, abiert[oa], pendiente, confirmad[oa], apert[oa], confermat[oa], abert[oa],
    pendente, bevestigd, oppen, otwarte""")
_PLANNED = _any_of("forecasts?, fcst, firm, planned, orders?, ordered, demand, call off, prognose, auftrag, commande")
_NO_ORDER = _any_of("""quotes?, quotation, draft, proposal, lost, failed, rejected, expired, returns?, returned, rma,
    credit, refund, on hand, stock, inventory, budget, target, actuals?, last year, prior year, purchase, receipts?,
    supply, capacity, angebot, entwurf, retoure?, gutschrift, {bestand}, devis, avoir, brouillon, presupuesto,
    devolucion, abono, preventivo, reso, offerte""")

_DOCUMENT = (
    "orders?|invoice|po|so|doc|document|reference|ref|transaction|voucher|{beleg|{auftrag|rechnung|"
    "(?:{beleg|{auftrags|rechnungs|bestell)(?:ung|nr|nummer)|commande|cde|facture|pedido|factura|ordine|documento|ordernummer|ordernr|zamowieni[ae]"
)
_NUMBER = "sales?|sd|purchase|customer|our|your|no|nr|n|num|numero|number|nummer|id|name|code|de|di"
_QUALIFIED = """payment, financial, credit, tax, vat, customer, client, account, ship\\w* (?:type|method|mode),
    business, delivery (?:type|method|mode), price, weight, volume, currency, marital, address, store, carrier,
    transport"""

# What may stand before and after the telling word of a flag or a status: 'ISDELETED', 'Line Stat', 'VOIDFLAG'.
_OWNER = "line|order|ord|document|doc|row|header|so|po"
_MARK = "flag|flg|indicator|ind|yn|code|cd"
_RUN_TOGETHER = re.compile(rf"(is|{_OWNER})?([a-z]{{3,}}?)({_MARK}|reason|date|at|on)?")

# The first that fits.
_TOPICS: dict[Topic, re.Pattern[str]] = {
    "cancelled": re.compile(
        rf"{_CANCELLED.pattern}|\b(?:cancel\w* reason|deletion|rejection|absagegrund)\b"
        r"|\b(?:cancel|canc|delete|reject) (?:flag|flg|indicator|ind|yn)$"
    ),
    "closed": re.compile(
        rf"^(?:is |fully |completely |line |order |delivery )*{_CLOSED.pattern}(?: flag| date| at| on)?$"
    ),
    "open": re.compile(r"^(?:is )?(?:open|active|offen|aktiv)(?: line| order| flag)?$"),
    "harmless": re.compile(rf"{_any_of(_QUALIFIED).pattern}.*\b(?:status|type|unit|uom)\b|(?:item|product) status"),
    "unit": _any_of("""uo?m, u m, u o m, units? of measure\\w*, ^(?:sales |order |selling )?units?(?: code| name)?$,
        pack size, (?:qty|quantity|units|pcs) per, ^me$, ^vme$, {einheit, unite, unidad, unita, eenheid, unidade, enhet,
        ^jm$"""),
    "status": _any_of(f"""{{status}}, ^(?:st|stat|sts|sent)$, stage, phase, etat, statut, estado, stato, zustand,
        situacao, (?:order|line) state, (?:{_OWNER}) (?:stat|sts)(?: (?:{_MARK}))?$"""),
    "type": _any_of("""(?<!item )(?<!product )(?:type|typ|kind),
        {belegart, {auftragsart, ^art$, tipo, soort, measure, key figure, scenario, version, revision, snapshot,
        as of"""),
    "document": re.compile(rf"^(?:(?:{_NUMBER}) )*(?:{_any_of(_DOCUMENT).pattern} ?)+(?:(?:{_NUMBER})\b ?)*$"),
    "goods": _any_of("""desc, descr\\w*, {bezeichnung, {beschreibung, kurztext, designation, libelle, {omschrijving,
        goods, products?, items?, articles?, {artikel}, materials?, sku, parts?, title, model, style, brand, category,
        family"""),
    "note": _any_of(
        "comments?, notes?, remarks?, memo, info, text, message, tags?, bemerkung\\w*, kommentar, observa\\w*"
    ),
}
_HARMLESS = _any_of(f"""{_DOCUMENT}, percent, probability, unnamed, batch, lot, serial, tracking, contract,
    project, job, record id, uuid, guid, ticket, responsible, author, urgent, rush, gift, promo\\w*, campaign, season,
    event, segment, confidence, deliver, delivery, shipment, country, region, state, province, county, city, town, zip,
    post\\w*, address\\w*, street, site, location, place, warehouse, whse?, depot, dc, plant, dock, gate, destination,
    origin, territory, area, zone, district, market, route, branch, store, shop, outlet, office, hub, facility,
    ship\\w*, bill\\w*, land, ort, stadt, plz, werk, {{lager}}, standort, {{stelle, filiale, pays, ville, entrepot,
    agence, magasin, pais, ciudad, provincia, almacen, citta, magazzino, plaats, magazijn, cidade,
    sales ?(?:person|man|rep), rep, representative, agent, owner, manager, buyer, planner, clerk, contact\\w*, employee,
    user\\w*, person, staff, operator, seller, driver, team, by, e ?mail, phone, {{bearbeiter}}, vertreter, verkaufer,
    ansprechpartner, vendeur, commercial, vendedor, comercial, agente, verkoper, customer, client, {{kunde}}, company,
    channel, source, carrier, courier, freight, incoterms?, terms, payment, priority, currency, wahrung, devise,
    {{price}}, {{preis}}, prix, precio, cost, amount, value, total, tax\\w*, vat, discount, margin, profit, revenue,
    weight, {{gewicht}}, volume, lead time, days?, weekday, weeks?, months?, years?, quarter, qtr, time, date""")

# With the years that systems write for a date that never came.
_NO = _any_of("^(?:no|n|false|f|nein|non|nee|falsch|null|none|nan|n a)$, ^not, 0001, 1753, 1899, 1900, 9999")
_NUMBERING = _any_of("lines?, pos, position, row, index")

_EACH = _any_of("""ea, each, singles?, pcs?, pce, pieces?, units?, un, und, uds?, u, st, stk, stuck, stuks?, pz, nos?,
    szt, unites?""")
PACKS = _any_of("""cases?, cs, box\\w*, bx, cartons?, crates?, ctn, pallets?, pal, plt, packs?, pk, dozens?, dz, bags?,
    rolls?, kg, lbs?, tons?, karton, kar, palette, colis, cajas?, doos""")
_PLACE_OR_PERSON = re.compile(
    r"@|^[A-Z]\. ?[A-Z][a-z]|^[A-Z][a-z]+, [A-Z]|^(?:Mrs?|Ms|Dr)\b|"
    r"\b(?i:warehouse|depot|dc|dock|plant|store|branch|street|road|north|south|east|west|lager|werk)\b"
)

KIND_OF_GOODS = _any_of("(?:item|product|article|goods) (?:type|kind|group|line|class), category, family")
MONEY_SIGN = re.compile(r"[$€£¥₹]|\b(?:EUR|USD|GBP|CHF|CAD|AUD|JPY|INR|SEK|NOK|DKK|PLN|BRL|CNY)\b")
MONEY = _any_of("amount, sales, value, revenue, turnover, net, total")
COUNTED = _any_of(
    "qty, quantity, quantities, units, pieces, pcs, {menge, anzahl, stuck, quantite, qte, cantidad, quantita"
)
OPEN_QUANTITY = _any_of("""open, outstanding, remaining, remainder, unshipped, undelivered, unfulfill?ed, offen\\w*,
    rest\\w*, pendiente, pendente, residu\\w*, openstaand\\w*""")
PERHAPS_OPEN = _any_of("back ?order\\w*, backlog, balance, pending, due, left, to (?:ship|deliver), a livrer, reliquat")
DELIVERED = re.compile(rf"{_CLOSED.pattern}|{_CANCELLED.pattern}|\b(?:\w*geliefert\w*|liefermenge|received|servida)\b")
WEIGHT = _any_of("kgs?, lbs?, tons?, tonnes?, weight, m3")
SCALED = _any_of("000s?, x ?1 ?000, thousands?, millions?, tsd, tausend, milliers, miles")
RUNNING = _any_of("cum, cumul\\w*, kumul\\w*, running, ytd")
SET_ASIDE = _any_of("confirm\\w*, allocated, reserved, committed, available, picked, packed, min\\w*, bestatigt\\w*")
TIME_OR_STOCK = _any_of("days?, weeks?, months?, hours?, tage, stock, hand, inventory, {bestand")
BASE_QUANTITY = _any_of("base, basis\\w*, stock\\w*, inventory, primary, eaches")
DUE_DATE = _any_of("""deliver, delivery, deliv, dlv, due, request\\w*, req, required, need\\w*, want\\w*, promise\\w*,
    ship, shipping, shipment, d[ei]spatch, expected, commit\\w*, schedule\\w*, receipt, eta, {liefer}, wunsch\\w*,
    livraison, entrega, consegna, lever\\w*, aflever\\w*, dostawy""")
REQUESTED = _any_of("request\\w*, req, required, need\\w*, want\\w*, wunsch\\w*, souhaitee, solicitada, richiesta")
OTHER_DATE = _any_of("""pay\\w*, paid, invoice\\w*, bill\\w*, modified, updated?, changed?, created?, creation, entered,
    entry, cancel\\w*, expir\\w*, valid, birth, closed, print\\w*, export\\w*, report, timestamp, run, posting, posted,
    actual, shipped, delivered, fulfilled, confirmation, approved, order date, document, {rechnung}, {beleg}, facture,
    factura""")


@lru_cache(maxsize=4096)
def topic_of(header: str, *, over_words: bool = False) -> Topic | None:
    """None for a header that says nothing known. 'Line' is harmless over numbers, but not over words."""
    words = header_words(header)
    topics = (topic for topic, pattern in _TOPICS.items() if pattern.search(words))
    harmless = _HARMLESS.search(words) or (_NUMBERING.search(words) and not over_words)
    return next(topics, "harmless" if harmless else _run_together_topic(words))


def _run_together_topic(words: str) -> Topic | None:
    """Flags and statuses need no entry among the pieces of headers, since what surrounds their word is known."""
    if not (parts := _RUN_TOGETHER.fullmatch(words)):
        return None
    spaced = " ".join(filter(None, parts.groups()))
    flags: tuple[Topic, ...] = ("cancelled", "closed", "open", "status")
    return next((topic for topic in flags if _TOPICS[topic].search(spaced)), None)


def says(pattern: re.Pattern[str], header: str) -> bool:
    return bool(pattern.search(header_words(header)))


@lru_cache(maxsize=4096)
def standing_of(value: str) -> Standing | None:
    """What a status or a type says of its line."""
    words = words_in(value)
    if _CANCELLED.search(words):
        return None if _NOT_YET.search(words) else "cancelled"
    if _CLOSED.search(words) or words == "pending billing":
        return "open" if _NOT_YET.search(words) else "closed"
    if _NO_ORDER.search(words):
        return "no order"
    return "open" if _OPEN.search(words) else "planned" if _PLANNED.search(words) else None


def only_says_cancelled(value: str) -> bool:
    """True of 'Cancelled by customer', but not of a note such as 'Replaces a cancelled order'."""
    return bool(_CANCELLED.fullmatch(words_in(value).split(" by ")[0].removeprefix("order ")))


def is_no(value: str) -> bool:
    """Whether a flag is off. A date or a reason in its place means that it is on."""
    words = words_in(value)
    return not words.strip("0 ") or bool(_NO.search(words))


def is_grade(value: str) -> bool:
    return is_no(value) or words_in(value) in ("yes", "y", "true", "ja", "oui", "si", "high", "medium", "low", "normal")


def unit_key(value: str) -> str:
    """One key for all the words for a single piece."""
    words = words_in(value)
    return "" if _EACH.fullmatch(words) else words


def are_units(values: list[str]) -> bool:
    packs = sum(bool(PACKS.search(words_in(value))) for value in values)
    return packs > 0 and (packs + sum(not unit_key(value) for value in values)) * 3 > len(values) * 2


def is_place_or_person(value: str) -> bool:
    return bool(_PLACE_OR_PERSON.search(value))
