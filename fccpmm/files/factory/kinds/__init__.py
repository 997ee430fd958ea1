"""The kinds of table. Each module declares one kind's columns, and the signs by which it is known."""

from fccpmm.files.factory.kinds.bills import BILLS
from fccpmm.files.factory.kinds.items import ITEMS
from fccpmm.files.factory.kinds.machines import MACHINES
from fccpmm.files.factory.kinds.purchases import PURCHASES
from fccpmm.files.factory.kinds.routings import ROUTINGS
from fccpmm.files.factory.kinds.stock import STOCK
from fccpmm.files.factory.kinds.suppliers import SUPPLIERS

# A table that has the signs of several is of the first.
KINDS = {kind.noun: kind for kind in (BILLS, ROUTINGS, PURCHASES, MACHINES, SUPPLIERS, STOCK, ITEMS)}
