"""Amounts and dates as people type them. What has two readings is refused."""

import re
from datetime import date, datetime

from tenants.rules.notation import MAX_DIGITS, VIETNAM, tidy
from tenants.rules.refusal import Refused

_CURRENCY = re.compile(r"^(?:vn[dđ]|₫|đ)\s*|\s*(?:vn[dđ]|₫|đồng|đ)$", re.IGNORECASE)
_GROUPED = re.compile(r"([1-9]\d{0,2}([., '’])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?", re.ASCII)
_PLAIN = re.compile(r"(\d+)(?:[.,](\d+))?", re.ASCII)
_DAY_FIRST = re.compile(r"(?P<day>\d{1,2})([/.-])(?P<month>\d{1,2})\2(?P<year>\d{4})", re.ASCII)
_ISO = re.compile(r"(?P<year>\d{4})-(?P<month>\d{2})-(?P<day>\d{2})", re.ASCII)
_WITH_TIME = re.compile(r"(\S+?)[ T](\d{1,2})[:h](\d{2})(?::(\d{2}))?", re.ASCII)
YEARS = range(1990, 2100)


def read_amount(text: str) -> int:
    """Đồng or shares. Neither has fractions, so 141.100 and 141,100 are the same number."""
    if text.isascii() and text.isdigit() and len(text) <= MAX_DIGITS:
        return int(text)
    bare = _CURRENCY.sub("", tidy(text))
    if re.fullmatch(r"[-−–]\s*\d.*|\(\d.*\)|\d.*-", bare):
        raise Refused("The number must not be negative.")
    if re.fullmatch(r"[\d.,]+e[+-]?\d+", bare, re.IGNORECASE):
        raise Refused("The number is in scientific notation, which drops digits. Write it in full.")
    if grouped := _GROUPED.fullmatch(bare):
        digits, fraction = grouped[1].replace(grouped[2], ""), grouped[3]
    elif plain := _PLAIN.fullmatch(bare):
        digits, fraction = plain[1], plain[2]
    else:
        raise Refused("This is not a number. Write it like 141.100 or 141100.")
    if fraction and fraction.strip("0"):
        raise Refused("Đồng and shares have no fractions.")
    if fraction and len(fraction) == 3 and not grouped and digits.strip("0"):
        raise Refused("The last three zeros may be thousands or decimals. Write the digits alone.")
    digits = digits.lstrip("0") or "0"
    if len(digits) > MAX_DIGITS:
        raise Refused("The number has more than %(most)s digits.", most=MAX_DIGITS)
    return int(digits)


def read_day(text: str, years: range = YEARS) -> date:
    found = _DAY_FIRST.fullmatch(tidy(text)) or _ISO.fullmatch(tidy(text))
    if not found:
        raise Refused("Write the date as dd/mm/yyyy.")
    if int(found["year"]) not in years:
        raise Refused("The year must be from %(first)s to %(last)s.", first=str(years[0]), last=str(years[-1]))
    try:
        return date(int(found["year"]), int(found["month"]), int(found["day"]))
    except ValueError:
        raise Refused("There is no such date.") from None


def read_instant(text: str) -> datetime:
    found = _WITH_TIME.fullmatch(tidy(text))
    if not found:
        raise Refused("Write the date and time as dd/mm/yyyy hh:mm.")
    on = read_day(found[1])
    hour, minute, second = (int(part or 0) for part in found.groups()[1:])
    try:
        return datetime(on.year, on.month, on.day, hour, minute, second, tzinfo=VIETNAM)
    except ValueError:
        raise Refused("There is no such time of day.") from None
