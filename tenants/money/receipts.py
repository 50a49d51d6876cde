"""Money coming in. It counts by when the bank received it, not by when it was keyed."""

from collections import Counter
from collections.abc import Collection, Sequence
from datetime import datetime
from typing import NamedTuple

import sqlalchemy as sa

from tenants.auctions.models import Auction
from tenants.auctions.states import CALLED_OFF
from tenants.audit.models import Event
from tenants.audit.trail import record_each
from tenants.database.base import among
from tenants.database.bulk import chunks, stream
from tenants.firms.scope import Scope
from tenants.money.balances import balances
from tenants.money.ledger import NOT_SENT_BACK, Item, post_all, standing
from tenants.money.models import LedgerEntry, Posting
from tenants.notices.models import Letter
from tenants.notices.outbox import notify_each
from tenants.registrations.models import Registration
from tenants.registrations.register import readers_of
from tenants.rules.notation import LARGEST, local_day
from tenants.rules.refusal import Refused, require_past, require_whole
from tenants.rules.timetable import Milestone
from tenants.rules.transfers import BOOKING_LAG, bare

DEADLINES = {Posting.DEPOSIT: Milestone.DEPOSIT_DUE, Posting.PAYMENT: Milestone.PAYMENT_DUE}
EVENTS = {Posting.DEPOSIT: Event.DEPOSIT_RECORDED, Posting.PAYMENT: Event.PAYMENT_RECORDED}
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
) -> list[int]:
    """Returns the ledger entries' ids."""
    money = balances(scope, auction, [registration.id for registration, _ in receipts])
    items, details = [], []
    for registration, receipt in receipts:
        check_receipt(scope, registration, receipt)
        balance = money[registration.id]
        require_whole(receipt.amount, "amount", 1, LARGEST - balance.money_in)  # the sum must still fit a bid book
        balance.posted[posting] += receipt.amount
        if not (receipt.from_bank or receipt.cash or receipt.another):
            _require_not_booked(scope, registration, receipt)
        items.append(
            Item(
                registration.id,
                posting,
                receipt.amount,
                receipt.note,
                receipt.received_at,
                receipt.cash,
                receipt.from_bank,
            )
        )
        details.append({"investor": registration.code, "amount": receipt.amount})
    record_each(scope, EVENTS[posting], auction.id, details)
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
    return standing(auction, posting).where(NOT_SENT_BACK)


def _in_time(auction: Auction, posting: Posting) -> sa.ColumnElement[bool]:
    return LedgerEntry.value_at < auction.terms.timetable.cutoff(DEADLINES[posting])


def timely_sums(
    auction: Auction, posting: Posting, registration_ids: Collection[int] | None
) -> sa.Select[int | None, int]:
    """The deposits or payments that count, as `registration_id` and `amount`."""
    amount = sa.cast(sa.func.sum(LedgerEntry.amount), sa.BigInteger).label("amount")
    counted = (
        _kept(auction, posting)
        .where(_in_time(auction, posting), among(LedgerEntry.registration_id, registration_ids))
        .order_by(None)
    )
    return counted.with_only_columns(LedgerEntry.registration_id, amount).group_by(LedgerEntry.registration_id)


def timely(
    scope: Scope, auction: Auction, posting: Posting, registration_ids: Collection[int] | None = None
) -> Counter[int]:
    query = timely_sums(auction, posting, registration_ids)
    return Counter({key: amount for key, amount in scope.session.execute(query) if key})


def refund_late_money(
    scope: Scope, auction: Auction, posting: Posting, entry_ids: Collection[int] | None = None
) -> None:
    """Late money buys nothing, and no payment buys anything in an auction that was called off.

    Nor does a deposit booked after it was called off: such a one is named in `entry_ids`.
    """
    useless = _kept(auction, posting).where(among(LedgerEntry.id, entry_ids))
    if auction.state not in CALLED_OFF or (posting is Posting.DEPOSIT and entry_ids is None):
        useless = useless.where(~_in_time(auction, posting))
    for receipts in chunks(stream(scope.session, useless)):
        _send_back(scope, auction, posting, receipts)


def _send_back(scope: Scope, auction: Auction, posting: Posting, receipts: Sequence[LedgerEntry]) -> None:
    ids = [receipt.registration_id or 0 for receipt in receipts]
    money, readers = balances(scope, auction, ids), readers_of(scope, auction, ids)
    letters = []
    for registration_id, receipt in zip(ids, receipts, strict=True):
        (code, reader), balance = readers[registration_id], money[registration_id]
        facts = {
            "code": code,
            "amount": receipt.amount,
            "offset": min(max(-balance.refund_owed, 0), receipt.amount),
            "received_at": receipt.value_at.isoformat(),
            "deadline": None if auction.state in CALLED_OFF else DEADLINES[posting],
        }
        balance.posted[RETURNS[posting]] += receipt.amount
        letters.append((receipt.id, reader, facts))
    post_all(scope, auction, (Item(r.registration_id, RETURNS[posting], r.amount, receipt_id=r.id) for r in receipts))
    notify_each(scope, auction, Letter.LATE_MONEY, letters)
