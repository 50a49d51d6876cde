"""Accounting for every envelope, and the bid book that comes of the count."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, replace

import sqlalchemy as sa

from tenants.auctions.models import Auction
from tenants.ballots.issue import ballots_of, live_ballots
from tenants.ballots.models import Ballot, Count, Keying, came_late
from tenants.database.base import among
from tenants.firms.scope import Scope
from tenants.money.entrants import entrants, roll
from tenants.rules.book import Entry, Level
from tenants.rules.vocabulary import Reason

FINAL = (Count.KEYED, Count.RULED)


@dataclass(frozen=True)
class Progress:
    received: int
    set_aside: int  # late, void, or from someone who does not take part
    counts: Counter[Count]

    @property
    def waiting(self) -> int:
        return sum(number for count, number in self.counts.items() if count not in FINAL)

    @property
    def accounted_for(self) -> int:
        return self.received - self.waiting


def _counted(auction: Auction, ids: Collection[int] | None = None) -> sa.ColumnElement[bool]:
    """Of a received ballot. Those who stay out are few, so they are the list that is searched."""
    everyone = roll(auction, ids).c
    staying_out = sa.select(everyone.id).where(~everyone.eligible | everyone.excused)
    return Ballot.voided_at.is_(None) & ~came_late(auction.terms.timetable) & Ballot.registration_id.not_in(staying_out)


def received_ballots(auction: Auction) -> sa.Select[Ballot]:
    return ballots_of(auction).where(Ballot.received_at.is_not(None))


def waiting_ballots(auction: Auction, registration_ids: Collection[int] | None = None) -> sa.Select[Ballot]:
    unkeyed = received_ballots(auction).where(
        Ballot.count.not_in(FINAL), among(Ballot.registration_id, registration_ids)
    )
    return unkeyed.where(_counted(auction, registration_ids))


def progress(scope: Scope, auction: Auction) -> Progress:
    counted = _counted(auction).label("counted")
    groups = received_ballots(auction).order_by(None).with_only_columns(Ballot.count, counted, sa.func.count())
    rows = scope.session.execute(groups.group_by(Ballot.count, "counted")).all()
    received = sum(number for *_, number in rows)
    counts = Counter({count: number for count, is_counted, number in rows if is_counted})
    return Progress(received, received - counts.total(), counts)


def bid_book(scope: Scope, auction: Auction) -> dict[int, Entry]:
    """By registration id, in order of registration."""
    book = entrants(scope, auction)
    latest = sa.select(Keying.defect, Keying.written).filter_by(ballot_id=Ballot.id).order_by(Keying.id.desc())
    reading = latest.limit(1).lateral()
    late = came_late(auction.terms.timetable)
    ballots = live_ballots(auction).outerjoin(reading, sa.true()).where(late | Ballot.count.in_(FINAL)).order_by(None)
    rows = scope.session.execute(ballots.with_only_columns(Ballot.registration_id, late, *reading.c))
    for key, is_late, defect, written in rows:
        if is_late:
            book[key] = replace(book[key], finding=Reason.LATE)
        else:
            book[key] = replace(book[key], finding=defect, levels=tuple(Level(*level) for level in written))
    return book
