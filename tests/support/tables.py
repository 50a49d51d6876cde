"""Sample tables, and ways in which people save them."""

import io
import unicodedata
from pathlib import Path

import xlsxwriter

CASES = Path(__file__).parents[1] / "cases"


def workbook(*sheets):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        for rows in sheets:
            sheet = book.add_worksheet()
            for index, row in enumerate(rows):
                sheet.write_row(index + 2, 1, row)
    return file.getvalue()


def windows_1258(text):
    """This code page keeps the tone as a separate mark after the vowel."""
    tones = "\u0300\u0301\u0303\u0309\u0323"
    letters = (unicodedata.normalize("NFD", letter) for letter in text)
    return "".join(
        unicodedata.normalize("NFC", "".join(c for c in parts if c not in tones))
        + "".join(c for c in parts if c in tones)
        for parts in letters
    ).encode("cp1258")
