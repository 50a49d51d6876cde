from datetime import date, datetime
from enum import StrEnum, auto

import sqlalchemy as sa
from sqlalchemy.orm import Mapped, mapped_column, relationship

from tenants.database.base import FirmOwned, Json, refers, unique
from tenants.money.models import LedgerEntry
from tenants.registrations.models import Registration


class Doubt(StrEnum):
    """Why a line waits for the accountant."""

    NO_CODE = auto()
    SEVERAL_CODES = auto()
    OTHER_ACCOUNT = auto()
    NO_TIME = auto()
    MAYBE_KEYED = auto()
    FOREIGN_ACCOUNT = auto()
    OTHER_AMOUNT = auto()
    REFUSED = auto()
    REVERSED = auto()


class BankLine(FirmOwned):
    """One real transfer, however many statements and notifications have reported it."""

    __tablename__ = "bank_lines"
    __table_args__ = (
        refers("file_id", "files"),
        refers("registration_id", "registrations"),
        unique("notification_id"),
        sa.CheckConstraint("unexplained BETWEEN 0 AND abs(amount)", "explained_once"),
        sa.Index("bank_lines_by_day", "firm_id", "account", "day"),
        sa.Index("bank_lines_waiting", "firm_id", "id", postgresql_where=sa.text("unexplained > 0")),
    )

    account: Mapped[str]
    day: Mapped[date]
    at: Mapped[datetime | None]
    amount: Mapped[int]  # negative for money out; before the bank's fee, which is the holder's own cost
    fee: Mapped[int] = mapped_column(default=0)
    balance: Mapped[int | None]
    reference: Mapped[str]
    memo: Mapped[str]
    counterpart: Mapped[str] = mapped_column(default="")
    file_id: Mapped[int | None]  # the first statement that had it
    notification_id: Mapped[str | None]
    unexplained: Mapped[int]
    doubt: Mapped[Doubt | None]
    registration_id: Mapped[int | None]  # whose code the memo holds

    registration: Mapped[Registration | None] = relationship(viewonly=True)


class Use(FirmOwned):
    """What a part of a line is for: a ledger entry, a transfer that we ordered, or neither (set aside)."""

    __tablename__ = "line_uses"
    __table_args__ = (
        refers("line_id", "bank_lines"),
        refers("entry_id", "ledger_entries"),
        refers("payout_id", "payouts"),
        unique("entry_id"),
        unique("payout_id", "money_in"),
        sa.Index("line_uses_by_line", "firm_id", "line_id"),
        {"info": {"grant": "SELECT, INSERT, DELETE"}},
    )

    line_id: Mapped[int]
    amount: Mapped[int]
    money_in: Mapped[bool]
    entry_id: Mapped[int | None]
    payout_id: Mapped[int | None]
    note: Mapped[str] = mapped_column(default="")

    line: Mapped[BankLine] = relationship(viewonly=True)
    entry: Mapped[LedgerEntry | None] = relationship(viewonly=True)


class SavedLayout(FirmOwned):
    __tablename__ = "statement_layouts"
    __table_args__ = (unique("digest"),)

    digest: Mapped[str]  # of the signature, which may be too long to index
    signature: Mapped[str]
    columns: Mapped[Json]


class NotificationKey(FirmOwned):
    __tablename__ = "notification_keys"
    __table_args__ = (unique(),)

    key_hash: Mapped[str]
    issued_at: Mapped[datetime]
