"""Money coming in. It counts by when the bank received it, not by when it was keyed."""

from collections import Counter
from collections.abc import Collection, Sequence
from datetime import datetime
from typing import NamedTuple

import sqlalchemy as sa

from tenants.auctions.models import Auction
from tenants.auctions.states import CALLED_OFF
from tenants.audit.models import Event
from tenants.audit.trail import record
from tenants.firms.scope import Scope
from tenants.money.balances import among, balance_of, balances
from tenants.money.ledger import Item, post_all, standing
from tenants.money.models import LedgerEntry, Posting
from tenants.notices.models import Letter
from tenants.notices.outbox import notify
from tenants.registrations.models import Registration
from tenants.rules.notation import LARGEST, local_day
from tenants.rules.refusal import Refused, require_past, require_whole
from tenants.rules.timetable import Milestone
from tenants.rules.transfers import BOOKING_LAG, bare

DEADLINES = {Posting.DEPOSIT: Milestone.DEPOSIT_DUE, Posting.PAYMENT: Milestone.PAYMENT_DUE}
RETURNS = {Posting.DEPOSIT: Posting.DEPOSIT_RETURN, Posting.PAYMENT: Posting.PAYMENT_RETURN}


class Receipt(NamedTuple):
    amount: int
    received_at: datetime
    note: str = ""
    cash: bool = False
    from_account: str = ""
    from_bank: bool = False
    another: bool = False  # though it looks like one that the bank has reported


def receive(
    scope: Scope, auction: Auction, posting: Posting, receipts: Sequence[tuple[Registration, Receipt]]
) -> list[LedgerEntry]:
    money = balances(scope, auction, [registration.id for registration, _ in receipts])
    items: list[Item] = []
    for registration, receipt in receipts:
        check_receipt(scope, registration, receipt)
        # The sum must still fit a bid book.
        require_whole(receipt.amount, "amount", 1, LARGEST - money[registration.id].money_in)
        money[registration.id].posted[posting] += receipt.amount
        if not (receipt.from_bank or receipt.cash or receipt.another):
            _require_not_booked(scope, registration, receipt)
        columns = {
            "value_at": receipt.received_at,
            "note": receipt.note,
            "cash": receipt.cash,
            "from_bank": receipt.from_bank,
        }
        items.append((registration.id, posting, receipt.amount, columns))
        event = Event.DEPOSIT_RECORDED if posting is Posting.DEPOSIT else Event.PAYMENT_RECORDED
        record(scope, event, auction.id, investor=registration.code, amount=receipt.amount)
    return post_all(scope, auction, items)


def _require_not_booked(scope: Scope, registration: Registration, receipt: Receipt) -> None:
    reported = standing(registration.auction, *DEADLINES).filter_by(registration_id=registration.id, from_bank=True)
    near = [
        entry.amount
        for entry in scope.session.scalars(reported)
        if abs(local_day(entry.value_at) - local_day(receipt.received_at)) <= BOOKING_LAG
    ]
    if receipt.amount in (*near, sum(near)):
        raise Refused(
            "The bank has already reported this amount at about this date. Tick the box if this is another transfer.",
            "another",
        )


def check_receipt(scope: Scope, registration: Registration, receipt: Receipt) -> None:
    auction = registration.auction
    require_past(receipt.received_at, scope.now, "received_at")
    assert auction.published_at
    if local_day(receipt.received_at) < local_day(auction.published_at):
        raise Refused("This is before the auction was announced. Check the date.", "received_at")
    if registration.foreign and (receipt.cash or bare(receipt.from_account) != bare(registration.refund_account)):
        raise Refused(
            "A foreign investor's money must come from the payment account on file, %(account)s.",
            "from_account",
            account=registration.refund_account,
        )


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
    return Counter(
        {registration_id: int(amount) for registration_id, amount in scope.session.execute(query) if registration_id}
    )


def refund_late_money(scope: Scope, auction: Auction, posting: Posting) -> None:
    """Late money buys nothing, and no payment buys anything in an auction that was called off."""
    useless = _kept(auction, posting)
    if posting is Posting.DEPOSIT or auction.state not in CALLED_OFF:
        useless = useless.where(~_in_time(auction, posting))
    for receipt in scope.session.scalars(useless).all():
        return_receipt(scope, receipt)


def return_receipt(scope: Scope, receipt: LedgerEntry) -> None:
    registration = receipt.registration
    assert registration
    auction = registration.auction
    debt = max(-balance_of(scope, auction, registration.id).refund_owed, 0)
    post_all(scope, auction, [(registration.id, RETURNS[receipt.posting], receipt.amount, {"receipt_id": receipt.id})])
    facts = {
        "code": registration.code,
        "amount": receipt.amount,
        "offset": min(debt, receipt.amount),
        "received_at": receipt.value_at.isoformat(),
        "deadline": None if auction.state in CALLED_OFF else DEADLINES[receipt.posting],
    }
    notify(scope, auction, Letter.LATE_MONEY, receipt.id, [(registration.reader, facts)])
