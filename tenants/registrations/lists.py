"""Registering a list of investors from a table, all or nothing."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from tenants.auctions.models import Auction
from tenants.audit.models import Event
from tenants.audit.trail import record
from tenants.files.table import Column, Row, read_table, read_yes_no
from tenants.firms.scope import Scope
from tenants.registrations.application import Application
from tenants.registrations.investors import Person
from tenants.registrations.models import Kind, Paper
from tenants.registrations.register import Admission, AlreadyRegistered
from tenants.rules.identity import read_birthday, restore_zeros
from tenants.rules.notation import fold
from tenants.rules.reading import read_amount
from tenants.rules.refusal import Refused

COLUMNS = (
    Column("identity_number", "Số giấy tờ", ("CCCD", "Số CCCD", "CMND", "Số CMND", "Số ĐKSH"), required=True),
    Column("name", "Họ tên", ("Họ và tên", "Tên nhà đầu tư", "Full name"), required=True),
    Column("shares", "Số CP đăng ký", ("Số cổ phần đăng ký", "registered"), required=True, numeric=True),
    Column("address", "Địa chỉ", ("Địa chỉ liên hệ",), required=True),
    Column("kind", "Loại nhà đầu tư", ("Loại NĐT",)),
    Column("foreign", "Nước ngoài"),
    Column("former_number", "Số CMND cũ"),
    Column("born_on", "Ngày sinh"),
    Column("email", "Email"),
    Column("phone", "Điện thoại", ("Số điện thoại",)),
    Column("refund_bank", "Ngân hàng"),
    Column("refund_account", "Số tài khoản"),
    Column("trustee", "Tổ chức nhận ủy thác"),
)
_KINDS = {"ca nhan": Kind.INDIVIDUAL, "to chuc": Kind.ORGANISATION, "organization": Kind.ORGANISATION}
MAX_TEXT = 300


@dataclass
class Preview:
    new: list[tuple[int, Application, int]] = field(default_factory=list)  # row, application, shares
    known: int = 0
    faults: list[Refused] = field(default_factory=list)
    notes: list[Refused] = field(default_factory=list)


def preview_list(scope: Scope, auction: Auction, data: bytes, legacy_font: str = "") -> Preview:
    with scope.session.begin_nested() as rehearsal:
        preview, _ = _admit(scope, auction, data, legacy_font, papers_seen=False)
        rehearsal.rollback()
    scope.session.info.pop("locked", None)  # the lock went with the savepoint
    return preview


def import_list(scope: Scope, auction: Auction, data: bytes, legacy_font: str = "", papers_seen: bool = False) -> None:
    preview, admission = _admit(scope, auction, data, legacy_font, papers_seen)
    if preview.faults:
        raise preview.faults[0]
    admission.save()
    record(scope, Event.LIST_IMPORTED, auction.id, count=len(preview.new))


def _admit(scope: Scope, auction: Auction, data: bytes, font: str, papers_seen: bool) -> tuple[Preview, Admission]:
    table = read_table(data, COLUMNS, font)
    preview = Preview(notes=table.notes)
    read = list(_read_rows(table.rows(), preview, papers_seen))
    admission = Admission(scope, auction, [application for _, application, _ in read])
    for row, application, shares in read:
        try:
            admission.admit(application, shares)
            preview.new.append((row.number, application, shares))
        except AlreadyRegistered as twice:
            if twice.registration.id is None:
                preview.faults.append(row.fault("identity_number", Refused("This investor is in the file twice.")))
            elif twice.registration.shares != shares:
                differs = Refused("Already registered for %(shares)s shares.", shares=twice.registration.shares)
                preview.faults.append(row.fault("shares", differs))
            else:
                preview.known += 1
        except Refused as refusal:
            preview.faults.append(
                _placed(row, refusal.at("email") if refusal.field == "new_email_checked" else refusal)
            )
    preview.faults.sort(key=lambda fault: int(str(fault.values["row"])))
    return preview, admission


def _read_rows(rows: Iterator[Row], preview: Preview, papers_seen: bool) -> Iterator[tuple[Row, Application, int]]:
    for row in rows:
        try:
            yield row, _application(row, papers_seen).checked(), row.read("shares", read_amount, 0)
        except Refused as refusal:
            preview.faults.append(_placed(row, refusal) if refusal.field else refusal)


def _placed(row: Row, refusal: Refused) -> Refused:
    if refusal.field == "namesake":
        refusal = Refused("%(cause)s Register this one by hand.", cause=refusal)
    return row.fault(refusal.field or "name", refusal)


def _application(row: Row, papers_seen: bool) -> Application:
    for key, text in row.cells.items():
        if len(text) > MAX_TEXT:
            raise Refused("Use at most %(most)s characters.", key, most=MAX_TEXT)
    kind, foreign = row.read("kind", _read_kind, Kind.INDIVIDUAL), row.read("foreign", read_yes_no, False)
    cells = {column.key: row.cells.get(column.key, "").lstrip("'") for column in COLUMNS}
    if re.search(r"\dE\+\d", cells["refund_account"], re.IGNORECASE):
        raise Refused("The number is in scientific notation, which drops digits. Write it in full.", "refund_account")
    for key in () if foreign else ("identity_number", "former_number"):
        cells[key] = restore_zeros(cells[key], kind is Kind.ORGANISATION)
    person = Person(
        kind=kind,
        born_on=row.read("born_on", read_birthday, None),
        **{key: cells[key] for key in ("name", "identity_number", "former_number", "email", "phone", "address")},
    )
    return Application(
        person=person,
        foreign=foreign,
        refund_bank=cells["refund_bank"],
        refund_account=cells["refund_account"],
        trustee=cells["trustee"],
        papers=frozenset(Paper) if papers_seen else frozenset(),
    )


def _read_kind(text: str) -> Kind:
    if kind := (_KINDS | {kind.value: kind for kind in Kind}).get(fold(text)):
        return kind
    raise Refused("Choose one of: %(choices)s.", choices="Cá nhân, Tổ chức")
