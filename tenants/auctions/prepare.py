"""Creating an auction from a preset, editing it and publishing it."""

import re
from dataclasses import replace
from datetime import date

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import insert

from tenants.auctions.calendar import firm_calendar
from tenants.auctions.models import Auction, State, TermsVersion
from tenants.auctions.presets import PRESETS
from tenants.auctions.schedule import plan
from tenants.auctions.states import Move, lock, move
from tenants.auctions.terms import Terms
from tenants.audit.models import Event
from tenants.audit.trail import record
from tenants.firms.scope import Scope
from tenants.rules.notation import local_day
from tenants.rules.refusal import Refused
from tenants.rules.timetable import Milestone, breaches


def find_auction(scope: Scope, slug: str) -> Auction | None:
    return scope.session.scalar(sa.select(Auction).filter_by(slug=slug))


def list_auctions(scope: Scope) -> list[Auction]:
    return list(scope.session.scalars(sa.select(Auction).order_by(Auction.id.desc())))


def create_auction(scope: Scope, preset: str, slug: str, issuer: str, seller: str, auction_day: date) -> Auction:
    if not re.fullmatch(r"[a-z0-9]+(-[a-z0-9]+)*", slug) or len(slug) > 60:
        raise Refused("Use up to 60 small letters without accents, digits and hyphens, like cong-ty-a.", "slug")
    calendar = firm_calendar(scope, auction_day)
    if auction_day <= local_day(scope.now) or not calendar.is_working(auction_day):
        raise Refused("Choose a working day after today.", "auction_day")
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


def publish_auction(scope: Scope, auction: Auction, cap_confirmed: bool, reason: str = "") -> None:
    lock(scope, auction)
    terms = with_current_calendar(scope, auction.terms)
    warnings = timetable_warnings(scope, auction, terms)
    move(auction, Move.PUBLISH)
    terms.check_complete()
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
