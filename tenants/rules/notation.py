"""How numbers, dates and names are written in Vietnam, both ways."""

import re
import unicodedata
from datetime import date, datetime, timedelta, timezone

# A fixed offset is exact: Vietnam has kept UTC+7 all year round since 1975.
VIETNAM = timezone(timedelta(hours=7), "ICT")
MAX_DIGITS = 15
LARGEST = 10**MAX_DIGITS - 1

_STROKED_D = str.maketrans("đĐÐð", "dDDd")


def number(value: int) -> str:
    return f"{value:,}".replace(",", ".")


def day(value: date) -> str:
    if isinstance(value, datetime):
        value = value.astimezone(VIETNAM)
    return value.strftime("%d/%m/%Y")


def instant(value: datetime) -> str:
    local = value.astimezone(VIETNAM)
    return local.strftime("%d/%m/%Y %H:%M")


def exact_instant(value: datetime) -> str:
    """With seconds where there are any: they decide a receipt in the minute of a deadline."""
    return instant(value) + (f":{value.second:02}" if value.second else "")


def local_day(value: datetime) -> date:
    return value.astimezone(VIETNAM).date()


def tidy(text: str) -> str:
    """One Unicode form and single spaces, without invisible characters."""
    if not text.isascii():
        visible = text if text.isprintable() else "".join(c for c in text if unicodedata.category(c) != "Cf")
        text = unicodedata.normalize("NFC", visible).replace("Ð", "Đ").replace("ð", "đ")
    return " ".join(text.replace("\0", "").split())


def fold(text: str) -> str:
    """The key for comparing and searching: lower case, no accents."""
    if text.isascii():
        return tidy(text).lower()
    letters = unicodedata.normalize("NFD", tidy(text).translate(_STROKED_D))
    return re.sub("[\u0300-\u036f]", "", letters).lower()
