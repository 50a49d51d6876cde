"""A worker's share: keeping a batch in step with what the ledger says is owed."""

from collections.abc import Sequence
from typing import NamedTuple

import sqlalchemy as sa

from tenants.auctions.models import Auction, State
from tenants.database.bulk import insert_rows
from tenants.firms.scope import Scope
from tenants.money.balances import SIGNS, net_of, total_balance
from tenants.money.models import Account, LedgerEntry, Posting
from tenants.payouts.models import AccountChange, Batch, Fate, Payout, Purpose, Stage
from tenants.registrations.models import Investor, Registration
from tenants.registrations.register import of_auction, unused_codes
from tenants.rules.transfers import PAYOUT_PREFIX
from tenants.settlement.resettle import pending_resettlements


class Owed(NamedTuple):
    registration_id: int | None
    amount: int
    payee: str
    bank: str
    account: str
    interest: int = 0


def batches_of(auction: Auction) -> sa.Select[Batch]:
    return sa.select(Batch).filter_by(auction_id=auction.id).order_by(Batch.id)


def payouts_of(batch: Batch) -> sa.Select[Payout]:
    return sa.select(Payout).filter_by(batch_id=batch.id).order_by(Payout.id)


def gather(scope: Scope, auction: Auction) -> None:
    for purpose, owed in ((Purpose.REFUNDS, refunds_owed), (Purpose.REMITTANCE, remittance_owed)):
        batch = scope.session.scalar(
            batches_of(auction).filter_by(purpose=purpose).where(Batch.stage != Stage.APPROVED)
        )
        if batch is None or batch.stage is Stage.GATHERING:
            _fill(
                scope,
                auction,
                batch or Batch(auction_id=auction.id, purpose=purpose, stage=Stage.GATHERING),
                owed(scope, auction),
            )


def refunds_owed(scope: Scope, auction: Auction) -> list[Owed]:
    """Nothing while a result is being corrected, and nothing for an investor whose account or settlement may change."""
    if auction.result_version and auction.state in (State.COUNTING, State.MATCHING, State.REVIEW):
        return []
    net = net_of(SIGNS[Account.REFUND_OWED])
    each = (
        sa.select(LedgerEntry.registration_id, net)
        .filter_by(auction_id=auction.id)
        .group_by(LedgerEntry.registration_id)
    )
    owed = dict(scope.session.execute(each.having(net > 0)).all())
    for proposal in pending_resettlements(scope, auction):
        owed.pop(proposal.registration_id, None)
    changing = sa.select(AccountChange.registration_id)
    payees = of_auction(auction).join(Investor).where(Registration.id.not_in(changing))
    columns = (Registration.id, Investor.name, Registration.refund_bank, Registration.refund_account)
    rows = scope.session.execute(payees.with_only_columns(*columns))
    return [Owed(key, owed[key], name, bank, account) for key, name, bank, account in rows if key in owed]


def remittance_owed(scope: Scope, auction: Auction) -> list[Owed]:
    if auction.state is not State.SETTLED or auction.terms.procedure.money_held_by != "firm":
        return []
    if pending_resettlements(scope, auction):
        return []
    total = total_balance(scope, auction)
    sent = sa.select(sa.func.sum(Payout.interest)).where(
        Payout.auction_id == auction.id, Payout.fate.in_((Fate.ORDERED, Fate.PAID))
    )
    interest = min(max(total.posted[Posting.INTEREST] - int(scope.session.scalar(sent) or 0), 0), total.seller_owed)
    return [Owed(None, total.seller_owed, auction.terms.particulars.seller, "", "", interest)] * (total.seller_owed > 0)


def _fill(scope: Scope, auction: Auction, batch: Batch, owed: Sequence[Owed]) -> None:
    session = scope.session
    returns = []
    if batch.purpose is Purpose.REFUNDS:
        strangers = sa.select(Payout).filter_by(auction_id=auction.id, registration_id=None, fate=Fate.LISTED)
        returns = [payout for payout in session.scalars(strangers) if payout.batch_id in (None, batch.id)]
    if batch.id:
        session.execute(
            sa.delete(Payout).where(Payout.batch_id == batch.id, Payout.id.not_in([payout.id for payout in returns]))
        )
    if not owed and not returns:
        if batch.id:
            session.delete(batch)
        return
    session.add(batch)
    session.flush()
    for payout in returns:
        payout.batch_id = batch.id
    codes = unused_codes(scope, Payout.code, PAYOUT_PREFIX, len(owed))
    rows = ({"code": code, **one._asdict()} for one, code in zip(owed, codes, strict=True))
    insert_rows(session, Payout, rows, {"auction_id": auction.id, "batch_id": batch.id})
