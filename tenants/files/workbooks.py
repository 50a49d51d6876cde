"""Excel workbooks as rows of text.

Calamine is fast, but shows an error cell such as #REF! as blank, which would read as zero, and sizes
its memory by the farthest cell. So an xlsx sheet is scanned for both first, and xlrd reads the old format.
"""

import io
import re
import struct
import zipfile
import zlib
from collections.abc import Iterator
from typing import IO, Any
from xml.etree import ElementTree

import xlrd
from python_calamine import CalamineError, CalamineWorkbook
from xlrd.compdoc import CompDocError

from tenants.files.limits import MAX_CELLS, MAX_ROWS, MAX_UNPACKED_BYTES, BadFile

_FILLED_CELL = re.compile(rb'<(?:\w+:)?c\s[^>]*?\br="([A-Z]+)(\d+)"[^>/]*>')
_ERROR_CELL = re.compile(
    rb'<(?:\w+:)?c\s(?=[^>]*\bt="e")[^>]*?\br="([A-Z]+)(\d+)"[^>/]*>.{0,9000}?<(?:\w+:)?v>([^<]*)', re.DOTALL
)


def read_xlsx(data: bytes) -> Iterator[list[list[str]]]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise BadFile("The file unpacks to more than %(most)s MB.", most=MAX_UNPACKED_BYTES // 2**20)
            errors = {name: _scan(archive.open(member)) for name, member in _sheet_members(archive)}
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        for name, error_cells in errors.items():
            rows: list[list[Any]] = workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
            for cells in rows:
                cells[:] = map(_cell_text, cells)  # in place, as a second copy of a long sheet is large
            for row, column, text in error_cells:
                rows[row][column] = text
            yield rows
    except (CalamineError, zipfile.BadZipFile, zlib.error, ElementTree.ParseError, LookupError) as error:
        raise _unreadable(error) from None


def read_xls(data: bytes) -> Iterator[list[list[str]]]:
    try:
        workbook = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), ragged_rows=True)
        for sheet in workbook.sheets():
            yield [[_xls_cell_text(cell, workbook.datemode) for cell in row] for row in sheet.get_rows()]
    except (xlrd.XLRDError, CompDocError, struct.error, LookupError, AssertionError, ValueError) as error:
        raise _unreadable(error) from None


def _unreadable(error: Exception) -> BadFile:
    return BadFile("The file is not a readable Excel workbook, or has a password (%(cause)s).", cause=error)


def _sheet_members(archive: zipfile.ZipFile) -> Iterator[tuple[str, str]]:
    relations = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {relation.attrib["Id"]: relation.attrib["Target"] for relation in relations}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind("{*}sheets/{*}sheet"):
        for target in (targets[value] for key, value in sheet.attrib.items() if key.endswith("}id")):
            yield sheet.attrib["name"], target[1:] if target.startswith("/") else f"xl/{target}"


def _scan(sheet: IO[bytes]) -> list[tuple[int, int, str]]:
    """Refuses a sheet that is too large, and finds its error cells."""
    errors = []
    height = width = 0
    pending = b""
    while chunk := sheet.read(2**22):
        whole_rows, end, pending = (pending + chunk).rpartition(b"row>")
        if cells := _FILLED_CELL.findall(whole_rows + end):
            letters, numbers = zip(*cells, strict=True)
            width = max(width, *map(_column_number, set(letters)))
            height = max(height, *map(int, set(numbers)))
        if height > MAX_ROWS:
            raise BadFile("The file has more than %(most)s rows.", most=MAX_ROWS)
        if height * width > MAX_CELLS:
            raise BadFile(
                "A sheet spans more than %(most)s cells. Clear any stray cell far from the table.", most=MAX_CELLS
            )
        if b't="e"' in whole_rows:
            for column, row, text in _ERROR_CELL.findall(whole_rows):
                errors.append((int(row) - 1, _column_number(column) - 1, text.decode(errors="replace")))
    return errors


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters)))


def _xls_cell_text(cell: xlrd.sheet.Cell, date_mode: int) -> str:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return str(xlrd.error_text_from_code[cell.value])
    if cell.ctype == xlrd.XL_CELL_DATE:
        return str(xlrd.xldate_as_datetime(cell.value, date_mode)).removesuffix(" 00:00:00")
    return _cell_text(cell.value)


def _cell_text(cell: object) -> str:
    if not isinstance(cell, float):
        return str(cell)
    shown = float(f"{cell:.15g}") if abs(cell) < 1e15 else cell  # Excel itself keeps 15 digits
    if shown.is_integer():
        return str(int(shown))
    # A true fraction such as 141.125 must not pass for grouped thousands.
    return re.sub(r"(\.\d{3})$", r"\g<1>0", repr(shown))
