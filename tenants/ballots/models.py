from datetime import datetime
from enum import StrEnum, auto
from typing import Any

import sqlalchemy as sa
from sqlalchemy.orm import Mapped, mapped_column, relationship

from tenants.database.base import FirmOwned, Json, refers, unique
from tenants.firms.models import User
from tenants.registrations.models import Registration
from tenants.rules.book import Level
from tenants.rules.timetable import Milestone, Timetable
from tenants.rules.vocabulary import Reason


class Channel(StrEnum):
    BOX = auto()
    HAND = auto()
    POST = auto()
    ONLINE = auto()


DEADLINES = {
    Channel.BOX: Milestone.BOX_CLOSES,
    Channel.HAND: Milestone.HAND_DUE,
    Channel.POST: Milestone.POST_DUE,
    Channel.ONLINE: Milestone.BOX_CLOSES,
}


class Count(StrEnum):
    UNKEYED = auto()
    ONCE = auto()
    DIFFERS = auto()
    REFERRED = auto()
    KEYED = auto()
    RULED = auto()


class Ballot(FirmOwned):
    """The paper and its envelope. What is written on it is in `Keying` alone."""

    __tablename__ = "ballots"
    __table_args__ = (
        refers("auction_id", "auctions"),
        refers("registration_id", "registrations"),
        unique("auction_id", "number"),
        sa.Index("ballots_by_registration", "firm_id", "auction_id", "registration_id"),
        sa.Index(
            "ballots_live", "firm_id", "registration_id", unique=True, postgresql_where=sa.text("voided_at IS NULL")
        ),
    )

    auction_id: Mapped[int]
    registration_id: Mapped[int]
    number: Mapped[int]
    issued_at: Mapped[datetime]
    channel: Mapped[Channel | None]
    received_at: Mapped[datetime | None]
    by_proxy: Mapped[bool] = mapped_column(default=False)
    voided_at: Mapped[datetime | None]
    count: Mapped[Count] = mapped_column(default=Count.UNKEYED)
    round: Mapped[int] = mapped_column(default=1)  # readings of earlier rounds no longer count

    registration: Mapped[Registration] = relationship(viewonly=True, lazy="joined", innerjoin=True)

    @property
    def barcode(self) -> str:
        """With the auction's id, so that another auction's ballot is not taken for this one's."""
        return f"{self.auction_id}-{self.number:06}"

    def start_again(self) -> None:
        self.count, self.round = Count.UNKEYED, self.round + 1

    def is_late(self, timetable: Timetable) -> bool:
        return bool(
            self.channel and self.received_at and not timetable.in_time(DEADLINES[self.channel], self.received_at)
        )


def came_late(timetable: Timetable) -> sa.ColumnElement[bool]:
    """`Ballot.is_late`, for SQL. It is NULL for a ballot that was not handed in."""
    cutoffs = {channel.value: timetable.cutoff(deadline) for channel, deadline in DEADLINES.items()}
    return Ballot.received_at >= sa.case(cutoffs, value=Ballot.channel)


class Keying(FirmOwned):
    """One person's reading of a ballot. Rows never change. Once the ballot is keyed or ruled on, the latest counts."""

    __tablename__ = "keyings"
    __table_args__ = (
        refers("ballot_id", "ballots"),
        refers("keyed_by_id", "users"),
        sa.Index("keyings_by_ballot", "firm_id", "ballot_id"),
        {"info": {"grant": "SELECT, INSERT"}},
    )

    ballot_id: Mapped[int]
    round: Mapped[int]
    keyed_by_id: Mapped[int]
    keyed_at: Mapped[datetime]
    defect: Mapped[Reason | None]
    written: Mapped[list[Any]]

    @property
    def levels(self) -> tuple[Level, ...]:
        return tuple(Level(*level) for level in self.written)


class Subject(StrEnum):
    FORCE_MAJEURE = auto()
    BALLOT = auto()
    VIOLATION = auto()
    COMPLAINT = auto()


class Verdict(StrEnum):
    EXCUSED = auto()
    READ = auto()
    EXCLUDED = auto()
    DISMISSED = auto()
    ANSWERED = auto()
    OUT_OF_TIME = auto()


class Matter(FirmOwned):
    """Something for the committee to rule on. Its texts may quote prices, and are as secret."""

    __tablename__ = "matters"
    __table_args__ = (
        refers("auction_id", "auctions"),
        refers("registration_id", "registrations"),
        refers("decided_by_id", "users"),
        sa.Index("matters_by_auction", "firm_id", "auction_id"),
    )

    auction_id: Mapped[int]
    registration_id: Mapped[int]
    subject: Mapped[Subject]
    description: Mapped[str]
    received_at: Mapped[datetime]
    verdict: Mapped[Verdict | None]
    article: Mapped[int | None]
    ground: Mapped[str] = mapped_column(default="")
    seller_opinion: Mapped[str] = mapped_column(default="")
    poll: Mapped[Json | None]
    decided_at: Mapped[datetime | None]
    decided_by_id: Mapped[int | None]

    registration: Mapped[Registration] = relationship(viewonly=True)


class KeyHolder(FirmOwned):
    __tablename__ = "key_holders"
    __table_args__ = (
        refers("auction_id", "auctions"),
        refers("user_id", "users"),
        unique("auction_id", "user_id"),
        {"info": {"grant": "SELECT, INSERT, UPDATE, DELETE"}},
    )

    auction_id: Mapped[int]
    user_id: Mapped[int]
    public_key: Mapped[bytes]
    proved_at: Mapped[datetime | None]
    sealed_part: Mapped[bytes] = mapped_column(default=b"")  # their part of the auction's key, which only they can read

    user: Mapped[User] = relationship(viewonly=True)


class AuctionKey(FirmOwned):
    __tablename__ = "auction_keys"
    __table_args__ = (
        refers("auction_id", "auctions"),
        unique("auction_id"),
        {"info": {"grant": "SELECT, INSERT, UPDATE (opened_key), DELETE"}},
    )

    auction_id: Mapped[int]
    threshold: Mapped[int]
    public_key: Mapped[bytes]
    opened_key: Mapped[bytes | None]  # nothing until the committee opens the ballots


class SealedBid(FirmOwned):
    __tablename__ = "sealed_bids"
    __table_args__ = (
        refers("ballot_id", "ballots"),
        sa.Index("sealed_bids_by_ballot", "firm_id", "ballot_id"),
        {"info": {"grant": "SELECT, INSERT"}},
    )

    ballot_id: Mapped[int]
    sealed: Mapped[bytes]
    fingerprint: Mapped[str]

    ballot: Mapped[Ballot] = relationship(viewonly=True)
