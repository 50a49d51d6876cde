"""Previewing and booking a statement. Booking it again, or one that overlaps it, books nothing twice."""

import hashlib
from dataclasses import dataclass, field

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import insert

from tenants.audit.models import Event
from tenants.audit.trail import record
from tenants.banking.lines import auctions_by_account, lock_bank
from tenants.banking.matching import Match, book, match
from tenants.banking.models import SavedLayout
from tenants.banking.pairing import pair
from tenants.files.statement_labels import Layout, Role, is_complete, signature
from tenants.files.statements import Line, read_statement
from tenants.firms.models import StoredFile
from tenants.firms.scope import Scope
from tenants.money.bank_lines import BankLine
from tenants.rules.refusal import Refused


@dataclass
class Preview:
    matches: list[Match] = field(default_factory=list)  # of the new lines
    known: list[tuple[BankLine, BankLine]] = field(default_factory=list)  # as it arrives, and as it is on file
    discrepancies: list[Refused] = field(default_factory=list)
    notes: list[Refused] = field(default_factory=list)
    compared: bool = False  # the file had totals or balances


def save_layout(scope: Scope, header: list[str], layout: Layout) -> None:
    if not is_complete(layout):
        raise Refused("Choose a date, the memo, and either one amount or a debit and a credit.")
    if len(set(layout.values())) < len(layout):
        raise Refused("One column is chosen for two things.")
    if max(layout.values()) >= len(header):
        raise Refused("The header row has no cell in a column that is chosen.", "header")
    values = {"signature": signature(header), "columns": dict(layout)}
    new = insert(SavedLayout).values(digest=hashlib.sha256(signature(header).encode()).hexdigest(), **values)
    scope.session.execute(new.on_conflict_do_update(index_elements=["firm_id", "digest"], set_=values))
    record(scope, Event.LAYOUT_SAVED, None)


def saved_layouts(scope: Scope) -> dict[str, Layout]:
    saved = scope.session.scalars(sa.select(SavedLayout))
    return {one.signature: {Role(role): place for role, place in one.columns.items()} for one in saved}


def preview_statement(scope: Scope, file: StoredFile, account: str, legacy_font: str = "") -> Preview:
    """`account` is the one that the user chose. Other accounts of ours that the file stacks are kept apart."""
    file_id, sections = file.id, read_statement(file.content, saved_layouts(scope), legacy_font)
    lock_bank(scope)
    ours = {number.lstrip("0"): number for number in auctions_by_account(scope)}  # Excel may have dropped zeros
    if account not in ours.values():
        raise Refused("No auction receives money in this account.", "account")
    preview = Preview()
    arriving: dict[str, list[BankLine]] = {}
    for section in sections:
        stated = ours.get(section.account.lstrip("0")) if section.account else account
        if stated is None and len(sections) > 1:
            preview.notes.append(
                Refused("passed over account %(account)s, which no auction uses.", account=section.account)
            )
            continue
        if stated is None:
            preview.discrepancies.append(
                Refused("The file is for another account, %(account)s.", account=section.account)
            )
        preview.notes += section.notes
        preview.compared |= bool(section.stated) or sum(line.balance is not None for line in section.lines) > 1
        preview.discrepancies += section.discrepancies()
        lines = arriving.setdefault(stated or account, [])
        lines += [_bank_line(line, stated or account, file_id) for line in section.lines if line.amount + line.fee]
    new = []
    for number, lines in arriving.items():
        for line, twin in zip(lines, pair(scope, number, lines), strict=True):
            if twin:
                preview.known.append((line, twin))
            else:
                new.append(line)
    preview.matches = match(scope, new)
    return preview


def _bank_line(line: Line, account: str, file_id: int) -> BankLine:
    amount = line.amount + line.fee
    same = {key: getattr(line, key) for key in ("day", "at", "fee", "balance", "reference", "memo", "counterpart")}
    return BankLine(account=account, amount=amount, unexplained=abs(amount), file_id=file_id, **same)


def book_statement(
    scope: Scope, file: StoredFile, account: str, legacy_font: str = "", despite_discrepancies: bool = False
) -> None:
    preview = preview_statement(scope, file, account, legacy_font)
    if preview.discrepancies and not despite_discrepancies:
        raise Refused("The file does not add up. Tick the box to book it all the same.", "despite_discrepancies")
    for stated, twin in preview.known:
        if twin.file_id is None:  # so far only notified; the next statement must find it under the bank's own words
            twin.at = stated.at or (twin.at if twin.day == stated.day else None)
            for column in ("file_id", "day", "fee", "balance", "reference", "memo"):
                setattr(twin, column, getattr(stated, column))
    scope.session.add_all(one.line for one in preview.matches)
    scope.session.flush()
    book(scope, preview.matches)
    record(scope, Event.STATEMENT_BOOKED, None, count=len(preview.matches), note=file.name)
