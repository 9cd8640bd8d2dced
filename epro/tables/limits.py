"""How large a table may be. Each limit is far above a large trial's data."""

MEGABYTE = 1024 * 1024

MAX_FILE_BYTES = 200 * MEGABYTE
MAX_ROWS = 1_000_000
MAX_COLUMNS = 2_000
MAX_LINE_CHARACTERS = 1_000_000

MAX_UNPACKED_BYTES = 300 * MEGABYTE
# Rows are streamed, but a workbook's other parts (shared text, styles) are held in memory.
MAX_UNPACKED_BYTES_BESIDE_ROWS = 30 * MEGABYTE
# Real sheets pack about 10 to 30 times smaller. The ratio is not held against small workbooks.
MAX_PACKING_RATIO = 100
PACKING_RATIO_APPLIES_FROM_BYTES = 10 * MEGABYTE

# The header must be among this many first rows.
HEADER_SEARCH_ROWS = 50
