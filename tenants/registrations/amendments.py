"""Amending published terms: a new version with a reason, approved by a second person, told to all."""

from dataclasses import replace

import sqlalchemy as sa

from tenants.auctions.models import Auction, State, TermsVersion
from tenants.auctions.schedule import plan
from tenants.auctions.states import lock
from tenants.auctions.terms import Terms
from tenants.audit.models import Event
from tenants.audit.trail import record
from tenants.firms.scope import Scope
from tenants.notices.models import Letter
from tenants.notices.outbox import notify
from tenants.registrations.register import of_auction
from tenants.rules.refusal import Refused, require_text
from tenants.rules.timetable import Milestone

AMENDABLE = (State.REGISTRATION, State.CLOSED, State.COUNTING, State.PAYMENT)
_AFTER_THE_RESULT = (Milestone.PAYMENT_OPENS, Milestone.NOTICES_DUE, Milestone.REFUND_DUE, Milestone.PAYMENT_DUE)


def versions(scope: Scope, auction: Auction) -> list[TermsVersion]:
    query = sa.select(TermsVersion).filter_by(auction_id=auction.id).order_by(TermsVersion.version)
    return list(scope.session.scalars(query))


def pending_amendment(scope: Scope, auction: Auction) -> TermsVersion | None:
    query = sa.select(TermsVersion).filter_by(auction_id=auction.id, published_at=None, rejected_at=None)
    return scope.session.scalar(query.where(TermsVersion.version > 1))


def propose_amendment(scope: Scope, auction: Auction, terms: Terms, reason: str) -> TermsVersion:
    lock(scope, auction, AMENDABLE)
    if pending_amendment(scope, auction):
        raise Refused("Another amendment is waiting for a decision.")
    terms = replace(terms, calendar=auction.terms.calendar)
    _check(scope, auction, terms)
    proposal = TermsVersion(
        auction_id=auction.id,
        version=versions(scope, auction)[-1].version + 1,
        content=terms.to_json(),
        reason=require_text(reason, "reason"),
        proposed_by_id=scope.actor_id,
    )
    scope.session.add(proposal)
    record(scope, Event.AMENDMENT_PROPOSED, auction.id, version=proposal.version, reason=reason)
    return proposal


def approve_amendment(scope: Scope, auction: Auction, version: int) -> None:
    lock(scope, auction, AMENDABLE)
    proposal = _pending(scope, auction, version)
    scope.require_second_person(proposal.proposed_by_id)
    _check(scope, auction, proposal.terms)
    changes = proposal.terms.changes_from(auction.terms)
    proposal.approved_by_id, proposal.published_at = scope.actor_id, scope.now
    auction.terms_version = version
    scope.session.flush()
    scope.session.expire(auction)
    plan(scope, auction)
    facts = {"version": version, "reason": proposal.reason, "changed": list(changes)}
    readers = [
        (r.reader, facts | {"code": r.code, "deposit": auction.terms.rulebook.deposit_up(r.shares)})
        for r in scope.session.scalars(of_auction(auction).filter_by(excluded=None))
    ]
    notify(scope, auction, Letter.AMENDMENT, version, readers)
    record(scope, Event.AMENDMENT_APPROVED, auction.id, version=version)


def reject_amendment(scope: Scope, auction: Auction, version: int) -> None:
    lock(scope, auction)
    _pending(scope, auction, version).rejected_at = scope.now
    record(scope, Event.AMENDMENT_REJECTED, auction.id, version=version)


def _pending(scope: Scope, auction: Auction, version: int) -> TermsVersion:
    proposal = pending_amendment(scope, auction)
    if proposal is None or proposal.version != version:
        raise Refused("This has already been decided.")
    return proposal


def _check(scope: Scope, auction: Auction, terms: Terms) -> None:
    terms.check()
    terms.check_complete()
    old = auction.terms
    changes = terms.changes_from(old)
    if not changes:
        raise Refused("Nothing has been changed.")
    registering = old.timetable.in_time(Milestone.REGISTRATION_CLOSES, scope.now)
    for key in changes:
        if hasattr(old.rulebook, key) and not registering:
            raise Refused("The rulebook cannot change once registration has closed.", key)
        if (name := key.removeprefix("before_")) in tuple(Milestone):
            milestone = Milestone(name)
            if _has_taken_effect(scope, auction, milestone):
                raise Refused("This time has passed and has taken effect, so it cannot change.", name)
            if terms.timetable[milestone] <= scope.now:
                raise Refused("This deadline has already passed.", name)


def _has_taken_effect(scope: Scope, auction: Auction, milestone: Milestone) -> bool:
    if milestone is Milestone.AUCTION:
        return auction.opened_at is not None
    if milestone in _AFTER_THE_RESULT and auction.state is not State.PAYMENT:
        return False  # a delayed or corrected result needs new dates
    return auction.terms.timetable[milestone] <= scope.now
