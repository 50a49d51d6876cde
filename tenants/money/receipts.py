"""Money coming in. It counts by when the bank received it, not by when it was keyed."""

from collections import Counter
from collections.abc import Collection
from datetime import datetime

import sqlalchemy as sa

from tenants.auctions.models import Auction, State
from tenants.firms.scope import Scope
from tenants.money.balances import among, balance_of
from tenants.money.ledger import post, standing
from tenants.money.models import LedgerEntry, Posting
from tenants.notices.models import Letter
from tenants.notices.outbox import notify
from tenants.registrations.models import Registration
from tenants.rules.notation import LARGEST
from tenants.rules.refusal import Refused, require_whole
from tenants.rules.timetable import Milestone

DEADLINES = {Posting.DEPOSIT: Milestone.DEPOSIT_DUE, Posting.PAYMENT: Milestone.PAYMENT_DUE}


def receive(
    scope: Scope, registration: Registration, posting: Posting, amount: int, received_at: datetime, note: str
) -> LedgerEntry:
    auction = registration.auction
    # The sum must still fit a bid book.
    require_whole(amount, "amount", 1, LARGEST - balance_of(scope, auction, registration.id).money_in)
    if received_at > scope.now:
        raise Refused("This is in the future: it is now %(now)s.", "received_at", now=scope.now)
    assert auction.published_at
    if received_at.date() < auction.published_at.astimezone(received_at.tzinfo).date():
        raise Refused("This is before the auction was announced. Check the date.", "received_at")
    return post(scope, registration, posting, amount, received_at, note)


def _kept(auction: Auction, posting: Posting) -> sa.Select[LedgerEntry]:
    """Receipts that stand and have not been sent back."""
    sent_back = standing(auction, Posting.LATE_REFUND).with_only_columns(LedgerEntry.receipt_id).correlate(None)
    return standing(auction, posting).where(LedgerEntry.id.not_in(sent_back))


def _in_time(auction: Auction, posting: Posting) -> sa.ColumnElement[bool]:
    return LedgerEntry.value_at < auction.terms.timetable.cutoff(DEADLINES[posting])


def timely(
    scope: Scope, auction: Auction, posting: Posting, registration_ids: Collection[int] | None = None
) -> Counter[int]:
    """The deposits or payments that count, by registration."""
    query = (
        _kept(auction, posting)
        .where(_in_time(auction, posting), among(registration_ids))
        .with_only_columns(LedgerEntry.registration_id, sa.func.sum(LedgerEntry.amount))
        .order_by(None)
        .group_by(LedgerEntry.registration_id)
    )
    return Counter({registration_id: int(amount) for registration_id, amount in scope.session.execute(query)})


def refund_late_money(scope: Scope, auction: Auction, posting: Posting) -> None:
    """Late money buys nothing, and no payment buys anything in an auction that failed."""
    useless = _kept(auction, posting)
    if posting is Posting.DEPOSIT or auction.state is not State.FAILED:
        useless = useless.where(~_in_time(auction, posting))
    for receipt in scope.session.scalars(useless).all():
        registration = receipt.registration
        post(scope, registration, Posting.LATE_REFUND, receipt.amount, receipt_id=receipt.id)
        facts = {
            "code": registration.code,
            "amount": receipt.amount,
            "received_at": receipt.value_at.isoformat(),
            "deadline": None if auction.state is State.FAILED else DEADLINES[posting],
        }
        notify(scope, auction, Letter.LATE_MONEY, receipt.id, [(registration.reader, facts)])
