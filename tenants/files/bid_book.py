"""The bid book as a table, and the rulebook as TOML: the inputs of `daugia settle`."""

import csv
import io
import tomllib
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from tenants.files.limits import BadFile
from tenants.files.sheets import decode
from tenants.files.table import Column, Row, read_table, read_yes_no
from tenants.rules.book import Entry, Level
from tenants.rules.notation import fold
from tenants.rules.reading import read_amount
from tenants.rules.refusal import Refused
from tenants.rules.rulebook import Rulebook
from tenants.rules.vocabulary import EXCLUSIONS, FINDINGS, LANGUAGES, Status, label

COLUMNS = (
    Column("investor", "Mã NĐT", required=True),
    Column("name", "Họ tên"),
    Column("foreign", "Nước ngoài"),
    Column("excluded", "Lý do loại"),
    Column("registered", "Số CP đăng ký", required=True, numeric=True),
    Column("deposit", "Tiền đặt cọc", numeric=True),
    Column("price", "Giá đặt mua", required=True, numeric=True),
    Column("price_words", "Giá bằng chữ"),
    Column("quantity", "Khối lượng đặt mua", required=True, numeric=True),
    Column("ballot", "Tình trạng phiếu"),
    Column("payment", "Tiền thanh toán", numeric=True),
    Column("declined", "Số CP từ chối mua", numeric=True),
)


@dataclass(frozen=True)
class Book:
    entries: Sequence[Entry]
    level_rows: dict[str, list[Row]]  # where the words of each investor's levels stand, to point at a fault
    notes: Sequence[Refused]


def read_rulebook(data: bytes) -> Rulebook:
    try:
        return Rulebook.read(tomllib.loads("\n".join(decode(data).replace("\xa0", " ").splitlines())))
    except (ValueError, RecursionError) as error:
        raise BadFile("The file is not valid TOML: %(cause)s", cause=error) from None


def read_book(data: bytes, rulebook: Rulebook, legacy_font: str = "") -> Book:
    table = read_table(data, COLUMNS, legacy_font)
    first_rows: dict[str, tuple[int, dict[str, Any]]] = {}
    levels: dict[str, dict[int, Level]] = {}
    level_rows: dict[str, list[Row]] = {}
    for row in table.rows():
        code = row.cells["investor"]
        if not code:
            raise row.fault("investor", Refused("The investor's code is blank."))
        facts = {key: row.read(key, parse, blank) for key, (parse, blank) in _FACTS.items()}
        if code in first_rows:
            _check_repeat(row, facts, *first_rows[code])
        elif facts["registered"] is None:
            raise row.fault("registered", Refused("The number of shares registered is blank."))
        else:
            first_rows[code], levels[code], level_rows[code] = (row.number, facts), {}, []
        if row.cells["price"] or row.cells["quantity"] or row.cells.get("price_words"):
            price, quantity = row.read("price", read_amount, 0), row.read("quantity", read_amount, 0)
            # Keyed by price, to find duplicates; levels with no price are all distinct.
            if price in levels[code]:
                raise row.fault("price", Refused("This investor already bids this price: a likely duplicate row."))
            levels[code][price or -row.number] = Level(price, quantity, row.cells.get("price_words", ""))
            level_rows[code].append(Row(row.number, {"price_words": row.cells.get("price_words", "")}, row.headers))

    entries = []
    for code, (_, facts) in first_rows.items():
        if "deposit" not in table.positions:
            facts["deposit"] = rulebook.deposit_up(facts["registered"])
        if "payment" not in table.positions:
            facts["payment"] = None
        ballot = facts.pop("ballot")
        facts |= {"excused": True} if ballot is Status.EXCUSED else {"finding": ballot}
        entries.append(Entry(investor=code, levels=tuple(levels[code].values()), **facts))
    return Book(entries, level_rows, table.notes)


def _check_repeat(row: Row, facts: dict[str, Any], first_number: int, first: dict[str, Any]) -> None:
    for key, value in facts.items():
        if row.cells.get(key) and value != first[key]:
            raise row.fault(
                key, Refused("This differs from row %(row)s, which has the same investor.", row=str(first_number))
            )


def _read_term(terms: Sequence[str], text: str) -> str:
    for term in terms:
        if fold(text) in (term, *(fold(label(term, language)) for language in LANGUAGES)):
            return term
    raise Refused("Choose one of: %(choices)s.", choices=", ".join(terms))


# What is said once of an investor: how to read each cell, and what a blank means.
_FACTS: dict[str, tuple[Callable[[str], Any], Any]] = {
    "name": (str, ""),
    "foreign": (read_yes_no, False),
    "excluded": (partial(_read_term, EXCLUSIONS), None),
    "registered": (read_amount, None),
    "deposit": (read_amount, 0),
    "ballot": (partial(_read_term, (Status.EXCUSED, *FINDINGS)), None),
    "payment": (read_amount, 0),
    "declined": (read_amount, 0),
}


def write_book(entries: Iterable[Entry], with_payments: bool) -> bytes:
    width = len(COLUMNS) - (0 if with_payments else 2)
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(column.key for column in COLUMNS[:width])
    for entry in entries:
        levels = [(level.price, _as_text(level.words), level.quantity) for level in entry.levels]
        who = (_as_text(entry.name), "yes" if entry.foreign else "no", entry.excluded, entry.registered, entry.deposit)
        after = (Status.EXCUSED if entry.excused else entry.finding, entry.payment, entry.declined)
        writer.writerow((entry.investor, *who, *(levels[0] if levels else [None] * 3), *after)[:width])
        for level in levels[1:]:
            writer.writerow((entry.investor, *[None] * len(who), *level, *[None] * len(after))[:width])
    return text.getvalue().encode()


def _as_text(text: str) -> str:
    """Keeps a spreadsheet from running what a user typed as a formula."""
    return f"'{text}" if text.startswith(("=", "+", "-", "@")) else text
