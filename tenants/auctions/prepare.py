"""Creating an auction from a preset, editing it and publishing it."""

from dataclasses import replace
from datetime import date

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import insert

from tenants.auctions.calendar import firm_calendar
from tenants.auctions.duties import duty_entries, is_done
from tenants.auctions.models import Auction, Duty, State, TermsVersion
from tenants.auctions.presets import PRESETS
from tenants.auctions.schedule import plan
from tenants.auctions.states import Move, lock, move
from tenants.auctions.terms import Terms
from tenants.audit.models import Event
from tenants.audit.trail import record
from tenants.firms.scope import Scope
from tenants.rules.notation import local_day
from tenants.rules.refusal import Refused, require_slug
from tenants.rules.timetable import Milestone, breaches, reschedule
from tenants.rules.workdays import Calendar


def find_auction(scope: Scope, slug: str) -> Auction | None:
    return scope.session.scalar(sa.select(Auction).filter_by(slug=slug))


def list_auctions(scope: Scope) -> list[Auction]:
    return list(scope.session.scalars(sa.select(Auction).order_by(Auction.id.desc())))


def create_auction(scope: Scope, preset: str, slug: str, issuer: str, seller: str, auction_day: date) -> Auction:
    require_slug(slug)
    calendar = firm_calendar(scope, auction_day)
    require_auction_day(scope, calendar, auction_day)
    terms = PRESETS[preset].terms(issuer, seller, auction_day, calendar)
    terms.check()
    new = insert(Auction).values(slug=slug, preset=preset, state=State.DRAFT, terms_version=1)
    auction_id = scope.session.scalar(new.on_conflict_do_nothing().returning(Auction.id))
    if auction_id is None:
        raise Refused("Another auction has this address.", "slug")
    scope.session.add(
        TermsVersion(auction_id=auction_id, version=1, content=terms.to_json(), proposed_by_id=scope.actor_id)
    )
    record(scope, Event.AUCTION_CREATED, auction_id, preset=PRESETS[preset].name)
    return scope.session.scalars(sa.select(Auction).filter_by(id=auction_id)).one()


def require_auction_day(scope: Scope, calendar: Calendar, day: date) -> None:
    if day <= local_day(scope.now) or not calendar.is_working(day):
        raise Refused("Choose a working day after today.", "auction_day")


def move_draft(scope: Scope, auction: Auction, auction_day: date) -> None:
    """Proposes every deadline again from another auction day."""
    lock(scope, auction, [State.DRAFT])
    terms, calendar = auction.terms, firm_calendar(scope, auction_day)
    require_auction_day(scope, calendar, auction_day)
    instants = reschedule(terms.timetable, terms.periods, calendar, auction_day)
    edit_terms(scope, auction, replace(terms, timetable=terms.timetable.moved(instants)))


def discard_draft(scope: Scope, auction: Auction) -> None:
    lock(scope, auction, [State.DRAFT])
    move(auction, Move.CANCEL)
    record(scope, Event.AUCTION_CANCELLED, auction.id)


def edit_terms(scope: Scope, auction: Auction, terms: Terms) -> None:
    lock(scope, auction, [State.DRAFT])
    terms.check()
    auction.in_force.content = with_current_calendar(scope, terms).to_json()
    record(scope, Event.TERMS_EDITED, auction.id)


def with_current_calendar(scope: Scope, terms: Terms) -> Terms:
    return replace(terms, calendar=firm_calendar(scope, local_day(terms.timetable[Milestone.AUCTION])))


def timetable_warnings(scope: Scope, auction: Auction, terms: Terms) -> list[Refused]:
    """A draft follows the firm's calendar; a published auction keeps the one that it was published with."""
    if auction.state is State.DRAFT:
        terms = with_current_calendar(scope, terms)
    return breaches(terms.timetable, terms.periods, terms.calendar, local_day(auction.published_at or scope.now))


def publishing_obstacle(scope: Scope, auction: Auction) -> Refused | None:
    try:
        auction.terms.check_complete()
    except Refused as refusal:
        return refusal
    entries = duty_entries(scope, auction)
    if not is_done(auction, Duty.ADOPTION, entries[Duty.ADOPTION]):
        return Refused("The committee has not adopted the regulation as it now stands.")
    if not is_done(auction, Duty.SELLER_APPROVAL, entries[Duty.SELLER_APPROVAL]):
        return Refused("The seller has not approved the regulation as it now stands.")
    return None


def publish_auction(scope: Scope, auction: Auction, cap_confirmed: bool, reason: str = "") -> None:
    lock(scope, auction)
    terms = with_current_calendar(scope, auction.terms)
    warnings = timetable_warnings(scope, auction, terms)
    move(auction, Move.PUBLISH)
    if obstacle := publishing_obstacle(scope, auction):
        raise obstacle
    for deadline in (Milestone.REGISTRATION_CLOSES, Milestone.DEPOSIT_DUE):
        if not terms.timetable.in_time(deadline, scope.now):
            raise Refused("This deadline has already passed.", deadline)
    if not cap_confirmed:
        raise Refused("Confirm the foreign cap: the law may set one where the regulation does not.", "cap_confirmed")
    if warnings and not reason:
        raise Refused("The timetable departs from the regulation. Record why.", "reason")
    version = auction.in_force
    version.content, version.reason, version.published_at = terms.to_json(), reason, scope.now
    auction.published_at = scope.now
    plan(scope, auction)
    record(scope, Event.AUCTION_PUBLISHED, auction.id, reason=reason)


def pending_amendment(scope: Scope, auction: Auction) -> TermsVersion | None:
    query = sa.select(TermsVersion).filter_by(auction_id=auction.id, published_at=None, rejected_at=None)
    return scope.session.scalar(query.where(TermsVersion.version > 1))
