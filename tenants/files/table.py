"""Finding the table in a sheet: its header by its labels, and its rows among titles and totals."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

from tenants.files.limits import BadFile
from tenants.files.sheets import Rows, read_sheets
from tenants.rules.notation import fold
from tenants.rules.refusal import Refused

T = TypeVar("T")

_HEADER_WITHIN_ROWS = 100
_TOTAL = re.compile(r"(tong|tong cong|tong so|tong tien|cong|total|totals|grand total|sum)( ?/.*)?:?")
SCALED = re.compile(r"[(/].*(\b(nghin|ngan|trieu|ty|thousands?|millions?|usd)\b|000)")
_SIGN_OFF = re.compile(
    r"\b(nguoi lap|lap bieu|ke toan|giam doc|truong ban|kiem soat|xac nhan|ky ten|ghi ro ho ten|ghi chu"
    r"|ngay \S+ thang|prepared by|approved by|signature)\b"
)


@dataclass(frozen=True)
class Column:
    key: str
    vietnamese: str
    aliases: tuple[str, ...] = ()
    required: bool = False
    numeric: bool = False


@dataclass(frozen=True, slots=True)
class Row:
    number: int
    cells: Mapping[str, str]
    headers: Mapping[str, str]

    def read(self, key: str, parse: Callable[[str], T], blank: T) -> T:
        text = self.cells.get(key)
        try:
            return parse(text) if text else blank
        except Refused as cause:
            raise self.fault(key, cause) from None

    def fault(self, key: str, cause: Refused) -> BadFile:
        header = self.headers.get(key, key)
        return BadFile(
            'row %(row)s, column %(column)s, cell "%(cell)s": %(cause)s',
            row=str(self.number),
            column=key if header == key else f"{key} ({header})",
            cell=self.cells.get(key, "")[:200],
            cause=cause,
        )


@dataclass
class Table:
    columns: Sequence[Column]
    sheet: Rows
    header_index: int
    positions: Mapping[str, int]
    notes: list[Refused] = field(default_factory=list)  # everything that was passed over

    def rows(self) -> Iterator[Row]:
        header = self.sheet[self.header_index]
        headers = {key: header[position] for key, position in self.positions.items()}
        if unknown := [text for text in header if text and text not in headers.values()]:
            self.notes.append(Refused("passed over unknown columns: %(columns)s", columns=", ".join(unknown)))
        for number, cells in enumerate(self.sheet[: self.header_index], 1):
            if self._has_figures(cells):
                self._pass_over(number, cells)
        below_table = False
        for number, cells in enumerate(self.sheet[self.header_index + 1 :], self.header_index + 2):
            if not any(cells):
                continue
            if self._is_total(cells):
                below_table = True
                self._pass_over(number, cells)
            elif not self._has_figures(cells) and self._is_heading(number, cells):
                self._pass_over(number, cells)
            elif not self._has_figures(cells) and (below_table or _SIGN_OFF.search(fold(" ".join(cells)))):
                below_table = True
                self._pass_over(number, cells)
            else:
                require_within(number, cells, len(header))
                below_table = False
                yield Row(number, {key: self._cell(cells, key) for key in self.positions}, headers)

    def _cell(self, cells: list[str], key: str) -> str:
        position = self.positions.get(key, len(cells))
        return cells[position] if position < len(cells) else ""

    def _has_figures(self, cells: list[str]) -> bool:
        return any(self._cell(cells, c.key)[:1].isdigit() for c in self.columns if c.numeric)

    def _is_total(self, cells: list[str]) -> bool:
        first = next(filter(None, cells))
        return not first[0].isdigit() and bool(_TOTAL.fullmatch(fold(first))) and self._lacks_identity(cells, first)

    def _lacks_identity(self, cells: list[str], caption: str) -> bool:
        """A person may be called Công or Tòng. A total has its caption and figures, and no code."""
        code = self._cell(cells, self.columns[0].key)
        others = (self._cell(cells, c.key) for c in self.columns[1:] if not c.numeric)
        return code in ("", caption) and all(text in ("", caption) for text in others)

    def _is_heading(self, number: int, cells: list[str]) -> bool:
        if len(_find_columns(self.columns, cells)) >= 3:
            return True
        captioned = all(self._cell(cells, column.key) for column in self.columns if column.required)
        return number == self.header_index + 2 and captioned and not re.search(r"\d", "".join(cells))

    def _pass_over(self, number: int, cells: list[str]) -> None:
        text = " | ".join(filter(None, cells))[:200]
        self.notes.append(Refused('passed over row %(row)s: "%(text)s"', row=str(number), text=text))


def require_within(number: int, cells: Sequence[str], width: int) -> None:
    if spilt := next(filter(None, cells[width:]), ""):
        cause = Refused("The row has more cells than the header. Quote amounts that hold commas.")
        raise Row(number, {str(width + 1): spilt}, {}).fault(str(width + 1), cause)


def read_yes_no(text: str) -> bool:
    if fold(text) not in ("yes", "co", "x", "1", "true", "no", "khong", "0", "false"):
        raise Refused("Choose one of: %(choices)s.", choices="yes/no, có/không, x, 1/0, true/false")
    return fold(text) not in ("no", "khong", "0", "false")


def read_table(data: bytes, columns: Sequence[Column], legacy_font: str = "") -> Table:
    """The one table in the file that has the required columns. The first column identifies a row."""
    required = [column for column in columns if column.required]
    tables: list[Table] = []
    nearest: tuple[int, dict[str, list[int]]] = (0, {})
    for sheet in read_sheets(data, legacy_font):
        for index, cells in enumerate(sheet[:_HEADER_WITHIN_ROWS]):
            found = _find_columns(columns, cells)
            if all(column.key in found for column in required):
                _check_header(index + 1, cells, found)
                tables.append(Table(columns, sheet, index, {key: places[0] for key, places in found.items()}))
                break
            if len(found) > len(nearest[1]):
                nearest = (index, found)
    if len(tables) > 1:
        raise BadFile("Several sheets hold such a table. Keep only the one that is meant.")
    if not tables:
        index, found = nearest
        missing = ", ".join(f"{c.key} ({c.vietnamese})" for c in required if c.key not in found)
        if not found:
            raise BadFile("The file has no header row with the columns %(columns)s.", columns=missing)
        raise BadFile("row %(row)s: the header lacks the column %(columns)s.", row=str(index + 1), columns=missing)
    return tables[0]


def _check_header(number: int, cells: list[str], found: Mapping[str, list[int]]) -> None:
    for key, places in found.items():
        header = Row(number, {key: cells[places[-1]]}, {key: key})
        if len(places) > 1:
            raise header.fault(key, Refused("The column appears twice."))
        if SCALED.search(fold(header.cells[key])):
            raise header.fault(key, Refused("Figures must be in single đồng and shares."))


def _find_columns(columns: Sequence[Column], cells: list[str]) -> dict[str, list[int]]:
    keys = {_label(name): column.key for column in columns for name in (column.key, column.vietnamese, *column.aliases)}
    found: dict[str, list[int]] = {}
    for position, text in enumerate(cells):
        # Units and a second language may follow the label: "Giá đặt mua (đồng)", "Mã NĐT/Investor".
        if key := keys.get(_label(re.split(r"[(/]", text)[0])):
            found.setdefault(key, []).append(position)
    return found


def _label(text: str) -> str:
    return re.sub("[^a-z0-9]", "", fold(text))
