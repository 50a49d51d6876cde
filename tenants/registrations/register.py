"""Registering for an auction, and changing a registration."""

from dataclasses import dataclass

import sqlalchemy as sa

from tenants.auctions.models import Auction, State
from tenants.auctions.schedule import recheck_conditions
from tenants.auctions.states import BOOK_OPEN, lock
from tenants.audit.models import Event
from tenants.audit.trail import record
from tenants.firms.scope import Scope
from tenants.notices.models import Letter
from tenants.notices.outbox import notify
from tenants.registrations.investors import Person, enrol, update_investor
from tenants.registrations.models import Registration
from tenants.rules.refusal import Refused, require_text
from tenants.rules.timetable import Milestone
from tenants.rules.vocabulary import EXCLUSIONS, Reason


@dataclass(frozen=True, kw_only=True)
class Application:
    person: Person
    foreign: bool = False
    refund_bank: str = ""
    refund_account: str = ""


def of_auction(auction: Auction) -> sa.Select[Registration]:
    return sa.select(Registration).filter_by(auction_id=auction.id).order_by(Registration.number)


def find_registration(scope: Scope, auction: Auction, number: int) -> Registration | None:
    return scope.session.scalar(of_auction(auction).filter_by(number=number))


def register(scope: Scope, auction: Auction, application: Application, shares: int) -> Registration:
    lock(scope, auction)
    require_window(scope, auction)
    _require_limits(auction, shares)
    investor = enrol(scope, application.person)
    if earlier := scope.session.scalar(of_auction(auction).filter_by(investor_id=investor.id)):
        raise Refused("This investor is already registered, as %(code)s.", "identity_number", code=earlier.code)
    last = scope.session.scalar(sa.select(sa.func.max(Registration.number)).filter_by(auction_id=auction.id))
    registration = Registration(
        auction_id=auction.id, investor_id=investor.id, number=(last or 0) + 1, registered_at=scope.now, shares=shares
    )
    _apply(registration, application)
    scope.session.add(registration)
    scope.session.flush()
    _confirm(scope, registration)
    record(scope, Event.INVESTOR_REGISTERED, auction.id, investor=registration.code, shares=shares)
    return registration


def amend_registration(scope: Scope, registration: Registration, shares: int, request: str) -> None:
    auction = registration.auction
    lock(scope, auction)
    require_window(scope, auction)
    _require_limits(auction, shares)
    request = require_text(request, "request")
    if registration.shares != shares:
        registration.shares = shares
        _confirm(scope, registration)
        record(scope, Event.REGISTRATION_AMENDED, auction.id, investor=registration.code, shares=shares, note=request)


def correct_details(scope: Scope, registration: Registration, application: Application) -> None:
    auction = registration.auction
    lock(scope, auction)
    if application.foreign != registration.foreign and auction.state not in BOOK_OPEN:
        raise Refused("The result rests on this, so only a correction of the result can change it.", "foreign")
    update_investor(scope, registration.investor, application.person)
    _apply(registration, application)
    record(scope, Event.INVESTOR_CORRECTED, auction.id, investor=registration.code)


def exclude(scope: Scope, registration: Registration, reason: Reason | None, note: str) -> None:
    """Cancels a registration or turns it away; with no reason, restores it."""
    assert reason is None or reason in EXCLUSIONS
    auction = registration.auction
    lock(scope, auction, BOOK_OPEN)
    if reason == registration.excluded:
        return
    if Reason.CANCELLED in (reason, registration.excluded):
        require_window(scope, auction)
    if auction.state is State.COUNTING:
        scope.require_committee()
    note = require_text(note, "note")
    registration.excluded = reason
    if reason:
        facts = {"code": registration.code, "reason": reason}
        notify(scope, auction, Letter.EXCLUSION, scope.now, [(registration.reader, facts)])
    else:
        _confirm(scope, registration)
    recheck_conditions(scope, auction)
    event = Event.REGISTRATION_EXCLUDED if reason else Event.REGISTRATION_RESTORED
    record(scope, event, auction.id, investor=registration.code, term=reason, note=note)


def window_is_open(scope: Scope, auction: Auction) -> bool:
    timetable = auction.terms.timetable
    return (
        auction.state is State.REGISTRATION
        and timetable[Milestone.REGISTRATION_OPENS] <= scope.now
        and timetable.in_time(Milestone.REGISTRATION_CLOSES, scope.now)
    )


def require_window(scope: Scope, auction: Auction) -> None:
    if not window_is_open(scope, auction):
        raise Refused(
            "Registrations are taken, amended and cancelled only from %(opens)s to %(closes)s.",
            opens=auction.terms.timetable[Milestone.REGISTRATION_OPENS],
            closes=auction.terms.timetable[Milestone.REGISTRATION_CLOSES],
        )


def _require_limits(auction: Auction, shares: int) -> None:
    rulebook = auction.terms.rulebook
    if not rulebook.allows_registering(shares):
        raise Refused(
            "Register from %(least)s to %(most)s shares, in steps of %(step)s.",
            "shares",
            least=rulebook.min_shares,
            most=rulebook.max_shares,
            step=rulebook.volume_step,
        )


def _apply(registration: Registration, application: Application) -> None:
    if application.refund_account and not application.refund_bank:
        raise Refused("Name the bank of the account.", "refund_bank")
    if application.foreign and not application.refund_account:
        raise Refused("A foreign investor needs a payment account in Vietnam.", "refund_account")
    registration.foreign = application.foreign
    registration.refund_bank, registration.refund_account = application.refund_bank, application.refund_account


def _confirm(scope: Scope, registration: Registration) -> None:
    auction = registration.auction
    facts = {
        "code": registration.code,
        "shares": registration.shares,
        "deposit": auction.terms.rulebook.deposit_up(registration.shares),
    }
    notify(scope, auction, Letter.REGISTRATION, scope.now, [(registration.reader, facts)])
