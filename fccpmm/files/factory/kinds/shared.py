"""Columns that several kinds of table have."""

from fccpmm.files.tables.declared_columns import Column

THING = "(?:item|product|material|part)"
KEY = "(?: (?:no|id|name))*"
CODE = "(?: (?:no|id))*"
IN_UNITS = r"(?: in)?(?: (?:piece|unit|\?))?"  # as in 'Qty kg'
IN_TIME = r"(?: in)?(?: working)?(?: (?:second|minute|min|hour|day|week|month|period))?"
PER_UNIT = r"(?: per)?(?: (?:unit|piece|item|part|\?))?"

ITEM = Column(
    "name",
    (
        f"(?:(?:order )?line |stock |raw |finished )?{THING}(?: item)?{CODE}|no {THING}",
        f"(?:component|assembly){CODE}",
        "no",
        rf"\? {THING} no|stock id",
        f"(?:line )?(?:{THING}|component) (?:display )?(?:name|description)",
        "name|description",
    ),
    required=True,
)
DESCRIPTION = Column("name", (f"(?:line )?(?:{THING}|component) (?:name|description)", "name|description"))
UNIT = Column(
    "name",
    (
        f"(?:(?:order )?line )?(?:{THING} |component )?unit{KEY}",
        f"(?:default )?(?:base|stock|default) unit{KEY}",
        "default unit type|unit type",
    ),
)
PURCHASE_UNIT = Column("name", (f"(?:default )?(?:purchase|order|supplier|purchase order) unit{KEY}",))
CONVERSION = Column("figure", ("(?:unit |purchase )?conversion(?: factor| rate)?|qty per unit|unit per pack",))
STATUS = Column("name", ("line status|status line", "(?:bom |order |purchase order |document |stock )?status(?: no)?"))
ACTIVE = Column("name", ("(?:bom )?active",))
INACTIVE = Column("name", (r"inactive(?: \?)?",))
VALID_FROM = Column("period", ("valid from(?: date)?|(?:valid )?from(?: date)?|date from|valid date|date valid",))
VALID_TO = Column("period", ("valid to(?: date)?|(?:valid )?(?:to|expiry)(?: date)?|date (?:to|expiry)",))
ON_HAND = (
    f"(?:total )?(?:qty |unit |stock )?(?:onhand|in stock)(?: qty| stock)?{IN_UNITS}",
    f"(?:total |current |location |counted |balance )?stock(?: qty| level| balance| counted)?{IN_UNITS}|qty stock",
    "unrestricted(?: use)?(?: stock| qty)?|(?:qty )?(?:counted|balance)(?: balance)?(?: qty)?|qty in location",
    "(?:qty |stock )?available(?: qty| stock)?",
)
COST = (
    f"standard (?:unit )?cost(?: price)?{PER_UNIT}",
    f"(?:unit |{THING} )?cost(?: price| rate)?{PER_UNIT}",
    "(?:average|last|current|latest)(?: direct| unit| material)? cost(?: price)?|average(?: average)? price",
    f"(?:default |last |standard )?(?:purchase|supplier) (?:price|cost|rate){PER_UNIT}",
)
PRICE_UNIT = Column("figure", ("(?:price|cost) (?:unit|per|qty|base)|per",))
# The terms on which a part is bought.
TERMS = {
    "supplier": Column(
        "name", ("(?:default )?supplier name", "(?:default )?supplier", "(?:default )?supplier(?: no| id)+")
    ),
    "lead_time": Column(
        "measure",
        (
            f"(?:purchase |supplier |delivery |average |standard )?lead(?: time)?{IN_TIME}",
            f"(?:planned )?delivery time{IN_TIME}|delivery (?:day|week)|day (?:to )?delivery",
        ),
    ),
    "lead_time_unit": Column("name", ("lead time unit",)),
    "minimum": Column(
        "measure", ("min (?:order|purchase)(?: qty| size)?|(?:order|size|qty) min|min lotsize|order qty min",)
    ),
    "multiple": Column(
        "measure",
        (
            "(?:order |purchase |size |qty )?(?:qty )?multiple(?: qty| value)?|multiple order qty",
            "(?:min |standard )?pack (?:size|qty)",
        ),
    ),
}
