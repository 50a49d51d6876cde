"""Whole numbers in Vietnamese words. The reader never guesses."""

import re
from functools import lru_cache

from tenants.rules.notation import LARGEST, MAX_DIGITS, fold, tidy
from tenants.rules.refusal import Refused

_DIGIT_WORDS = ("không", "một", "hai", "ba", "bốn", "năm", "sáu", "bảy", "tám", "chín")
_BILLION = 10**9

# Words become one-letter symbols. a, d and e are 1, 4 and 5 in the forms that only end a group.
_SYMBOLS = {word: str(digit) for digit, word in enumerate(_DIGIT_WORDS)} | {
    "bẩy": "7", "mốt": "a", "tư": "d", "lăm": "e", "nhăm": "e",
    "mười": "x", "mươi": "y", "trăm": "H", "linh": "L", "lẻ": "L", "lẽ": "L", "rưỡi": "R",
    "nghìn": "K", "ngàn": "K", "triệu": "M", "tỷ": "B", "tỉ": "B",
}  # fmt: skip
# Without accents, mười and mươi are one word (z), told apart by position; "mot" is plain 1.
_SYMBOLS |= {fold(word): symbol for word, symbol in _SYMBOLS.items()} | {"muoi": "z", "mot": "1"}
_UNITS = {str(digit): digit for digit in range(1, 10)} | {"a": 1, "d": 4, "e": 5, "": 0}
_SUFFIX = re.compile(r"( (đồng|dong|chẵn|chan))*( ?/ ?(cổ phần|co phan))?( (chẵn|chan))?$")
_GROUP = re.compile(
    r"(?:(?P<hundreds>\d)H)?"
    r"(?:(?P<half>R)|(?:(?P<ten>[xz])|(?P<tens>[2-9])[yz])(?P<unit>[1-9ade]?)"
    r"|L(?P<linked>[1-9ade])|(?P<bare>\d))?"
)


def write_words(value: int) -> str:
    if value == 0:
        return _DIGIT_WORDS[0]
    billions, rest = divmod(value, _BILLION)
    words = [write_words(billions), "tỷ"] if billions else []
    millions, thousands, units = rest // 10**6, rest // 1000 % 1000, rest % 1000
    for group, scale in ((millions, ["triệu"]), (thousands, ["nghìn"]), (units, [])):
        if group:
            words += _write_group(group, leading=not words) + scale
        elif scale == ["nghìn"] and words and units >= 100:
            words += ["không", "nghìn"]  # "một triệu hai trăm" is also speech for 1,200,000
    return " ".join(words)


def _write_group(group: int, leading: bool) -> list[str]:
    hundreds, tens, unit = group // 100, group // 10 % 10, group % 10
    words = [_DIGIT_WORDS[hundreds], "trăm"] if hundreds or not leading else []
    if tens:
        words += ["mười"] if tens == 1 else [_DIGIT_WORDS[tens], "mươi"]
    elif unit and words:
        words.append("lẻ")
    if unit == 5 and tens:
        words.append("lăm")
    elif unit == 1 and tens > 1:
        words.append("mốt")
    elif unit:
        words.append(_DIGIT_WORDS[unit])
    return words


@lru_cache(maxsize=4096)  # thousands of ballots share a few hundred prices
def read_words(text: str, figures: int | None = None) -> int:
    """The number that the words spell.

    "Một triệu hai trăm" spells 1,000,200 but is also speech for 1,200,000. It is taken as spelled
    only if "đồng" follows it or the `figures` say the same.
    """
    phrase = " ".join(re.sub(r"\./\.|[,.]", " ", tidy(text).lower()).split())
    spelled = _SUFFIX.sub("", phrase, count=1) if len(phrase) < 1000 else ""
    for word in spelled.split():
        if word not in _SYMBOLS:
            raise Refused("“%(word)s” is not a word of a number.", word=word)
    symbols = "".join(_SYMBOLS[word] for word in spelled.split())
    value = 0 if symbols == "0" else _read_number(symbols)
    if value > LARGEST:
        raise Refused("The number has more than %(most)s digits.", most=MAX_DIGITS)
    skips_a_scale = re.search(r"[MB](?![0L])[^KMBR]+R?$", symbols)
    if skips_a_scale and value != figures and "dong" not in fold(phrase).split():
        raise _two_readings()
    return value


def _read_number(symbols: str) -> int:
    billions, found, rest = symbols.partition("B")
    if not found:
        return _read_millions(symbols, leading=True)
    count = _read_millions(billions, leading=True)
    if rest == "R":
        if count >= 1000:
            raise _two_readings()
        return count * _BILLION + _BILLION // 2
    return count * _BILLION + (_read_millions(rest, leading=False) if rest else 0)


def _read_millions(symbols: str, leading: bool) -> int:
    total = 0
    if not symbols:
        raise _malformed()
    for mark, scale in (("M", 10**6), ("K", 1000)):
        if mark in symbols:
            group, _, symbols = symbols.partition(mark)
            total += _read_group(group, leading) * scale
            leading = False
            if symbols == "R":
                return total + scale // 2
    if not leading and symbols in _UNITS and symbols:
        raise _two_readings()
    return total + (_read_group(symbols, leading) if symbols else 0)


def _read_group(symbols: str, leading: bool) -> int:
    group = _GROUP.fullmatch(symbols)
    if re.fullmatch(r"[1-9]H[1-9ade]", symbols):
        raise _two_readings()
    if not symbols or not group or (leading and symbols[0] in "0L"):
        raise _malformed()
    hundreds = int(group["hundreds"] or 0) * 100
    if (group["half"] and not hundreds) or (group["bare"] == "0" and symbols != "0"):
        raise _malformed()
    tens = 5 if group["half"] else 1 if group["ten"] else int(group["tens"] or 0)
    return hundreds + tens * 10 + _UNITS.get(group["unit"] or group["linked"] or group["bare"], 0)


def _two_readings() -> Refused:
    return Refused("These words can be read as two different numbers. A person must decide.")


def _malformed() -> Refused:
    return Refused("These words do not spell a number. A person must decide.")
