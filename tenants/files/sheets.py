"""From the bytes of any table to rows of text. The type is told from the bytes, never the name."""

import codecs
import csv
import io
import re
from collections.abc import Iterable, Iterator
from html.parser import HTMLParser
from itertools import islice
from pathlib import Path

from tenants.files.limits import MAX_BYTES, MAX_ROWS, BadFile
from tenants.files.workbooks import read_xls, read_xlsx
from tenants.rules.notation import tidy

Rows = list[list[str]]
LEGACY_FONTS = ("tcvn3", "vni")  # these cannot be told from the bytes, so the user names them


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise BadFile("The file cannot be opened: %(cause)s", cause=error.strerror) from None
    return within_limit(data)


def within_limit(data: bytes) -> bytes:
    if len(data) > MAX_BYTES:
        raise BadFile("The file is larger than %(most)s MB.", most=MAX_BYTES // 2**20)
    return data


def decode(data: bytes, code_page: str = "cp1258") -> str:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encodings = ["utf-32"]
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encodings = ["utf-16"]
    elif (head := data[:400]).count(0) > len(head) // 4:
        encodings = ["utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"]
    else:
        encodings = ["utf-8-sig"] if data.startswith(codecs.BOM_UTF8) else ["utf-8", code_page]
    for encoding in encodings:
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return text.removesuffix("\x1a")
    raise BadFile("The file is not text in UTF-8, UTF-16 or Windows-1258, nor an Excel workbook.")


def read_sheets(data: bytes, legacy_font: str = "") -> Iterator[Rows]:
    """Each way to see the file as a table: a workbook's sheets, or text split by each delimiter.

    A row's index is one less than its number in a spreadsheet.
    """
    within_limit(data)
    for magic, read in ((b"PK\x03\x04", read_xlsx), (b"\xd0\xcf\x11\xe0", read_xls)):
        if data.startswith(magic):
            yield from (_tidy_rows(rows, legacy_font) for rows in read(data))
            return
    text = decode(data, "latin-1" if legacy_font else "cp1258")
    if text.lstrip().startswith("<") and re.search("<table", text, re.IGNORECASE):
        parser = _HtmlTable()
        parser.feed(text)
        yield _tidy_rows(parser.rows, legacy_font)
        return
    text = re.sub(r"\A\"?sep=.\"?\r?\n", "", text)  # Excel's hint, which it does not show as a row
    head = text[:20_000]
    for delimiter in sorted((d for d in ",;\t" if d in head), key=head.count, reverse=True):
        yield _read_delimited(text, delimiter, legacy_font)


def _read_delimited(text: str, delimiter: str, legacy_font: str) -> Rows:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    try:
        return _tidy_rows(_refuse_swallowed_rows(reader, delimiter), legacy_font)
    except csv.Error:
        raise _open_quotation(reader.line_num) from None


def _refuse_swallowed_rows(rows: Iterable[list[str]], delimiter: str) -> Iterator[list[str]]:
    """An unclosed quotation mark turns the rows below it into one cell, and so would hide them."""
    for number, row in enumerate(rows, 1):
        for cell in row:
            lines = cell.splitlines()
            if any(line.count(delimiter) >= 3 and re.search(rf"\d{delimiter}+\d", line) for line in lines[1:]):
                raise _open_quotation(number)
        yield row


def _open_quotation(row: int) -> BadFile:
    return BadFile("row %(row)s: a quotation mark is left open and takes in the rows below it.", row=str(row))


def _tidy_rows(rows: Iterable[list[str]], legacy_font: str) -> Rows:
    if legacy_font:  # before tidying, which would alter the characters that these fonts borrow
        rows = ([_from_legacy_font(cell, legacy_font) for cell in row] for row in rows)
    tidied = list(islice(rows, MAX_ROWS + 1))
    if len(tidied) > MAX_ROWS:
        raise BadFile("The file has more than %(most)s rows.", most=MAX_ROWS)
    for row in tidied:
        row[:] = map(tidy, row)
    return tidied


def _from_legacy_font(text: str, font: str) -> str:
    from viparse import fix  # slow to load, and seldom needed

    return text if text.isascii() else str(fix(text, encoding=font))


class _HtmlTable(HTMLParser):
    """Banks and report tools save HTML under the name .xls."""

    def __init__(self) -> None:
        super().__init__()
        self.rows: Rows = []
        self._column: int | None = None
        self._spanned: dict[int, int] = {}  # the last row that a cell from above covers, by column

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "tr":
            self.rows.append([])
            self._column = None
        elif tag in ("td", "th") and self.rows:
            spans = (dict(attrs).get(name) or "" for name in ("colspan", "rowspan"))
            wide, tall = (int(span) if re.fullmatch("[1-9][0-9]?", span) else 1 for span in spans)
            row = self.rows[-1]
            while self._spanned.get(len(row), 0) >= len(self.rows):
                row.append("")
            self._column = len(row)
            row += [""] * wide
            if tall > 1:
                self._spanned |= dict.fromkeys(range(self._column, len(row)), len(self.rows) + tall - 1)
        elif tag == "br":
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        if tag in ("td", "th", "tr", "table"):
            self._column = None

    def handle_data(self, data: str) -> None:
        if self._column is not None:
            self.rows[-1][self._column] += data
