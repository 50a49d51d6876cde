"""Money coming in. It counts by when the bank received it, not by when it was keyed."""

import re
from collections import Counter
from collections.abc import Collection
from datetime import datetime
from typing import NamedTuple

import sqlalchemy as sa

from tenants.auctions.models import Auction
from tenants.auctions.states import CALLED_OFF
from tenants.firms.scope import Scope
from tenants.money.balances import among, balance_of
from tenants.money.ledger import post, standing
from tenants.money.models import LedgerEntry, Posting
from tenants.notices.models import Letter
from tenants.notices.outbox import notify
from tenants.registrations.models import Registration
from tenants.rules.notation import LARGEST, local_day
from tenants.rules.refusal import Refused, require_past, require_whole
from tenants.rules.timetable import Milestone

DEADLINES = {Posting.DEPOSIT: Milestone.DEPOSIT_DUE, Posting.PAYMENT: Milestone.PAYMENT_DUE}
RETURNS = {Posting.DEPOSIT: Posting.DEPOSIT_RETURN, Posting.PAYMENT: Posting.PAYMENT_RETURN}


class Receipt(NamedTuple):
    amount: int
    received_at: datetime
    note: str = ""
    cash: bool = False
    from_account: str = ""


def receive(scope: Scope, registration: Registration, posting: Posting, receipt: Receipt) -> LedgerEntry:
    auction = registration.auction
    # The sum must still fit a bid book.
    require_whole(receipt.amount, "amount", 1, LARGEST - balance_of(scope, auction, registration.id).money_in)
    require_past(receipt.received_at, scope.now, "received_at")
    assert auction.published_at
    if local_day(receipt.received_at) < local_day(auction.published_at):
        raise Refused("This is before the auction was announced. Check the date.", "received_at")
    if registration.foreign and (receipt.cash or not same_account(receipt.from_account, registration.refund_account)):
        raise Refused(
            "A foreign investor's money must come from the payment account on file, %(account)s.",
            "from_account",
            account=registration.refund_account,
        )
    return post(
        scope, registration, posting, receipt.amount, value_at=receipt.received_at, note=receipt.note, cash=receipt.cash
    )


def same_account(one: str, other: str) -> bool:
    return re.sub(r"\W", "", one).upper() == re.sub(r"\W", "", other).upper()


def _kept(auction: Auction, posting: Posting) -> sa.Select[LedgerEntry]:
    """Receipts that stand and have not been sent back."""
    sent_back = standing(auction, RETURNS[posting]).with_only_columns(LedgerEntry.receipt_id).correlate(None)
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
    """Late money buys nothing, and no payment buys anything in an auction that was called off."""
    useless = _kept(auction, posting)
    if posting is Posting.DEPOSIT or auction.state not in CALLED_OFF:
        useless = useless.where(~_in_time(auction, posting))
    for receipt in scope.session.scalars(useless).all():
        return_receipt(scope, receipt)


def return_receipt(scope: Scope, receipt: LedgerEntry) -> None:
    registration = receipt.registration
    auction = registration.auction
    debt = max(-balance_of(scope, auction, registration.id).refund_owed, 0)
    post(scope, registration, RETURNS[receipt.posting], receipt.amount, receipt_id=receipt.id)
    facts = {
        "code": registration.code,
        "amount": receipt.amount,
        "offset": min(debt, receipt.amount),
        "received_at": receipt.value_at.isoformat(),
        "deadline": None if auction.state in CALLED_OFF else DEADLINES[receipt.posting],
    }
    notify(scope, auction, Letter.LATE_MONEY, receipt.id, [(registration.reader, facts)])
