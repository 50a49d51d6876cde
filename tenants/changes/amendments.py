"""Amending published terms: a new version with a reason, approved by a second person, told to all."""

from dataclasses import replace
from datetime import date

import sqlalchemy as sa

from tenants.auctions.models import Auction, State, TermsVersion
from tenants.auctions.prepare import pending_amendment, require_auction_day
from tenants.auctions.schedule import plan
from tenants.auctions.states import Move, lock, move
from tenants.auctions.terms import Terms
from tenants.audit.models import Event
from tenants.audit.trail import record
from tenants.ballots.issue import ballots_of
from tenants.ballots.models import Ballot
from tenants.changes.cancellation import call_off, with_refund_deadline
from tenants.firms.scope import Scope
from tenants.notices.models import Letter
from tenants.notices.outbox import notify, parties_of
from tenants.registrations.register import of_auction
from tenants.rules.notation import local_day
from tenants.rules.refusal import Refused, require_text
from tenants.rules.timetable import INTERNAL, Milestone, reschedule

AMENDABLE = (State.REGISTRATION, State.CLOSED, State.COUNTING, State.PAYMENT)
_STARTS = (Milestone.PRESS_DUE, Milestone.REGISTRATION_OPENS, Milestone.BOX_OPENS)
_AFTER_THE_RESULT = (Milestone.PAYMENT_OPENS, Milestone.NOTICES_DUE, Milestone.REFUND_DUE, Milestone.PAYMENT_DUE)


def versions(scope: Scope, auction: Auction) -> list[TermsVersion]:
    query = sa.select(TermsVersion).filter_by(auction_id=auction.id).order_by(TermsVersion.version)
    return list(scope.session.scalars(query))


def propose_postponement(scope: Scope, auction: Auction, auction_day: date, reason: str) -> TermsVersion:
    """Every deadline moves with the auction, unless even its new time would be in the past."""
    lock(scope, auction, [State.REGISTRATION, State.CLOSED])
    terms = auction.terms
    require_auction_day(scope, terms.calendar, auction_day)
    if auction_day <= local_day(terms.timetable[Milestone.AUCTION]):
        raise Refused("This must be later than %(earlier)s.", "auction_day", earlier=terms.timetable[Milestone.AUCTION])
    instants = reschedule(terms.timetable, terms.periods, terms.calendar, auction_day)
    # What has begun stays begun, except a box that opens on the auction's own day.
    begun = {
        m
        for m in _STARTS
        if terms.timetable[m] <= scope.now and terms.timetable[m] < terms.timetable[Milestone.AUCTION]
    }
    moved = {milestone: at for milestone, at in instants.items() if at > scope.now and milestone not in begun}
    return propose_amendment(scope, auction, replace(terms, timetable=terms.timetable.moved(moved)), reason)


def propose_cancellation(scope: Scope, auction: Auction, reason: str) -> TermsVersion:
    return propose_amendment(scope, auction, auction.terms, reason, cancels=True)


def propose_amendment(scope: Scope, auction: Auction, terms: Terms, reason: str, cancels: bool = False) -> TermsVersion:
    lock(scope, auction, AMENDABLE)
    if pending_amendment(scope, auction):
        raise Refused("Another amendment is waiting for a decision.")
    terms = replace(terms, calendar=auction.terms.calendar)
    _check(scope, auction, terms, cancels)
    proposal = TermsVersion(
        auction_id=auction.id,
        version=versions(scope, auction)[-1].version + 1,
        content=terms.to_json(),
        reason=require_text(reason, "reason"),
        cancels=cancels,
        proposed_by_id=scope.actor_id,
    )
    scope.session.add(proposal)
    record(scope, Event.AMENDMENT_PROPOSED, auction.id, version=proposal.version, reason=reason)
    return proposal


def approve_amendment(scope: Scope, auction: Auction, version: int) -> None:
    lock(scope, auction, AMENDABLE)
    proposal = _pending(scope, auction, version)
    scope.require_second_person(proposal.proposed_by_id)
    _check(scope, auction, proposal.terms, proposal.cancels)
    changes = proposal.terms.changes_from(auction.terms)
    if proposal.cancels:
        proposal.content = with_refund_deadline(scope, proposal.terms).to_json()
    proposal.approved_by_id, proposal.published_at = scope.actor_id, scope.now
    auction.terms_version = version
    scope.session.flush()
    scope.session.expire(auction)
    if proposal.cancels:
        call_off(scope, auction, proposal)
    else:
        _take_effect(scope, auction, proposal, list(changes))
    plan(scope, auction)
    record(
        scope, Event.AUCTION_CANCELLED if proposal.cancels else Event.AMENDMENT_APPROVED, auction.id, version=version
    )


def _take_effect(scope: Scope, auction: Auction, version: TermsVersion, changed: list[str]) -> None:
    timetable = auction.terms.timetable
    if auction.state is State.CLOSED and timetable.in_time(Milestone.REGISTRATION_CLOSES, scope.now):
        move(auction, Move.REOPEN_REGISTRATION)
        auction.totals = auction.totals_published_at = None
    if timetable.in_time(Milestone.BOX_CLOSES, scope.now):
        auction.fingerprints_published_at = None
    if timetable.in_time(Milestone.DEPOSIT_DUE, scope.now):
        auction.deposits_confirmed_at = None
    facts = {"version": version.version, "reason": version.reason, "changed": changed}
    readers = [
        (r.reader, facts | {"code": r.code, "deposit": auction.terms.rulebook.deposit_up(r.shares)})
        for r in scope.session.scalars(of_auction(auction).filter_by(excluded=None))
    ]
    readers += [(party, facts) for party in parties_of(scope, auction, committee=True)]
    notify(scope, auction, Letter.AMENDMENT, version.version, readers)


def reject_amendment(scope: Scope, auction: Auction, version: int) -> None:
    lock(scope, auction)
    _pending(scope, auction, version).rejected_at = scope.now
    record(scope, Event.AMENDMENT_REJECTED, auction.id, version=version)


def _pending(scope: Scope, auction: Auction, version: int) -> TermsVersion:
    proposal = pending_amendment(scope, auction)
    if proposal is None or proposal.version != version:
        raise Refused("This has already been decided.")
    return proposal


def _check(scope: Scope, auction: Auction, terms: Terms, cancels: bool) -> None:
    if cancels:
        if auction.result_version:
            raise Refused("An auction cannot be cancelled once its result is published.")
        return
    terms.check()
    terms.check_complete()
    old = auction.terms
    changes = terms.changes_from(old)
    if not changes:
        raise Refused("Nothing has been changed.")
    registering = all(
        old.timetable.in_time(m, scope.now) for m in (Milestone.REGISTRATION_CLOSES, Milestone.DEPOSIT_DUE)
    )
    handed_in = sa.select(ballots_of(auction).where(Ballot.received_at.is_not(None)).exists())
    postponed = not auction.opened_at and terms.timetable[Milestone.AUCTION] > old.timetable[Milestone.AUCTION]
    for key in changes:
        if hasattr(old.rulebook, key) and not registering:
            raise Refused("The rulebook cannot change once registration has closed.", key)
        binding = key == "online_ballots" or (hasattr(old.rulebook, key) and key != "foreign_cap")
        if binding and scope.session.scalar(handed_in):
            raise Refused("Ballots have been handed in under this rule, so it cannot change.", key)
        if (name := key.removeprefix("before_")) in tuple(Milestone):
            milestone = Milestone(name)
            if not postponed and _has_taken_effect(scope, auction, milestone):
                raise Refused("This time has passed and has taken effect, so it cannot change.", name)
            if terms.timetable[milestone] <= scope.now:
                raise Refused("This deadline has already passed.", name)


def _has_taken_effect(scope: Scope, auction: Auction, milestone: Milestone) -> bool:
    if milestone is Milestone.AUCTION:
        return auction.opened_at is not None
    if milestone in INTERNAL:
        return False
    if milestone in _AFTER_THE_RESULT and auction.state is not State.PAYMENT:
        return False  # a delayed or corrected result needs new dates
    return auction.terms.timetable[milestone] <= scope.now
