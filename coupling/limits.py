"""Limits on input. Each lies well above a European day of quarter-hours."""

MEGABYTE = 2**20

FILE_BYTES = 128 * MEGABYTE  # of one file in an import, after unpacking
SESSION_BYTES = 1024 * MEGABYTE  # of a session or result file, and so of the session that a change may make
CHANGE_FILE_BYTES = MEGABYTE
JSON_CONTAINERS = 5_000_000  # lists and objects: each takes two bytes in a file, and up to 200 in memory
ZONES = 1_000
LINES = 5_000
CURVE_STEPS = 10_000_000
BLOCKS = 200_000
COMPLEX_ORDERS = 20_000
FLEXIBLE_ORDERS = 2_000
MERIT_ORDERS = 500_000
RESERVE_OFFERS = 1_000_000
RESERVE_GROUP = 100  # offers in one exclusive group
RESERVE_RULES = 1_000  # sharing agreements, procurement limits, or borders of one region
LINE_SETS = 1_000
REGION_ZONES = 200
FLOW_BASED_FACTORS = 10_000_000  # that a change may give one region
MERIT_NUMBER = 10**9
FAMILY_GENERATIONS = 100
OUTAGES = 100  # for each border that becomes flow-based
ZONE_HUBS = 50
OPERATIONS = 50
SCALE_FACTOR = 1_000
PRICE = 1_000_000  # EUR/MWh, either sign
VOLUME = 10_000_000  # MW
MONEY = 10**12  # EUR
STREAM_BYTES = 2048 * MEGABYTE  # after unpacking
STREAM_EVENTS = 10_000_000
MARKET_LINE_CHARACTERS = 32 * MEGABYTE  # a stream's first line, and any that brings an auction's orders
STREAM_DAYS = 7  # how far a time may lie from the start of the delivery day
STREAM_LEGS = 10_000  # two for each line, and two for each pair of zones in a flow-based region
LINKED_ORDERS = 100
ICEBERG_SLICES = 1_000
STREAM_AUCTIONS = 24
