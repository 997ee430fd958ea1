"""Headers in one small vocabulary, so that 'Artikelnummer', 'ITEM_NO' and 'ItemCode' all read 'item no'."""

import re
from functools import lru_cache

from fccpmm.files.tables.table import words_in

UNKNOWN = "?"
# Each meaning with the words that have it. SAP's field names are among them.
_MEANINGS = """
item: items sku skus article articles artikel articulo articolo itm stockitem
product: products produkt produit producto prodotto produktvorlage erzeugnis model
material: materials mtl matl mat matiere
part: parts teil teile
material no: matnr
part no: pn
item no: stockcode itemref
no: nr num number nummer numero code kode codigo codice cd ref reference referenz key
id: ids identifier
name: names nom nombre nome naam title
description: desc descr descrip bezeichnung beschreibung kurztext designation libelle descripcion descrizione
  omschrijving maktx ktext ltxa text
parent: father master header oberteil padre
assembly: assemblies assy asm baugruppe kit bundle ensemble
component: components comp cmp child ingredient ingredients komponente komponenten composant componente idnrk
  subitem unterteil zutat onderdeel member input
bom: boms bill stuckliste stucklisten stueckliste nomenclature recipe formula stlnr structure
qty: quantity quantities qtty qnty menge mengen anzahl quantite qte cantidad quantita aantal mnglg mngko
qty per: qpa
usage: consumption verbrauch
in: en im
base qty: bmeng bmsch
level: lvl lev stufe ebene niveau nivel livello stufe indent indenture depth
unit: units uom um einheit einheiten unite unidad unita eenheid me meins meinh ium bun cun
order unit: oun bstme pum
per: pro par por je each
scrap: waste wastage ausschuss rebut merma scarto ausch shrinkage attrition loss
version: ver alternative stlal
revision: rev
valid: validity gultig gueltig effective effectivity eff valide valido
from: ab von start starting begin du desde
to: bis until till thru through end ending au hasta
expiry: expiration expires expire expired obsolete
valid from: datuv datab
valid to: datub datbi
date: dt datum termin fecha data
status: state stat statut estado stato
active: aktiv actif activo enabled
closed: completed complete elikz erledigt
inactive: disabled blocked deleted deletion archived discontinued gesperrt loekz cancelled canceled void
default: preferred primary main fixed bevorzugt haupt principal pref
priority: sequence seq rank reihenfolge prioritat ranking
type: typ art kind category tipo postp
line: lines position pos posnr row find
operation: operations op opr oper step vorgang arbeitsgang vornr process
routing: routings route arbeitsplan gamme
machine: machines maschine maschinen maquina macchina resource resources ressource workstation workcenter workcentre
  wc arbeitsplatz arbpl station equipment cell department dept
center: centre ctr cntr
setup: changeover rust rusten ruest reglage preparacion preparation
run: runtime cycle processing bearbeitung bearbeitungs stuck stueck laufzeit
time: times zeit temps tiempo tempo tijd duration dauer duree
hour: hours hr hrs h stunden stunde heures horas ore uren
minute: minutes mins minuten minutos
second: seconds sec secs sekunden
day: days daily tag tage tagen jour jours dia dias dagen giorni
week: weeks weekly wk wks woche wochen semaine semaines semana semanas
month: months monthly monat monate mois mes
period: periods
shift: shifts schicht schichten
capacity: kapazitat kapazitaet capacite capacidad
efficiency: utilization utilisation oee nutzungsgrad
available: avail availability verfugbar verfugbare disponible free
stock: inventory bestand bestande existencias giacenza voorraad soh inv
on hand: qoh onhand
unrestricted: labst
counted: count gezahlte gezahlt physical actual
balance: bal closing opening
location: locations loc warehouse whse whs wh lager lagerort ort bin shelf store depot lgort sloc almacen entrepot
  emplacement magazzino ubicacion
plant: site werk werks factory
lot: batch charge los
supplier: suppliers vendor vendors vend supp seller lieferant lieferanten kreditor fournisseur proveedor fornitore
  leverancier lifnr bpsnum
customer: customers cust client retailer kunde kunden cliente kunnr dealer debtor
price: prices preis prix precio prezzo prijs netpr
cost: costs kosten cout coste costo valuation
standard cost: stprs verpr
price unit: peinh
standard: std
average: avg moving
sales: sale sell selling list retail verkauf vk vente venta msrp rrp
purchase: purchases purchasing purch pur buying buy einkauf ek achat compra
order: orders ord bestell bestellung commande pedido
ordered: bestellt bestellte commandee pedida
purchase order: po ebeln
document: doc beleg
min: minimum mindest minimo minimale
min order qty: moq minbm bstmi
max: maximum
multiple: multiples mult increment rounding vielfaches bstrf
pack: packaging package packing carton case
lead time: leadtime lt lieferzeit plifz aplfz delai plazo levertijd wiederbeschaffungszeit
delivery: deliv deliver dlv liefer lieferung auslieferung livraison entrega consegna
delivery date: eindt
due: eta arrival arrive arriving expected exp promised promise confirmed scheduled schedule need needed dock
requested: request wanted
receipt: receive receiving recv
received: rcvd delivered geliefert gelieferte recue recu recibida recibido wemng fulfilled
open: outstanding remaining pending offen offene rest restante unreceived backordered backorder
currency: curr crcy wahrung waers devise moneda
measure: meas
conversion: conv umrechnung
total: extended ext cumulative gesamt
percent: pct perc percentage
required: req reqd
working: business workdays arbeits
base: basis basic
planned: plan pl
optional: substitute alternate alt dnp dni
"""
_AS_THEY_ARE = """finished good goods raw sub top work set up size factor rate yield net gross on hand in usage use used
  measure variant internal tmpl template amount value labor labour prod production manufacture manufactured output
  produced consumed explosion object current last est estimated storage do not load populate owner entity as still be
  by format group grp barcode ean upc gtin old legacy display method of out break piece pieces pcs calculation
  allowance series makes link lead source supply latest bought release rel our your manual direct"""
_NOISE = {"of", "the", "is", "flag", "calculation", "de", "du", "a", "tmpl", "template", "variant", "internal", "our"}
_PHRASES = {
    "unit measure": "unit", "u m": "unit", "qty unit": "unit", "work center": "machine", "machine center": "machine",
    "work machine": "machine", "set up": "setup", "lot size": "lotsize", "finished goods": "finished good",
    "bom material": "bom", "p n": "part no", "on hand": "onhand", "stock no": "item no", "working entity": "supplier",
    "labour": "labor", "pieces": "piece", "pcs": "piece", "as date": "date",
}  # fmt: skip
_PHRASE = re.compile(rf"\b(?:{'|'.join(_PHRASES)})\b")
_BRACKETS = re.compile(r"\s*[(\[](.*?)[)\]]")
_NESTED = re.compile(r"(?i:.*(?:lines?|_ids|operations?|zeilen|positionen)/)(.+)|[A-Za-z]{3,}[.~-]([A-Z]\w{3,})")


def _dictionary() -> dict[str, str]:
    words = {word: word for word in (*_AS_THEY_ARE.split(), *_NOISE)}
    for entry in re.split(r"\n(?! )", _MEANINGS.strip()):
        meaning, others = entry.split(":")
        words |= {word: word for word in meaning.split() if word not in words} | dict.fromkeys(others.split(), meaning)
    return words


_WORDS = _dictionary()


@lru_cache(maxsize=4096)
def _meaning(word: str) -> str:
    """A word that is run together from known ones, perhaps with a German linking s, means what they do."""
    if word in _WORDS or not word.isalpha() or len(word) > 40:
        return _WORDS.get(word, UNKNOWN)
    for cut in range(len(word) - 2, 1, -1):
        if word[:cut] in _WORDS:
            for rest in dict.fromkeys((word[cut:], word[cut:].removeprefix("s"))):
                if len(rest) > 1 and (meaning := _meaning(rest)) != UNKNOWN:
                    return f"{_WORDS[word[:cut]]} {meaning}"
    return UNKNOWN


def plain_words(text: str) -> str:
    spaced = re.sub(r"(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", text.replace("#", " no ").replace("%", " percent "))
    spaced = re.sub(r"[BU]oM", lambda found: f" {found[0].lower()} ", spaced)
    words = " ".join(each for each in map(_meaning, words_in(spaced).split()) if each not in _NOISE)
    return re.sub(r"(?<= no) item$", "", _PHRASE.sub(lambda found: _PHRASES[found[0]], words))  # 'Code / SKU'


@lru_cache(maxsize=4096)
def readings_of_header(header: str) -> tuple[str, ...]:
    """As it stands; without what it has in brackets, or a currency; and without the table that it names first."""
    if len(header) > 80:
        return ()
    header = re.sub(r"(.+) \((?:Items?|Operations?)\)", r"line \1", header)  # the rows of a child table
    bare = re.sub(r"\b(?:in )?(?:EUR|USD|GBP|CHF|LCY)\b", "", _BRACKETS.sub("", header))
    nested = _NESTED.fullmatch(bare)
    readings = map(plain_words, (header, bare, (nested[1] or nested[2]) if nested else ""))
    return tuple(each for each in dict.fromkeys(readings) if each.strip(f"{UNKNOWN} "))
