"""How large a table may be, and the error for any file that is refused."""

from tenants.rules.refusal import Refused

MAX_BYTES = 50 * 2**20
MAX_UNPACKED_BYTES = 400 * 2**20
MAX_ROWS = 500_000
MAX_CELLS = 10_000_000  # rows times columns: a sheet is held whole, gaps included


class BadFile(Refused):
    """A file that cannot be read without guessing. The message says where and why."""
