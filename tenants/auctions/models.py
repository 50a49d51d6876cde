from datetime import date, datetime
from enum import StrEnum, auto

import sqlalchemy as sa
from sqlalchemy.orm import Mapped, mapped_column, relationship

from tenants.auctions.terms import Terms
from tenants.database.base import FirmOwned, Json, refers, unique
from tenants.firms.models import StoredFile, User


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
    CANCELLED = auto()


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
    cancels: Mapped[bool] = mapped_column(default=False)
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
    totals: Mapped[Json | None]  # of the registrations, as published
    totals_published_at: Mapped[datetime | None]
    fingerprints_published_at: Mapped[datetime | None]
    opened_at: Mapped[datetime | None]
    announced_result_at: Mapped[datetime | None]
    payments_confirmed_at: Mapped[datetime | None]
    settled_at: Mapped[datetime | None]
    settlement_fingerprint: Mapped[str] = mapped_column(server_default="")
    archived_at: Mapped[datetime | None]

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


class Side(StrEnum):
    FIRM = auto()
    ISSUER = auto()
    SELLER = auto()


class Member(FirmOwned):
    """Of one auction's committee. Members from outside the firm have no login."""

    __tablename__ = "committee_members"
    __table_args__ = (refers("auction_id", "auctions"), {"info": {"grant": "SELECT, INSERT, UPDATE, DELETE"}})

    auction_id: Mapped[int]
    name: Mapped[str]
    side: Mapped[Side]
    chair: Mapped[bool]
    email: Mapped[str]


class Duty(StrEnum):
    ADOPTION = auto()
    SELLER_APPROVAL = auto()
    BOARD_TOLD = auto()
    DISCLOSURE = auto()
    POSTED = auto()
    NATIONAL_PRESS = auto()
    LOCAL_PRESS = auto()
    DECISION = auto()
    RECONCILIATION = auto()
    OPENING_ANNOUNCEMENT = auto()
    MINUTES_SIGNED = auto()
    FAILURE_REPORTED = auto()
    FINAL_REPORT = auto()
    BUYERS_LIST = auto()
    HANDOVER = auto()


class DutyEntry(FirmOwned):
    __tablename__ = "duty_entries"
    __table_args__ = (
        refers("auction_id", "auctions"),
        refers("file_id", "files"),
        {"info": {"grant": "SELECT, INSERT, UPDATE (withdrawn)"}},
    )

    auction_id: Mapped[int]
    duty: Mapped[Duty]
    day: Mapped[date]
    person: Mapped[str]
    note: Mapped[str]
    details: Mapped[Json]
    file_id: Mapped[int | None]
    withdrawn: Mapped[bool] = mapped_column(default=False)

    file: Mapped[StoredFile | None] = relationship(viewonly=True)


class Work(StrEnum):
    CLOSE_REGISTRATION = auto()
    CHECK_CONDITIONS = auto()
    PUBLISH_FINGERPRINTS = auto()
    MATCH = auto()
    REMIND_WINNERS = auto()
    WARN_OF_REFUNDS = auto()
    ENFORCE_PAYMENT = auto()
    ISSUE_DOCUMENTS = auto()
    GATHER_PAYOUTS = auto()


class OwnPreset(FirmOwned):
    __tablename__ = "own_presets"
    __table_args__ = (unique("name"), {"info": {"grant": "SELECT, INSERT, UPDATE, DELETE"}})

    name: Mapped[str]
    base: Mapped[str]  # the built-in preset that it descends from
    content: Mapped[Json]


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
