"""The largest inputs that eosfit reads. Each lies far above real use; docs/data.md lists them."""

FILE_BYTES = 50_000_000
TABLE_ROWS = 200_000
TABLE_COLUMNS = 200
TABLE_CELLS = 4_000_000
LINE_CHARACTERS = 20_000
WORKBOOK_EXPANDED_BYTES = 100_000_000
CONFIG_BYTES = 100_000
CONFIG_NESTING = 30
CONFIG_VALUES = 100_000  # with every alias expanded
