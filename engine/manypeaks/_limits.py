"""Sizes past which a request is refused at once."""

MAX_VARIABLES = 200
MAX_BUDGET = 10**9
MAX_TABLE_ROWS, MAX_TABLE_COLUMNS, MAX_TABLE_BYTES = 2_000_000, 1000, 300 * 10**6
