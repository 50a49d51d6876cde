"""The conditions for holding an auction, its opening, and excuses for force majeure."""

from dataclasses import dataclass

from tenants.auctions.models import Auction, State
from tenants.auctions.states import BOOK_OPEN, Move, lock, move
from tenants.audit.models import Event
from tenants.audit.trail import record
from tenants.ballots.issue import ballot_of, ballots_of
from tenants.firms.scope import Scope
from tenants.money.deposits import entrants
from tenants.registrations.models import Registration
from tenants.rules.eligibility import why_failed, why_ineligible
from tenants.rules.refusal import Refused, require_text
from tenants.rules.vocabulary import Failure


@dataclass(frozen=True, kw_only=True)
class Conditions:
    registered: int
    eligible: int
    shares: int
    without_ballot: int
    envelopes: int
    failure: Failure | None


def conditions(scope: Scope, auction: Auction) -> Conditions:
    rulebook = auction.terms.rulebook
    everyone = entrants(scope, auction)
    eligible = {r.id: entry for r, entry in everyone if not why_ineligible(rulebook, entry)}
    ballots = [b for b in scope.session.scalars(ballots_of(auction)) if b.registration_id in eligible]
    return Conditions(
        registered=len(everyone),
        eligible=len(eligible),
        shares=sum(entry.registered for entry in eligible.values()),
        without_ballot=len(eligible) - len(ballots),
        envelopes=sum(ballot.received_at is not None for ballot in ballots),
        failure=why_failed(rulebook, list(eligible.values())),
    )


def open_auction(scope: Scope, auction: Auction) -> None:
    lock(scope, auction, [State.CLOSED])
    if scope.now < (opening := auction.terms.timetable.opening):
        raise Refused("Envelopes may not be opened before %(at)s.", at=opening)
    found = conditions(scope, auction)
    if found.failure:
        raise Refused("The auction lacks its conditions, so no envelope may be opened.")
    move(auction, Move.OPEN)
    auction.opened_at = scope.now
    record(scope, Event.AUCTION_OPENED, auction.id, count=found.envelopes, shares=found.shares)


def excuse(scope: Scope, registration: Registration, ground: str, seller_consent: str = "") -> None:
    auction = registration.auction
    lock(scope, auction, BOOK_OPEN)
    ground = require_text(ground, "ground")
    ballot = ballot_of(scope, registration)
    if ballot and ballot.received_at and not ballot.is_late(auction.terms.timetable):
        raise Refused("This investor's ballot arrived in time, so there is nothing to excuse.")
    if auction.terms.particulars.excuse_needs_seller and not seller_consent:
        raise Refused("This regulation has no such excuse. Record the seller's consent.", "seller_consent")
    registration.excuse = ground
    record(scope, Event.INVESTOR_EXCUSED, auction.id, investor=registration.code, reason=ground, note=seller_consent)


def withdraw_excuse(scope: Scope, registration: Registration, reason: str) -> None:
    lock(scope, registration.auction, BOOK_OPEN)
    reason = require_text(reason, "reason")
    if registration.excuse:
        registration.excuse = ""
        record(scope, Event.EXCUSE_WITHDRAWN, registration.auction_id, investor=registration.code, reason=reason)
