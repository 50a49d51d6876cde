"""Accounting for every envelope, and the bid book that comes of the count."""

from collections import Counter
from dataclasses import dataclass, replace

import sqlalchemy as sa

from tenants.auctions.models import Auction
from tenants.ballots.issue import ballots_of, live_ballots
from tenants.ballots.models import Ballot, Count, Keying
from tenants.firms.scope import Scope
from tenants.money.deposits import eligible, entrants
from tenants.registrations.models import Registration
from tenants.rules.book import Entry
from tenants.rules.vocabulary import Reason

FINAL = (Count.KEYED, Count.RULED)


@dataclass(frozen=True)
class Progress:
    received: int
    set_aside: int  # late, void, or from someone who does not take part
    counts: Counter[Count]
    waiting: list[Ballot]

    @property
    def accounted_for(self) -> int:
        return self.received - len(self.waiting)


def progress(scope: Scope, auction: Auction) -> Progress:
    taking_part = {registration.id for registration, entry in eligible(scope, auction) if not entry.excused}
    received = scope.session.scalars(ballots_of(auction).where(Ballot.received_at.is_not(None))).all()
    counted = [
        ballot
        for ballot in received
        if ballot.registration_id in taking_part
        and not ballot.voided_at
        and not ballot.is_late(auction.terms.timetable)
    ]
    waiting = [ballot for ballot in counted if ballot.count not in FINAL]
    return Progress(len(received), len(received) - len(counted), Counter(b.count for b in counted), waiting)


def bid_book(scope: Scope, auction: Auction) -> list[tuple[Registration, Entry]]:
    ballots = {ballot.registration_id: ballot for ballot in scope.session.scalars(live_ballots(auction))}
    readings = sa.select(Keying).join(Ballot).where(Ballot.auction_id == auction.id).order_by(Keying.id)
    latest = {keying.ballot_id: keying for keying in scope.session.scalars(readings)}
    book = []
    for registration, entry in entrants(scope, auction):
        ballot = ballots.get(registration.id)
        if ballot and ballot.is_late(auction.terms.timetable):
            entry = replace(entry, finding=Reason.LATE)
        elif ballot and ballot.count in FINAL:
            entry = replace(entry, finding=latest[ballot.id].defect, levels=latest[ballot.id].levels)
        book.append((registration, entry))
    return book
