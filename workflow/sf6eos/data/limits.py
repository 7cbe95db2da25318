"""Sizes above which input is refused, set well above real use. docs/own-data.md lists them."""

FILE_BYTES = 100_000_000
FILE_ROWS = 1_048_576  # as in a spreadsheet
LINE_CHARACTERS = 100_000
WORKBOOK_UNPACKED_BYTES = 500_000_000
WORKBOOK_CELLS = 20_000_000
SETTINGS_BYTES = 1_000_000
HEADER_WITHIN_ROWS = 200
TABLE_ROWS = 100_000_000
NESTED_ARCHIVES = 4
