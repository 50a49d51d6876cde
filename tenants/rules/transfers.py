"""What goes on a bank transfer: a code for its memo, and a VietQR string."""

import re
import secrets
from binascii import crc_hqx
from datetime import timedelta

from stdnum.iso7064 import mod_37_36

from tenants.rules.notation import fold

BOOKING_LAG = timedelta(days=4)  # a transfer on the eve of a long weekend is booked after it
PAYMENT_PREFIX, PAYOUT_PREFIX = "DG", "HT"
_ALPHABET = "23456789ABCDEFGHJKMNPQRSTUVWXYZ"  # nothing that is misread as another character
_BODY = 7
_CODE = re.compile(f"(?=((?:{PAYMENT_PREFIX}|{PAYOUT_PREFIX})[{_ALPHABET}]{{{_BODY + 1}}}))")
_NOT_BARE = re.compile("[^A-Z0-9]+")
INSTANT_LIMIT = 500_000_000  # banks split a larger transfer, so its QR code names no amount
BANK_BINS = {
    "Vietcombank": "970436", "VietinBank": "970415", "BIDV": "970418", "Agribank": "970405", "Techcombank": "970407",
    "MB": "970422", "ACB": "970416", "HDBank": "970437", "LPBank": "970449", "VPBank": "970432",
}  # fmt: skip


def new_code(prefix: str) -> str:
    """Random, so that a slip of the finger is most unlikely to name someone else."""
    while True:
        body = "".join(secrets.choice(_ALPHABET) for _ in range(_BODY))
        if (check := mod_37_36.calc_check_digit(body)) in _ALPHABET:
            return f"{prefix}{body}{check}"


def bare(text: str) -> str:
    """Letters and digits alone: banks change case and put spaces inside words."""
    return _NOT_BARE.sub("", (text if text.isascii() else fold(text)).upper())


def codes_in(memo: str, prefix: str = "") -> set[str]:
    """Of one kind, or of both."""
    return {code for code in _CODE.findall(bare(memo)) if code.startswith(prefix) and mod_37_36.is_valid(code[2:])}


def bin_of(bank: str) -> str:
    words = re.findall("[a-z]+", fold(bank))
    return next((number for name, number in BANK_BINS.items() if name.lower() in words), "")


def vietqr(bank_bin: str, account: str, amount: int, memo: str, bill: str = "") -> str:
    def field(key: str, value: str) -> str:
        return f"{key}{len(value):02}{value}" if value else ""

    fixed = 0 < amount < INSTANT_LIMIT
    payee = field("00", "A000000727") + field("01", field("00", bank_bin) + field("01", bare(account)))
    text = (
        field("00", "01")
        + field("01", "12" if fixed else "11")
        + field("38", payee + field("02", "QRIBFTTA"))
        + field("53", "704")
        + field("54", str(amount) if fixed else "")
        + field("58", "VN")
        + field("62", field("01", bill) + field("08", memo[:25]))
        + "6304"
    )
    return f"{text}{crc_hqx(text.encode(), 0xFFFF):04X}"


def late_interest(principal: int, yearly_basis_points: int, days: int) -> int:
    """Simple interest on a 365-day year, rounded half up."""
    year = 365 * 10_000
    return (2 * principal * yearly_basis_points * max(days, 0) + year) // (2 * year)
