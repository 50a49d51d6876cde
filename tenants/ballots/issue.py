"""Handing out ballots, and taking their envelopes back."""

from datetime import datetime

import sqlalchemy as sa

from tenants.auctions.models import Auction, State
from tenants.auctions.states import BOOK_OPEN, lock
from tenants.audit.models import Event
from tenants.audit.trail import record
from tenants.ballots.models import Ballot, Channel
from tenants.firms.scope import Scope
from tenants.money.deposits import eligible, ineligibility
from tenants.registrations.models import Registration
from tenants.rules.notation import exact_instant
from tenants.rules.refusal import Refused, require_text
from tenants.rules.timetable import Milestone

ISSUING = (State.REGISTRATION, State.CLOSED)


def ballots_of(auction: Auction) -> sa.Select[Ballot]:
    return sa.select(Ballot).filter_by(auction_id=auction.id).order_by(Ballot.number)


def find_ballot(scope: Scope, auction: Auction, number: int) -> Ballot | None:
    return scope.session.scalar(ballots_of(auction).filter_by(number=number))


def ballot_of(scope: Scope, registration: Registration) -> Ballot | None:
    return scope.session.scalar(ballots_of(registration.auction).filter_by(registration_id=registration.id))


def awaiting_ballots(scope: Scope, auction: Auction) -> list[Registration]:
    served = set(scope.session.scalars(ballots_of(auction).with_only_columns(Ballot.registration_id)))
    return [registration for registration, _ in eligible(scope, auction) if registration.id not in served]


def issue_ballot(scope: Scope, registration: Registration) -> Ballot:
    lock(scope, registration.auction, ISSUING)
    if ballot := ballot_of(scope, registration):
        return ballot
    if ineligibility(scope, registration):
        raise Refused("Only an eligible investor, whose full deposit arrived in time, gets a ballot.")
    return _issue(scope, registration.auction, [registration])[0]


def issue_all_ballots(scope: Scope, auction: Auction) -> list[Ballot]:
    lock(scope, auction, ISSUING)
    return _issue(scope, auction, awaiting_ballots(scope, auction))


def _issue(scope: Scope, auction: Auction, registrations: list[Registration]) -> list[Ballot]:
    last = scope.session.scalar(sa.select(sa.func.max(Ballot.number)).filter_by(auction_id=auction.id)) or 0
    ballots = [
        Ballot(auction_id=auction.id, registration_id=registration.id, number=number, issued_at=scope.now)
        for number, registration in enumerate(registrations, last + 1)
    ]
    if ballots:
        scope.session.add_all(ballots)
        scope.session.flush()
        record(scope, Event.BALLOTS_ISSUED, auction.id, ballot=last + 1, count=len(ballots))
    return ballots


def log_envelope(scope: Scope, ballot: Ballot, channel: Channel, received_at: datetime) -> None:
    """A late envelope is logged too; its lateness follows from the time and the channel."""
    auction = ballot.registration.auction
    lock(scope, auction, BOOK_OPEN)
    timetable = auction.terms.timetable
    if ballot.received_at:
        raise Refused("This envelope was already logged, at %(at)s.", "number", at=ballot.received_at)
    if received_at > scope.now:
        raise Refused("This is in the future: it is now %(now)s.", "received_at", now=scope.now)
    if received_at < ballot.issued_at.replace(second=0, microsecond=0):
        raise Refused("The ballot was only issued at %(at)s.", "received_at", at=ballot.issued_at)
    if channel is Channel.BOX and received_at < timetable[Milestone.BOX_OPENS]:
        raise Refused("The box opens at %(at)s.", "channel", at=timetable[Milestone.BOX_OPENS])
    ballot.channel, ballot.received_at = channel, received_at
    if auction.state is State.COUNTING and not ballot.is_late(timetable):
        scope.require_committee()
    record(scope, Event.ENVELOPE_RECEIVED, auction.id, ballot=ballot.number, at=exact_instant(received_at))


def unlog_envelope(scope: Scope, ballot: Ballot, reason: str) -> None:
    """For an envelope logged under the wrong number or time."""
    auction = ballot.registration.auction
    lock(scope, auction, BOOK_OPEN)
    if auction.state is State.COUNTING:
        scope.require_committee()
    reason = require_text(reason, "reason")
    if ballot.received_at:
        ballot.channel = ballot.received_at = ballot.keyed_at = None
        record(scope, Event.ENVELOPE_UNLOGGED, auction.id, ballot=ballot.number, reason=reason)
