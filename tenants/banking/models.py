from datetime import datetime

import sqlalchemy as sa
from sqlalchemy.orm import Mapped, mapped_column, relationship

from tenants.database.base import FirmOwned, Json, refers, unique
from tenants.money.bank_lines import BankLine
from tenants.money.models import LedgerEntry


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
