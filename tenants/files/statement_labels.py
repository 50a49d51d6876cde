"""What banks call the columns of a statement. One list serves every bank."""

import re
from collections.abc import Mapping, Sequence
from enum import StrEnum, auto
from functools import lru_cache
from itertools import zip_longest

from tenants.files.limits import BadFile
from tenants.files.table import SCALED
from tenants.rules.notation import fold


class Role(StrEnum):
    BOOKED = auto()  # the three dates, in order of preference
    TRANSACTED = auto()
    VALUED = auto()
    DEBIT = auto()
    CREDIT = auto()
    AMOUNT = auto()
    SIGN = auto()
    FEE = auto()
    TAX = auto()
    BALANCE = auto()
    MEMO = auto()
    REFERENCE = auto()
    COUNTERPART = auto()


Layout = Mapping[Role, int]
DATES = (Role.BOOKED, Role.TRANSACTED, Role.VALUED)
MONEY = (Role.DEBIT, Role.CREDIT, Role.AMOUNT, Role.FEE, Role.TAX)

# Where a header has two labels of one role, the earlier in the list wins.
_LABELS = {
    Role.BOOKED: "ngay hach toan, accounting date, posting date",
    Role.TRANSACTED: "ngay giao dich, thoi gian giao dich, ngay gd, transaction date, ngay, date",
    Role.VALUED: "ngay hieu luc, ngay gia tri, effective date, value date",
    Role.DEBIT: "so tien ghi no, phat sinh no, ghi no, so tien rut ra, debit, debit amount, no",
    Role.CREDIT: "so tien ghi co, phat sinh co, ghi co, so tien gui vao, credit, credit amount, co",
    Role.AMOUNT: "so tien giao dich, so tien, amount",
    Role.SIGN: "thay doi",
    Role.FEE: "phi, phi lai, fee",
    Role.TAX: "thue, thue vat, vat, thue gtgt",
    Role.BALANCE: "so du, so du tk, so du cuoi, so du tham chieu, balance, running balance",
    Role.MEMO: "dien giai, mo ta giao dich, noi dung chi tiet, noi dung giao dich, noi dung, mo ta, "
    "thong tin giao dich, description",
    Role.REFERENCE: "so but toan, so giao dich, so tham chieu, but toan, so gd, so id, reference, reference number",
    Role.COUNTERPART: "tai khoan doi ung, so tai khoan doi ung, tk doi ung",
}
_RANKED = {label: (role, rank) for role, labels in _LABELS.items() for rank, label in enumerate(labels.split(", "))}
_ENGLISH = re.compile(
    r" (accounting|transaction|transactions|tnx|effective|value|date|debit|credit|amount|fee|vat|running|account"
    r"|balance|description|details|remark|reference|ref|vnd)\b.*"
)


@lru_cache(maxsize=1024)
def _recognise(text: str) -> tuple[Role, int] | None:
    if text.lower() == "no.":  # a row counter, not Nợ
        return None
    if fold(text).replace(" ", "") in ("no/co", "co/no", "d/c", "c/d", "dr/cr"):
        return Role.SIGN, 0
    first = " ".join(re.findall("[a-z]+", fold(re.split("[(/]", text)[0])))
    return _RANKED.get(first) or _RANKED.get(_ENGLISH.sub("", first))


def signature(header: Sequence[str]) -> str:
    """Identifies a layout, so that a firm maps it only once."""
    return "|".join(map(fold, header)).rstrip("|")


def is_complete(layout: Layout) -> bool:
    has_amounts = Role.AMOUNT in layout or (Role.DEBIT in layout and Role.CREDIT in layout)
    return has_amounts and Role.MEMO in layout and any(role in layout for role in DATES)


def with_subheader(header: Sequence[str], below: Sequence[str]) -> Sequence[str]:
    """Joins a header of two rows, such as Số tiền above Nợ and Có."""
    roles = {known[0] for text in below if text and (known := _recognise(text))}
    if not {Role.DEBIT, Role.CREDIT} <= roles or Role.MEMO in roles:
        return header
    return [lower or upper for upper, lower in zip_longest(header, below, fillvalue="")]


def find_layout(number: int, header: Sequence[str]) -> Layout | None:
    found: dict[Role, list[tuple[int, int]]] = {}
    for position, text in enumerate(header):
        if text and (known := _recognise(text)):
            unaccented_no = known[0] is Role.DEBIT and text.lower() == "no"
            found.setdefault(known[0], []).append((known[1] + unaccented_no, position))
    layout = {role: min(places)[1] for role, places in found.items()}
    if not is_complete(layout):
        return None
    for places in map(sorted, found.values()):
        if len(places) > 1 and places[0][0] == places[1][0]:
            raise BadFile(
                "row %(row)s: the column “%(column)s” appears twice.", row=str(number), column=header[places[0][1]]
            )
    if any(SCALED.search(fold(header[layout[role]])) for role in MONEY if role in layout):
        raise BadFile("Figures must be in single đồng and shares.")
    if Role.DEBIT in layout and Role.CREDIT in layout:
        layout.pop(Role.AMOUNT, None)
    return layout
