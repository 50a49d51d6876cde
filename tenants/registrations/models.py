from datetime import datetime
from enum import StrEnum, auto

import sqlalchemy as sa
from sqlalchemy.orm import Mapped, mapped_column, relationship

from tenants.auctions.models import Auction
from tenants.database.base import FirmOwned, refers, unique
from tenants.notices.outbox import Reader
from tenants.rules.vocabulary import Reason


class Kind(StrEnum):
    INDIVIDUAL = auto()
    ORGANISATION = auto()


class Investor(FirmOwned):
    """One row for each person or organisation that the firm knows, across its auctions."""

    __tablename__ = "investors"
    __table_args__ = (unique("identity_number"),)

    kind: Mapped[Kind]
    name: Mapped[str]
    identity_number: Mapped[str]
    search_key: Mapped[str]  # without accents: the database has no Vietnamese collation
    email: Mapped[str]
    phone: Mapped[str]
    address: Mapped[str]
    language: Mapped[str]


class Registration(FirmOwned):
    __tablename__ = "registrations"
    __table_args__ = (
        refers("auction_id", "auctions"),
        refers("investor_id", "investors"),
        unique("auction_id", "number"),
        unique("investor_id", "auction_id"),
        sa.CheckConstraint("shares > 0 AND declined >= 0", "quantities"),
    )

    auction_id: Mapped[int]
    investor_id: Mapped[int]
    number: Mapped[int]  # the order of registration, which breaks ties
    registered_at: Mapped[datetime]
    shares: Mapped[int]
    foreign: Mapped[bool]
    refund_bank: Mapped[str]
    refund_account: Mapped[str]
    excluded: Mapped[Reason | None]
    excuse: Mapped[str] = mapped_column(default="")  # the committee's ground, if it excused the investor
    declined: Mapped[int] = mapped_column(default=0)

    auction: Mapped[Auction] = relationship(viewonly=True)
    investor: Mapped[Investor] = relationship(viewonly=True, lazy="joined", innerjoin=True)

    @property
    def code(self) -> str:
        return f"{self.number:03}"

    @property
    def reader(self) -> Reader:
        investor = self.investor
        return Reader(investor.name, investor.email, investor.address, investor.language, self.id)
