"""Handing out ballots, and taking their envelopes back."""

import re
from collections.abc import Collection
from datetime import datetime

import sqlalchemy as sa

from tenants.auctions.models import Auction, State
from tenants.auctions.states import BOOK_OPEN, lock
from tenants.audit.models import Event
from tenants.audit.trail import record
from tenants.ballots.models import Ballot, Channel
from tenants.database.base import among
from tenants.database.bulk import insert_rows, side_by_side
from tenants.firms.scope import Scope
from tenants.money.entrants import ineligibility, roll
from tenants.registrations.application import require_power
from tenants.registrations.models import Power, Registration
from tenants.rules.notation import exact_instant
from tenants.rules.refusal import Refused, require_past, require_text
from tenants.rules.timetable import Milestone

ISSUING = (State.REGISTRATION, State.CLOSED)


def ballots_of(auction: Auction) -> sa.Select[Ballot]:
    return sa.select(Ballot).filter_by(auction_id=auction.id).order_by(Ballot.number)


def live_ballots(auction: Auction) -> sa.Select[Ballot]:
    return ballots_of(auction).filter_by(voided_at=None)


def scanned_ballot(scope: Scope, auction: Auction, text: str) -> Ballot:
    """By its barcode or its plain number."""
    code = re.fullmatch(r"(?:([0-9]{1,15})-)?([0-9]{1,9})", text.strip())
    if code and code[1] and int(code[1]) != auction.id:
        raise Refused("This ballot belongs to another auction.", "number")
    ballot = find_ballot(scope, auction, int(code[2])) if code else None
    if ballot is None:
        raise Refused("No ballot has this number.", "number")
    return ballot


def find_ballot(scope: Scope, auction: Auction, number: int) -> Ballot | None:
    return scope.session.scalar(ballots_of(auction).filter_by(number=number))


def ballot_of(scope: Scope, registration: Registration) -> Ballot | None:
    return scope.session.scalar(live_ballots(registration.auction).filter_by(registration_id=registration.id))


def awaiting_ballots(scope: Scope, auction: Auction) -> list[int]:
    """The ids of eligible registrations that were never issued one."""
    everyone = with_ballots(auction).c
    unserved = sa.select(everyone.id).where(everyone.eligible & ~everyone.served).order_by(everyone.number)
    return list(scope.session.scalars(unserved))


def with_ballots(auction: Auction, ids: Collection[int] | None = None) -> sa.Subquery:
    """The `roll`, with whether each was ever `served` a ballot, and how many `envelopes` they handed in."""
    everyone = roll(auction, ids)
    envelopes = sa.func.count().filter(Ballot.channel != Channel.ONLINE).label("envelopes")
    issued = sa.select(Ballot.registration_id, envelopes).filter_by(auction_id=auction.id)
    own = issued.where(among(Ballot.registration_id, ids)).group_by(Ballot.registration_id).subquery()
    return side_by_side(everyone, own, own.c.registration_id.is_not(None).label("served"), own.c.envelopes)


def issue_ballot(scope: Scope, registration: Registration) -> Ballot:
    lock(scope, registration.auction, ISSUING)
    if ballot := ballot_of(scope, registration):
        return ballot
    if ineligibility(scope, registration):
        raise Refused("Only an eligible investor, whose full deposit arrived in time, gets a ballot.")
    return new_ballot(scope, registration)


def new_ballot(scope: Scope, registration: Registration) -> Ballot:
    """The caller has checked that they are eligible, and have none."""
    _issue(scope, registration.auction, [registration.id])
    return scope.session.scalars(live_ballots(registration.auction).filter_by(registration_id=registration.id)).one()


def issue_all_ballots(scope: Scope, auction: Auction) -> None:
    lock(scope, auction, ISSUING)
    _issue(scope, auction, awaiting_ballots(scope, auction))


def replace_ballot(scope: Scope, ballot: Ballot, lost: bool, ground: str) -> Ballot:
    """A damaged ballot is exchanged against the old paper, and a lost one on a written request."""
    auction = ballot.registration.auction
    lock(scope, auction, ISSUING)
    timetable, deadline = auction.terms.timetable, Milestone.REISSUE_DUE if lost else Milestone.BOX_CLOSES
    if ballot.voided_at:
        raise Refused("This ballot was replaced and is void.")
    if ballot.received_at:
        raise Refused("This ballot has been handed in, so it cannot be replaced.")
    if not timetable.in_time(deadline, scope.now):
        raise Refused("Such ballots could be replaced only until %(at)s.", at=timetable[deadline])
    ballot.voided_at = scope.now
    record(scope, Event.BALLOT_REPLACED, auction.id, ballot=ballot.number, note=require_text(ground, "ground"))
    return issue_ballot(scope, ballot.registration)


def _issue(scope: Scope, auction: Auction, registration_ids: list[int]) -> None:
    last = scope.session.scalar(sa.select(sa.func.max(Ballot.number)).filter_by(auction_id=auction.id)) or 0
    rows = ({"registration_id": key, "number": number} for number, key in enumerate(registration_ids, last + 1))
    if insert_rows(scope.session, Ballot, rows, {"auction_id": auction.id, "issued_at": scope.now}, with_ids=True):
        record(scope, Event.BALLOTS_ISSUED, auction.id, ballot=last + 1, count=len(registration_ids))


def log_envelope(scope: Scope, ballot: Ballot, channel: Channel, received_at: datetime, by_proxy: bool = False) -> None:
    """A late envelope is logged too; its lateness follows from the time and the channel."""
    auction = ballot.registration.auction
    lock(scope, auction, BOOK_OPEN)
    assert channel is not Channel.ONLINE
    timetable = auction.terms.timetable
    if ballot.received_at:
        raise Refused("This envelope was already logged, at %(at)s.", "number", at=ballot.received_at)
    require_past(received_at, scope.now, "received_at")
    if received_at < ballot.issued_at.replace(second=0, microsecond=0):
        raise Refused("The ballot was only issued at %(at)s.", "received_at", at=ballot.issued_at)
    if channel is Channel.BOX and received_at < timetable[Milestone.BOX_OPENS]:
        raise Refused("The box opens at %(at)s.", "channel", at=timetable[Milestone.BOX_OPENS])
    if ballot.voided_at and channel is Channel.HAND:  # one from the post or the box is logged, and set aside
        raise Refused("This ballot was replaced and is void.", "number")
    if by_proxy:
        require_power(ballot.registration, Power.CAST)
    ballot.channel, ballot.received_at, ballot.by_proxy = channel, received_at, by_proxy
    if not ballot.voided_at and not ballot.is_late(timetable):
        ballot.registration.excused = False  # they made it after all
    if auction.state is State.COUNTING and not ballot.is_late(timetable):
        scope.require_committee()
    record(scope, Event.ENVELOPE_RECEIVED, auction.id, ballot=ballot.number, at=exact_instant(received_at))


def require_paper(ballot: Ballot) -> None:
    if ballot.channel is Channel.ONLINE:
        raise Refused("This ballot was cast online. Nobody can alter it.", "number")


def unlog_envelope(scope: Scope, ballot: Ballot, reason: str) -> None:
    """For an envelope logged under the wrong number or time."""
    auction = ballot.registration.auction
    lock(scope, auction, BOOK_OPEN)
    if auction.state is State.COUNTING:
        scope.require_committee()
    require_paper(ballot)
    reason = require_text(reason, "reason")
    if ballot.received_at:
        ballot.channel = ballot.received_at = None
        ballot.start_again()
        record(scope, Event.ENVELOPE_UNLOGGED, auction.id, ballot=ballot.number, reason=reason)
