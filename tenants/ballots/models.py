from datetime import datetime
from enum import StrEnum, auto
from typing import Any

import sqlalchemy as sa
from sqlalchemy.orm import Mapped, relationship

from tenants.database.base import FirmOwned, refers, unique
from tenants.registrations.models import Registration
from tenants.rules.book import Level
from tenants.rules.timetable import Milestone, Timetable
from tenants.rules.vocabulary import Reason


class Channel(StrEnum):
    BOX = auto()
    HAND = auto()
    POST = auto()


DEADLINES = {Channel.BOX: Milestone.BOX_CLOSES, Channel.HAND: Milestone.HAND_DUE, Channel.POST: Milestone.POST_DUE}


class Ballot(FirmOwned):
    """The paper and its envelope. What is written on it is in `Keying` alone."""

    __tablename__ = "ballots"
    __table_args__ = (
        refers("auction_id", "auctions"),
        refers("registration_id", "registrations"),
        unique("auction_id", "number"),
        unique("registration_id"),
    )

    auction_id: Mapped[int]
    registration_id: Mapped[int]
    number: Mapped[int]
    issued_at: Mapped[datetime]
    channel: Mapped[Channel | None]
    received_at: Mapped[datetime | None]
    keyed_at: Mapped[datetime | None]

    registration: Mapped[Registration] = relationship(viewonly=True)

    def is_late(self, timetable: Timetable) -> bool:
        return bool(
            self.channel and self.received_at and not timetable.in_time(DEADLINES[self.channel], self.received_at)
        )


class Keying(FirmOwned):
    """One person's reading of a ballot. Rows never change; the latest counts."""

    __tablename__ = "keyings"
    __table_args__ = (
        refers("ballot_id", "ballots"),
        refers("keyed_by_id", "users"),
        sa.Index("keyings_by_ballot", "firm_id", "ballot_id"),
        {"info": {"grant": "SELECT, INSERT"}},
    )

    ballot_id: Mapped[int]
    keyed_by_id: Mapped[int]
    keyed_at: Mapped[datetime]
    defect: Mapped[Reason | None]
    written: Mapped[list[Any]]

    @property
    def levels(self) -> tuple[Level, ...]:
        return tuple(Level(*level) for level in self.written)
