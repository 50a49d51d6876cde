"""The transfers that the bank has reported, and those of them that still wait to be explained."""

from datetime import date, datetime
from enum import StrEnum, auto

import sqlalchemy as sa
from sqlalchemy.orm import Mapped, mapped_column, relationship

from tenants.auctions.models import Auction, TermsVersion
from tenants.database.base import FirmOwned, refers, unique
from tenants.firms.scope import Scope
from tenants.registrations.models import Registration
from tenants.rules.notation import local_day
from tenants.rules.timetable import Milestone
from tenants.rules.transfers import bare


class Doubt(StrEnum):
    """Why a line waits for the accountant."""

    NO_CODE = auto()
    SEVERAL_CODES = auto()
    OTHER_ACCOUNT = auto()
    NO_TIME = auto()
    MAYBE_KEYED = auto()
    MAYBE_KNOWN = auto()
    BOUNCED = auto()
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


def published_accounts() -> sa.Select[int, str]:
    """Each auction with every account that it has named: money may still reach one that was replaced."""
    number = TermsVersion.content["particulars"]["account_number"].as_string()
    return sa.select(TermsVersion.auction_id, number).where(TermsVersion.published_at.is_not(None))


def accounts_of(scope: Scope, auction: Auction) -> set[str]:
    own = published_accounts().where(TermsVersion.auction_id == auction.id)
    return {bare(number) for _, number in scope.session.execute(own)}


def waiting_lines() -> sa.Select[BankLine]:
    return sa.select(BankLine).where(BankLine.unexplained > 0).order_by(BankLine.day, BankLine.id)


def lines_waiting_for(scope: Scope, auction: Auction) -> sa.Select[BankLine]:
    """Those with one of its codes, and those with none that reached its account once it was announced."""
    theirs = sa.select(Registration.auction_id).filter_by(id=BankLine.registration_id).scalar_subquery() == auction.id
    since = BankLine.day >= local_day(auction.published_at) if auction.published_at else sa.false()
    return waiting_lines().where(
        theirs | (BankLine.registration_id.is_(None) & BankLine.account.in_(accounts_of(scope, auction)) & since)
    )


def count_waiting(scope: Scope, lines: sa.Select[BankLine]) -> int:
    return scope.session.scalars(lines.order_by(None).with_only_columns(sa.func.count(BankLine.id))).one()


def timely_money_waiting(scope: Scope, auction: Auction, deadline: Milestone) -> int:
    """Credits in the queue that may have met the deadline. Nobody loses by a deadline while there are any."""
    timetable = auction.terms.timetable
    in_time = (BankLine.at < timetable.cutoff(deadline)) | (
        BankLine.at.is_(None) & (BankLine.day <= local_day(timetable[deadline]))
    )
    return count_waiting(scope, lines_waiting_for(scope, auction).where(BankLine.amount > 0, in_time))
