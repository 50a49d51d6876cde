"""Watching the deadline for refunding deposits."""

from collections.abc import Collection
from typing import Any, NamedTuple

import sqlalchemy as sa

from tenants.auctions.models import Auction
from tenants.auctions.tally import Tally, tally
from tenants.audit.models import Event
from tenants.audit.trail import record
from tenants.database.base import among
from tenants.firms.scope import Scope
from tenants.money.balances import SIGNS, net_of
from tenants.money.models import Account, LedgerEntry, Posting
from tenants.notices.models import Letter
from tenants.notices.outbox import warn_accountants
from tenants.rules.timetable import Milestone

# An order only moves a refund from owed to ordered, so it is left out.
_OUTSTANDING: dict[Posting, int] = {
    posting: sign
    for posting, sign in (SIGNS[Account.REFUND_OWED] | SIGNS[Account.REFUND_ORDERED]).items()
    if posting is not Posting.REFUND_ORDER
}
_OF_DEPOSITS = {Posting.RESULT_REFUND: 1, Posting.DEPOSIT_RETURN: 1, Posting.REFUND_PAYMENT: -1}


class Unpaid(NamedTuple):
    investors: int = 0
    amount: int = 0


def unpaid_refunds(scope: Scope, auction: Auction, count: Tally = tally) -> tuple[Unpaid, Unpaid]:
    """The refunds of deposits, which the refund deadline covers, and then all refunds."""
    found = count(scope, auction, _unpaid_rows)
    return Unpaid(found["owed_deposit"], found["deposit"]), Unpaid(found["owed_any"], found["any"])


def _unpaid_rows(auction: Auction, ids: Collection[int] | None) -> sa.Select[*tuple[Any, ...]]:
    outstanding = sa.func.greatest(net_of(_OUTSTANDING), 0)
    deposit = sa.func.least(sa.func.greatest(net_of(_OF_DEPOSITS), 0), outstanding)
    one = (
        sa.select(LedgerEntry.registration_id, deposit.label("deposit"), outstanding.label("any"))
        .where(LedgerEntry.auction_id == auction.id, LedgerEntry.posting.in_(_OUTSTANDING))
        .where(among(LedgerEntry.registration_id, ids))
        .group_by(LedgerEntry.registration_id)
        .subquery()
    )
    return sa.select(one, (one.c.deposit > 0).label("owed_deposit"), (one.c["any"] > 0).label("owed_any"))


def warn_of_refunds(scope: Scope, auction: Auction) -> None:
    unpaid, _ = unpaid_refunds(scope, auction)
    if unpaid.amount:
        facts = {"count": unpaid.investors, "amount": unpaid.amount}
        occasion = f"{auction.result_version}/{auction.terms.timetable[Milestone.REFUND_DUE]}/{unpaid.amount}"
        warn_accountants(scope, auction, Letter.REFUND_WARNING, occasion, facts)
        record(scope, Event.REFUND_WARNING, auction.id, **facts)
