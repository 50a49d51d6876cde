"""What became of an ordered transfer: the bank paid it, or it came back."""

from collections.abc import Sequence
from datetime import datetime
from functools import partial

from tenants.auctions.models import Auction, Work
from tenants.auctions.schedule import refund_warning_at, schedule
from tenants.auctions.states import lock
from tenants.audit.models import Event
from tenants.audit.trail import record
from tenants.firms.scope import Scope
from tenants.money.ledger import Item, post_all, reverse, standing
from tenants.money.models import Posting
from tenants.notices.models import Letter
from tenants.notices.outbox import notify, notify_each, seller_of
from tenants.payouts.batches import ORDERS
from tenants.payouts.models import Fate, Payout, Purpose
from tenants.registrations.register import readers_of, unused_codes
from tenants.rules.notation import local_day
from tenants.rules.refusal import Refused, require_past, require_text
from tenants.rules.timetable import Milestone
from tenants.rules.transfers import PAYOUT_PREFIX, late_interest


def confirm_paid(scope: Scope, auction: Auction, paid: Sequence[tuple[Payout, datetime]], note: str = "") -> None:
    lock(scope, auction)
    readers = readers_of(scope, auction, [payout.registration_id or 0 for payout, _ in paid])
    items, letters = [], []
    for payout, at in paid:
        batch = payout.batch
        if payout.fate is not Fate.ORDERED or batch is None or batch.approved_at is None:
            raise Refused("Transfer %(code)s is not waiting to be paid.", code=payout.code)
        require_past(at, scope.now, "paid_at")
        if local_day(at) < local_day(batch.approved_at):
            raise Refused("The batch was only approved at %(at)s.", "paid_at", at=batch.approved_at)
        payout.fate, payout.paid_at = Fate.PAID, at
        item = partial(Item, payout.registration_id, note=note, value_at=at, payout_code=payout.code)
        facts = {"amount": payout.amount, "paid_at": at.isoformat(), "account": payout.account, "bank": payout.bank}
        if batch.purpose is Purpose.REMITTANCE:
            days = (local_day(at) - local_day(auction.terms.timetable[Milestone.REMIT_DUE])).days
            interest = late_interest(payout.amount - payout.interest, batch.yearly_basis_points, days)
            items += [item(Posting.REMITTANCE_PAYMENT, payout.amount), item(Posting.INTEREST, interest)]
            notify(
                scope,
                auction,
                Letter.REMITTED,
                payout.code,
                [(seller_of(auction), facts | {"interest": interest, "days": days})],
            )
        else:
            items.append(item(Posting.REFUND_PAYMENT, payout.amount))
            if payout.registration_id:
                code, reader = readers[payout.registration_id]
                letters.append((payout.code, reader, facts | {"code": code}))
    post_all(scope, auction, items)
    notify_each(scope, auction, Letter.REFUNDED, letters)
    if paid:
        record(scope, Event.PAYOUTS_PAID, auction.id, count=len(paid), amount=sum(payout.amount for payout, _ in paid))


def bounce(scope: Scope, payout: Payout, reason: str) -> None:
    """The transfer failed, came back or was confirmed by mistake. Its money is owed again."""
    auction = payout.auction
    lock(scope, auction)
    if payout.fate not in (Fate.ORDERED, Fate.PAID):
        raise Refused("Transfer %(code)s has not been ordered, or has already come back.", code=payout.code)
    reason = require_text(reason, "reason")
    reverse(
        scope,
        auction,
        scope.session.scalars(
            standing(auction, *Posting).filter_by(registration_id=payout.registration_id, payout_code=payout.code)
        ).all(),
        reason,
    )
    payout.fate = Fate.BOUNCED
    if payout.registration:
        facts = {"code": payout.registration.code, "amount": payout.amount, "account": payout.account}
        notify(scope, auction, Letter.BOUNCED, payout.code, [(payout.registration.reader, facts)])
        schedule(scope, auction, Work.WARN_OF_REFUNDS, max(refund_warning_at(auction.terms), scope.now))
    elif payout.batch and payout.batch.purpose is Purpose.REFUNDS:
        list_return(scope, auction, payout.amount, payout.payee, payout.bank, payout.account)
    record(scope, Event.PAYOUT_BOUNCED, auction.id, name=payout.payee, amount=payout.amount, reason=reason)


def reorder(scope: Scope, payout: Payout) -> None:
    """It was marked as failed, but the bank paid it. If it has since been paid again, the books show the debt."""
    assert payout.batch
    if payout.batch.purpose is Purpose.REFUNDS and not payout.registration_id:
        raise Refused("This return was listed again. Recover one of the two from the payee, and set both lines aside.")
    payout.fate = Fate.ORDERED
    order = Item(payout.registration_id, ORDERS[payout.batch.purpose], payout.amount, payout_code=payout.code)
    post_all(scope, payout.auction, [order])


def list_return(scope: Scope, auction: Auction, amount: int, payee: str, bank: str, account: str) -> Payout:
    """A stranger's money has no registration to gather it from, so it is listed directly."""
    payout = Payout(auction_id=auction.id, code=unused_codes(scope, Payout.code, PAYOUT_PREFIX, 1)[0], amount=amount)
    _address(payout, payee, bank, account)
    scope.session.add(payout)
    return payout


def readdress_return(scope: Scope, payout: Payout, payee: str, bank: str, account: str) -> None:
    lock(scope, payout.auction)
    if payout.registration_id or payout.fate is not Fate.LISTED or (payout.batch and payout.batch.prepared_by_id):
        raise Refused("Only the return of a stranger's money can be readdressed, before its batch is prepared.")
    _address(payout, payee, bank, account)
    record(scope, Event.ACCOUNT_CHANGED, payout.auction_id, name=payee, note=account)


def _address(payout: Payout, payee: str, bank: str, account: str) -> None:
    payout.payee, payout.bank = require_text(payee, "payee"), require_text(bank, "bank")
    payout.account = require_text(account, "account")
