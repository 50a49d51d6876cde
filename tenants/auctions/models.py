from datetime import datetime
from enum import StrEnum, auto

import sqlalchemy as sa
from sqlalchemy.orm import Mapped, mapped_column, relationship

from tenants.auctions.terms import Terms
from tenants.database.base import FirmOwned, Json, refers, unique
from tenants.firms.models import User


class State(StrEnum):
    DRAFT = auto()
    REGISTRATION = auto()
    CLOSED = auto()
    COUNTING = auto()
    MATCHING = auto()
    REVIEW = auto()
    PAYMENT = auto()
    SETTLED = auto()
    FAILED = auto()


class TermsVersion(FirmOwned):
    """A trigger keeps a published version from changing."""

    __tablename__ = "terms_versions"
    __table_args__ = (
        refers("auction_id", "auctions"),
        refers("proposed_by_id", "users"),
        refers("approved_by_id", "users"),
        unique("auction_id", "version"),
        sa.CheckConstraint(
            "version = 1 OR published_at IS NULL OR coalesce(approved_by_id <> proposed_by_id, false)",
            "second_person",
        ),
    )

    auction_id: Mapped[int]
    version: Mapped[int]
    content: Mapped[Json]
    reason: Mapped[str] = mapped_column(default="")
    proposed_by_id: Mapped[int | None]
    approved_by_id: Mapped[int | None]
    published_at: Mapped[datetime | None]
    rejected_at: Mapped[datetime | None]

    proposed_by: Mapped[User | None] = relationship(
        primaryjoin="foreign(TermsVersion.proposed_by_id) == User.id", viewonly=True
    )

    @property
    def terms(self) -> Terms:
        parsed: tuple[Json, Terms] | None = self.__dict__.get("_parsed")
        if parsed is None or parsed[0] is not self.content:
            parsed = self.__dict__["_parsed"] = (self.content, Terms.from_json(self.content))
        return parsed[1]


class Auction(FirmOwned):
    __tablename__ = "auctions"
    __table_args__ = (unique("slug"),)

    slug: Mapped[str]
    preset: Mapped[str]
    state: Mapped[State]
    terms_version: Mapped[int]  # the one in force
    result_version: Mapped[int | None]  # the one published
    published_at: Mapped[datetime | None]
    deposits_confirmed_at: Mapped[datetime | None]
    opened_at: Mapped[datetime | None]
    payments_confirmed_at: Mapped[datetime | None]
    settled_at: Mapped[datetime | None]

    in_force: Mapped[TermsVersion] = relationship(
        primaryjoin="and_(foreign(Auction.id) == TermsVersion.auction_id, "
        "foreign(Auction.terms_version) == TermsVersion.version)",
        viewonly=True,
        lazy="joined",
        innerjoin=True,
    )

    @property
    def terms(self) -> Terms:
        return self.in_force.terms


class Work(StrEnum):
    CLOSE_REGISTRATION = auto()
    CHECK_CONDITIONS = auto()
    MATCH = auto()
    REMIND_WINNERS = auto()
    WARN_OF_REFUNDS = auto()
    ENFORCE_PAYMENT = auto()


class Job(FirmOwned):
    """Work that falls due. These rows, not the broker, are the schedule."""

    __tablename__ = "jobs"
    __table_args__ = (
        refers("auction_id", "auctions"),
        unique("auction_id", "work"),
        sa.Index("jobs_pending", "firm_id", "run_at", postgresql_where=sa.text("done_at IS NULL")),
    )

    auction_id: Mapped[int]
    work: Mapped[Work]
    due_at: Mapped[datetime]
    run_at: Mapped[datetime]  # later than `due_at` after a failure
    done_at: Mapped[datetime | None]
    failures: Mapped[int]
    last_error: Mapped[str]
