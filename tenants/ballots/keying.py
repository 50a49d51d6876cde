"""Keying what the ballots say, and the bid book that comes of it."""

from collections.abc import Sequence
from dataclasses import replace

import sqlalchemy as sa

from tenants.auctions.models import Auction, State
from tenants.auctions.states import lock
from tenants.audit.models import Event
from tenants.audit.trail import record
from tenants.ballots.issue import ballots_of
from tenants.ballots.models import Ballot, Keying
from tenants.firms.scope import Scope
from tenants.money.deposits import eligible, entrants
from tenants.registrations.models import Registration
from tenants.rules.book import Entry, Level
from tenants.rules.refusal import Refused, require_whole
from tenants.rules.validity import UnreadableWords, judge_ballot
from tenants.rules.vocabulary import PAPER_DEFECTS, Reason


def key_ballot(scope: Scope, ballot: Ballot, levels: Sequence[Level], defect: Reason | None = None) -> None:
    """Records the paper as it is written, valid or not. Keying it again replaces the reading."""
    assert scope.actor and (defect is None or defect in PAPER_DEFECTS)
    auction = ballot.registration.auction
    lock(scope, auction, [State.COUNTING])
    if not ballot.received_at:
        raise Refused("No envelope has been logged for this ballot.")
    if ballot.is_late(auction.terms.timetable):
        raise Refused("This envelope came late and stays sealed.")
    _check_readable(auction, levels, defect)
    written = [list(level) for level in levels or [Level(0, 0)]]
    scope.session.add(
        Keying(ballot_id=ballot.id, keyed_by_id=scope.actor.id, keyed_at=scope.now, defect=defect, written=written)
    )
    ballot.keyed_at = scope.now
    record(scope, Event.BALLOT_KEYED, auction.id, ballot=ballot.number)


def _check_readable(auction: Auction, levels: Sequence[Level], defect: Reason | None) -> None:
    for index, level in enumerate(levels):
        require_whole(level.price, f"price_{index}")
        require_whole(level.quantity, f"quantity_{index}")
        if level.price and level.price in (earlier.price for earlier in levels[:index]):
            raise Refused("This price is on the ballot twice. Key it once, with the total.", f"price_{index}")
    try:
        entry = Entry(investor="", registered=0, deposit=0, finding=defect, levels=tuple(levels))
        judge_ballot(auction.terms.rulebook, entry)
    except UnreadableWords as words:
        raise Refused(words.message, f"words_{words.level}", **words.values) from None


def latest_keying(scope: Scope, ballot: Ballot) -> Keying | None:
    query = sa.select(Keying).filter_by(ballot_id=ballot.id).order_by(Keying.id.desc())
    return scope.session.scalar(query.limit(1)) if ballot.keyed_at else None


def awaiting_keying(scope: Scope, auction: Auction) -> list[Ballot]:
    """Envelopes that came in time from those taking part, and have not been keyed."""
    taking_part = {registration.id for registration, entry in eligible(scope, auction) if not entry.excused}
    unkeyed = ballots_of(auction).where(Ballot.received_at.is_not(None), Ballot.keyed_at.is_(None))
    return [
        ballot
        for ballot in scope.session.scalars(unkeyed)
        if ballot.registration_id in taking_part and not ballot.is_late(auction.terms.timetable)
    ]


def bid_book(scope: Scope, auction: Auction) -> list[tuple[Registration, Entry]]:
    ballots = {ballot.registration_id: ballot for ballot in scope.session.scalars(ballots_of(auction))}
    readings = sa.select(Keying).join(Ballot).where(Ballot.auction_id == auction.id).order_by(Keying.id)
    latest = {keying.ballot_id: keying for keying in scope.session.scalars(readings)}
    book = []
    for registration, entry in entrants(scope, auction):
        ballot = ballots.get(registration.id)
        if ballot and ballot.is_late(auction.terms.timetable):
            entry = replace(entry, finding=Reason.LATE)
        elif ballot and ballot.keyed_at:
            entry = replace(entry, finding=latest[ballot.id].defect, levels=latest[ballot.id].levels)
        book.append((registration, entry))
    return book
