"""Watching the deadline for refunding deposits."""

from typing import NamedTuple

import sqlalchemy as sa

from tenants.auctions.models import Auction
from tenants.audit.models import Event
from tenants.audit.trail import record
from tenants.firms.models import Role
from tenants.firms.scope import Scope
from tenants.firms.staff import list_staff
from tenants.money.balances import SIGNS, net_of
from tenants.money.models import Account, LedgerEntry, Posting
from tenants.notices.models import Letter
from tenants.notices.outbox import Reader, notify
from tenants.rules.timetable import Milestone

# An order only moves a refund from owed to ordered, so it is left out.
_OUTSTANDING: dict[Posting, int] = {
    posting: sign
    for posting, sign in (SIGNS[Account.REFUND_OWED] | SIGNS[Account.REFUND_ORDERED]).items()
    if posting is not Posting.REFUND_ORDER
}


class Unpaid(NamedTuple):
    investors: int = 0
    amount: int = 0


def unpaid_refunds(scope: Scope, auction: Auction) -> tuple[Unpaid, Unpaid]:
    """The refunds of deposits, which the refund deadline covers, and then all refunds."""
    of_deposits = {Posting.RESULT_REFUND: 1, Posting.DEPOSIT_RETURN: 1, Posting.REFUND_PAYMENT: -1}
    each = (
        sa.select(net_of(_OUTSTANDING).label("outstanding"), net_of(of_deposits).label("of_deposit"))
        .where(LedgerEntry.auction_id == auction.id, LedgerEntry.posting.in_(_OUTSTANDING))
        .group_by(LedgerEntry.registration_id)
        .subquery()
    ).c
    sums = [
        total.filter(amount > 0)
        for amount in (sa.func.least(each.of_deposit, each.outstanding), each.outstanding)
        for total in (sa.func.count(), sa.func.sum(amount))
    ]
    found = [int(figure or 0) for figure in scope.session.execute(sa.select(*sums)).one()]
    return Unpaid(*found[:2]), Unpaid(*found[2:])


def warn_of_refunds(scope: Scope, auction: Auction) -> None:
    unpaid, _ = unpaid_refunds(scope, auction)
    if unpaid.amount:
        facts = {"count": unpaid.investors, "amount": unpaid.amount}
        staff = list_staff(scope, Role.ACCOUNTANT, Role.ADMINISTRATOR)
        occasion = f"{auction.result_version}/{auction.terms.timetable[Milestone.REFUND_DUE]}"
        notify(scope, auction, Letter.REFUND_WARNING, occasion, [(Reader(u.name, u.email), facts) for u in staff])
        record(scope, Event.REFUND_WARNING, auction.id, **facts)
