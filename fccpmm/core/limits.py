"""The largest inputs accepted. docs/files.md lists them for users."""

FILE_BYTES = 100_000_000
UNPACKED_BYTES = 500_000_000
ROWS = 1_100_000
RETAILERS = 2_000
PERIODS = 400
USUAL_HORIZON = 13  # periods that forecasts fill, unless more are asked for
PAST_PERIODS = 50_000  # of an order history
PRODUCTS = 500
MATERIALS = 500
BILL_LEVELS = 50  # of sub-assemblies below an end product
PRODUCT_PERIODS = 30_000
ORDERS = 200_000
MACHINES = 100
UNITS_PER_ORDER = 10**9
FACTORY_FIGURE = 10**15
