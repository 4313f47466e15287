"""Limits on input. Each lies well above a European day of quarter-hours."""

MEGABYTE = 2**20

FILE_BYTES = 128 * MEGABYTE  # after unpacking
CHANGE_FILE_BYTES = MEGABYTE
ZONES = 1_000
LINES = 5_000
CURVE_STEPS = 10_000_000
BLOCKS = 200_000
FAMILY_GENERATIONS = 100
OPERATIONS = 50
SCALE_FACTOR = 1_000
PRICE = 1_000_000  # EUR/MWh, either sign
VOLUME = 10_000_000  # MW
