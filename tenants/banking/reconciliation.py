"""The proof that an auction's money is all accounted for, without which it cannot be archived."""

from collections.abc import Iterator
from dataclasses import dataclass

import sqlalchemy as sa

from tenants.auctions.models import Auction, State
from tenants.auctions.states import CALLED_OFF, lock
from tenants.audit.models import Event
from tenants.audit.trail import record
from tenants.banking.lines import lock_bank
from tenants.banking.matching import keyed_by_hand
from tenants.firms.scope import Scope
from tenants.money.balances import Balance, balances, total_balance
from tenants.money.bank_lines import count_waiting, lines_waiting_for
from tenants.money.models import LedgerEntry
from tenants.rules.refusal import Refused
from tenants.settlement.resettle import pending_resettlements


@dataclass(frozen=True)
class Reconciliation:
    total: Balance
    unconfirmed: int  # keyed by hand as transfers, and on no statement yet
    obstacles: list[Refused]


def reconcile(scope: Scope, auction: Auction) -> Reconciliation:
    total = total_balance(scope, auction)
    assert total.money_in == total.proceeds + total.forfeited + total.refunds + total.held
    by_hand = (
        keyed_by_hand()
        .filter_by(auction_id=auction.id)
        .order_by(None)
        .with_only_columns(sa.func.sum(LedgerEntry.amount))
    )
    return Reconciliation(total, int(scope.session.scalar(by_hand) or 0), list(_obstacles(scope, auction, total)))


def _obstacles(scope: Scope, auction: Auction, total: Balance) -> Iterator[Refused]:
    if auction.state not in (State.SETTLED, *CALLED_OFF):
        yield Refused("The auction is not settled yet.")
    each = balances(scope, auction).values()
    if held := sum(abs(balance.held) for balance in each):
        yield Refused("%(amount)s đồng is still held for investors.", amount=held)
    if unpaid := sum(balance.refund_outstanding for balance in each):
        yield Refused("%(amount)s đồng of refunds is not yet paid.", amount=unpaid)
    if excess := sum(max(-balance.refund_owed, 0) for balance in each):
        yield Refused("%(amount)s đồng has already been ordered or refunded, and must be recovered.", amount=excess)
    if auction.terms.procedure.money_held_by == "firm" and (unremitted := total.seller_owed + total.remittance_ordered):
        if unremitted > 0:
            yield Refused("%(amount)s đồng is not yet paid to the seller.", amount=unremitted)
        else:
            yield Refused("The seller was paid %(amount)s đồng too much.", amount=-unremitted)
    if pending_resettlements(scope, auction):
        yield Refused("A changed settlement is waiting for approval.")
    if count := count_waiting(scope, lines_waiting_for(scope, auction)):
        yield Refused("%(count)s bank lines are still waiting in the queue.", count=count)


def archive(scope: Scope, auction: Auction, explanation: str = "") -> None:
    """Any later movement of its money takes the auction out of the archive again."""
    lock_bank(scope)
    lock(scope, auction)
    found = reconcile(scope, auction)
    if found.obstacles:
        raise found.obstacles[0]
    if found.unconfirmed and not explanation:
        raise Refused(
            "%(amount)s đồng was keyed by hand and is on no statement. Say how it was checked.",
            "explanation",
            amount=found.unconfirmed,
        )
    if not auction.archived_at:
        auction.archived_at = scope.now
        record(scope, Event.AUCTION_ARCHIVED, auction.id, note=explanation)
