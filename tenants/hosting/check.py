"""Auditing a firm's ledger, results and audit chains against each other."""

from collections import Counter
from collections.abc import Iterator

import sqlalchemy as sa

from tenants.auctions.models import Auction, State
from tenants.auctions.prepare import list_auctions
from tenants.auctions.states import lock
from tenants.audit.models import Event
from tenants.audit.trail import as_json, events_of, record
from tenants.documents.dossier import dossier
from tenants.files.verification import Verification, check_chain
from tenants.firms.scope import Scope, Tenant, enter
from tenants.money.balances import total_balance
from tenants.money.models import DEBIT_AND_CREDIT, LedgerEntry, Posting
from tenants.payouts.models import Fate, Payout

RECEIPTS = {Posting.DEPOSIT: Event.DEPOSIT_RECORDED, Posting.PAYMENT: Event.PAYMENT_RECORDED}


def check_firm(engine: sa.Engine, firm: Tenant) -> list[str]:
    """The faults found. Their number goes into the firm's audit trail, where the metrics read it."""
    with enter(engine, firm) as scope:
        auction_ids = [auction.id for auction in list_auctions(scope)]
    faults = []
    for auction_id in auction_ids:  # a transaction each, so that only one auction waits at a time
        with enter(engine, firm) as scope:
            auction = scope.session.scalars(sa.select(Auction).filter_by(id=auction_id)).one()
            lock(scope, auction)
            faults += [f"{firm.slug}/{auction.slug}: {fault}" for fault in _faults(scope, auction)]
    with enter(engine, firm) as scope:
        record(scope, Event.BOOKS_CHECKED, None, count=len(faults))
    return faults


def _faults(scope: Scope, auction: Auction) -> Iterator[str]:
    events = [as_json(event) for event in scope.session.scalars(events_of(auction.id))]
    entries = {row.id: row for row in scope.session.scalars(sa.select(LedgerEntry).filter_by(auction_id=auction.id))}
    for entry in entries.values():
        original = entries.get(entry.reverses_id or entry.id)
        accounts = DEBIT_AND_CREDIT[entry.posting][:: -1 if entry.reverses_id else 1]
        if (entry.debit, entry.credit) != accounts or original is None or original.amount != entry.amount:
            yield f"ledger entry {entry.id} does not fit its posting, or the entry that it reverses"
    for posting, kind in RECEIPTS.items():
        booked = Counter(
            entry.amount for entry in entries.values() if entry.posting is posting and not entry.reverses_id
        )
        if booked != Counter(event["details"].get("amount") for event in events if event["event"] == kind):
            yield f"the ledger's {posting}s are not those in the audit trail"
    yield from _check_totals(scope, auction)
    yield from Verification(dossier(scope, auction)).differences if auction.result_version else check_chain(events)


def _check_totals(scope: Scope, auction: Auction) -> Iterator[str]:
    total = total_balance(scope, auction)
    if auction.state in (State.FAILED, State.CANCELLED) and (total.proceeds or total.held):
        yield "the auction was called off, but not all its money is refunded"
    by_fate = sa.select(Payout.fate, sa.func.sum(Payout.amount)).filter_by(auction_id=auction.id).group_by(Payout.fate)
    payouts = Counter({fate: int(amount) for fate, amount in scope.session.execute(by_fate)})
    ordered, paid = (
        total.refund_ordered + total.remittance_ordered,
        total.refund_paid + total.posted[Posting.REMITTANCE_PAYMENT],
    )
    if (payouts[Fate.ORDERED], payouts[Fate.PAID]) != (ordered, paid):
        yield "the transfers ordered and paid are not those in the ledger"
