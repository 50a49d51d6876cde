from datetime import datetime
from operator import attrgetter
from typing import Any

import sqlalchemy as sa
from sqlalchemy.orm import Mapped, mapped_column, relationship

from tenants.database.base import FirmOwned, Json, refers, unique
from tenants.firms.models import User
from tenants.registrations.models import Registration
from tenants.rules.book import Bid, Entry, Level
from tenants.rules.outcome import Line, Summary
from tenants.rules.vocabulary import Failure, Reason, Status

# In the order of the fields of `Entry` and `Line`, so that a row unpacks into them.
ENTRY_COLUMNS = ("code", "registered", "deposit", "name", "foreign", "excluded", "excused", "finding", "levels")
LINE_COLUMNS = ("code", "status", "reason", "bids", "awards", "forfeit", "credit", "refund")
_of_line = attrgetter(*LINE_COLUMNS[1:])


class Result(FirmOwned):
    """One run of the matching. Triggers keep a published one, and its lines, from changing."""

    __tablename__ = "results"
    __table_args__ = (
        refers("auction_id", "auctions"),
        refers("requested_by_id", "users"),
        refers("approved_by_id", "users"),
        unique("auction_id", "version"),
        # Nobody requests the result of an auction that fails before it is opened.
        sa.CheckConstraint(
            "published_at IS NULL OR coalesce(approved_by_id <> requested_by_id, requested_by_id IS NULL "
            "AND failure IS NOT NULL)",
            "second_person",
        ),
    )

    auction_id: Mapped[int]
    version: Mapped[int]
    requested_by_id: Mapped[int | None]
    reason: Mapped[str] = mapped_column(default="")  # why it corrects a published result
    failure: Mapped[Failure | None]
    totals: Mapped[Json] = mapped_column(default=dict)
    figures: Mapped[Json] = mapped_column(default=dict)  # see `announcement_figures`
    demand: Mapped[list[Any]] = mapped_column(default=list)  # see `demand_curve`
    matched_at: Mapped[datetime | None]
    objection: Mapped[str] = mapped_column(default="")  # why it was sent back; may mention prices
    approved_by_id: Mapped[int | None]
    fingerprint: Mapped[str] = mapped_column(default="")
    published_at: Mapped[datetime | None]

    requested_by: Mapped[User | None] = relationship(
        primaryjoin="foreign(Result.requested_by_id) == User.id", viewonly=True
    )
    approved_by: Mapped[User | None] = relationship(
        primaryjoin="foreign(Result.approved_by_id) == User.id", viewonly=True
    )

    @property
    def summary(self) -> Summary:
        return Summary(**self.totals)


class ResultLine(FirmOwned):
    """One investor's row of the bid book as it was matched, and what came of it."""

    __tablename__ = "result_lines"
    __table_args__ = (
        refers("result_id", "results"),
        refers("registration_id", "registrations"),
        unique("result_id", "registration_id"),
        sa.Index("result_lines_in_order", "firm_id", "result_id", "id"),
        {"info": {"grant": "SELECT, INSERT"}},
    )

    result_id: Mapped[int]
    registration_id: Mapped[int]
    code: Mapped[str]
    name: Mapped[str]
    foreign: Mapped[bool]
    excluded: Mapped[Reason | None]
    registered: Mapped[int]
    deposit: Mapped[int]
    excused: Mapped[bool]
    finding: Mapped[Reason | None]
    levels: Mapped[list[Any]]

    status: Mapped[Status]
    reason: Mapped[Reason | None]
    bids: Mapped[list[Any]]
    awards: Mapped[list[Any]]
    forfeit: Mapped[int]
    credit: Mapped[int]
    refund: Mapped[int]

    registration: Mapped[Registration] = relationship(viewonly=True)

    @property
    def written(self) -> list[Level]:
        return list(map(Level._make, self.levels))

    @property
    def line(self) -> Line:
        return line_of(self.code, *_of_line(self))


def stored_row(registration_id: int, entry: Entry, line: Line) -> Json:
    names = ("registration_id", *ENTRY_COLUMNS, *LINE_COLUMNS[1:])
    return dict(zip(names, (registration_id, *entry[: len(ENTRY_COLUMNS)], *_of_line(line)), strict=True))


def entry_of(*columns: Any) -> Entry:
    *facts, levels = columns
    return Entry._make((*facts, tuple(map(Level._make, levels)), None, 0))


def line_of(*columns: Any) -> Line:
    code, status, reason, bids, awards, forfeit, credit, refund = columns
    bids, awards = list(map(Bid._make, bids)), list(map(Bid._make, awards))
    return Line(
        investor=code,
        status=status,
        reason=reason,
        bids=bids,
        awards=awards,
        forfeit=forfeit,
        credit=credit,
        refund=refund,
    )
