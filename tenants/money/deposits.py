"""Deposits, and who is eligible because of them."""

from collections.abc import Sequence
from datetime import datetime

from tenants.auctions.models import Auction, State
from tenants.auctions.schedule import recheck_conditions
from tenants.auctions.states import BOOK_OPEN, lock
from tenants.audit.models import Event
from tenants.audit.trail import record
from tenants.firms.scope import Scope
from tenants.money.models import LedgerEntry, Posting
from tenants.money.receipts import receive, timely
from tenants.registrations.models import Registration
from tenants.registrations.register import of_auction
from tenants.rules.book import Entry
from tenants.rules.eligibility import why_ineligible
from tenants.rules.refusal import Refused
from tenants.rules.timetable import Milestone
from tenants.rules.vocabulary import Reason


def record_deposit(
    scope: Scope, registration: Registration, amount: int, received_at: datetime, note: str = ""
) -> LedgerEntry:
    auction = registration.auction
    lock(scope, auction, BOOK_OPEN)
    entry = receive(scope, registration, Posting.DEPOSIT, amount, received_at, note)
    record(scope, Event.DEPOSIT_RECORDED, auction.id, investor=registration.code, amount=amount)
    return entry


def confirm_deposits(scope: Scope, auction: Auction) -> None:
    """The accountant's word that every deposit received in time has been keyed."""
    lock(scope, auction, [State.CLOSED])
    require_passed(scope, auction, Milestone.DEPOSIT_DUE)
    if not auction.deposits_confirmed_at:
        auction.deposits_confirmed_at = scope.now
        recheck_conditions(scope, auction)
        record(scope, Event.DEPOSITS_CONFIRMED, auction.id)


def require_passed(scope: Scope, auction: Auction, deadline: Milestone) -> None:
    if auction.terms.timetable.in_time(deadline, scope.now):
        raise Refused("Money may still arrive until %(deadline)s.", deadline=auction.terms.timetable[deadline])


def entrants(
    scope: Scope, auction: Auction, only: Sequence[Registration] | None = None
) -> list[tuple[Registration, Entry]]:
    """The bid book without its ballots: all that eligibility needs, and no price."""
    registrations = scope.session.scalars(of_auction(auction)).all() if only is None else only
    deposits = timely(scope, auction, Posting.DEPOSIT, None if only is None else [r.id for r in only])
    return [
        (
            registration,
            Entry(
                investor=registration.code,
                name=registration.investor.name,
                foreign=registration.foreign,
                excluded=registration.excluded,
                registered=registration.shares,
                deposit=deposits[registration.id],
                excused=bool(registration.excuse),
            ),
        )
        for registration in registrations
    ]


def eligible(scope: Scope, auction: Auction) -> list[tuple[Registration, Entry]]:
    rulebook = auction.terms.rulebook
    return [(r, entry) for r, entry in entrants(scope, auction) if not why_ineligible(rulebook, entry)]


def ineligibility(scope: Scope, registration: Registration) -> Reason | None:
    ((_, entry),) = entrants(scope, registration.auction, [registration])
    return why_ineligible(registration.auction.terms.rulebook, entry)
