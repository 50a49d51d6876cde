"""Deposits, and who is eligible because of them."""

from collections.abc import Sequence

from tenants.auctions.models import Auction, State
from tenants.auctions.schedule import plan
from tenants.auctions.states import BOOK_OPEN, CALLED_OFF, lock
from tenants.audit.models import Event
from tenants.audit.trail import record
from tenants.firms.scope import Scope
from tenants.money.models import LedgerEntry, Posting
from tenants.money.receipts import Receipt, receive, return_receipt, timely
from tenants.registrations.application import require_power
from tenants.registrations.models import Power, Registration
from tenants.registrations.register import of_auction
from tenants.rules.book import Entry
from tenants.rules.eligibility import why_ineligible
from tenants.rules.refusal import Refused
from tenants.rules.timetable import Milestone
from tenants.rules.vocabulary import Reason


def record_deposit(scope: Scope, registration: Registration, receipt: Receipt, by_proxy: bool = False) -> LedgerEntry:
    if by_proxy:
        require_power(registration, Power.DEPOSIT)
    return record_deposits(scope, registration.auction, [(registration, receipt)])[0]


def record_deposits(
    scope: Scope, auction: Auction, receipts: Sequence[tuple[Registration, Receipt]]
) -> list[LedgerEntry]:
    lock(scope, auction)
    for _, receipt in receipts:
        require_deposit_allowed(auction, receipt)
    entries = receive(scope, auction, Posting.DEPOSIT, receipts)
    for entry in entries:
        late = not auction.terms.timetable.in_time(Milestone.DEPOSIT_DUE, entry.value_at)
        if auction.state in CALLED_OFF or (late and auction.result_version):
            return_receipt(scope, entry)
    return entries


def require_deposit_allowed(auction: Auction, receipt: Receipt) -> None:
    in_time = auction.terms.timetable.in_time(Milestone.DEPOSIT_DUE, receipt.received_at)
    if in_time and auction.state not in (*BOOK_OPEN, *CALLED_OFF):
        raise Refused("The result rests on the timely deposits. Record this as a payment, or correct the result.")


def confirm_deposits(scope: Scope, auction: Auction) -> None:
    """The accountant's word that every deposit received in time has been keyed."""
    lock(scope, auction, [State.CLOSED])
    require_passed(scope, auction, Milestone.DEPOSIT_DUE)
    if not auction.deposits_confirmed_at:
        auction.deposits_confirmed_at = scope.now
        plan(scope, auction)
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
                excluded=registration.excluded or (Reason.PAPERS if registration.missing_papers else None),
                registered=registration.shares,
                deposit=deposits[registration.id],
                excused=registration.excused,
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
