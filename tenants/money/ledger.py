"""Writing to the ledger. Callers hold the auction's lock."""

from collections.abc import Iterable, Mapping
from typing import Any

import sqlalchemy as sa

from tenants.auctions.models import Auction, Work
from tenants.auctions.schedule import schedule
from tenants.firms.scope import Scope
from tenants.money.models import DEBIT_AND_CREDIT, Account, LedgerEntry, Posting

Item = tuple[int | None, Posting, int, Mapping[str, Any]]  # registration, posting, đồng, further columns

_REVERSAL = LedgerEntry.__table__.alias("reversal")
# Neither a reversal nor reversed.
STANDS = LedgerEntry.reverses_id.is_(None) & ~sa.exists().where(_REVERSAL.c.reverses_id == LedgerEntry.id)
_PAYABLE = {Account.REFUND_OWED, Account.PROCEEDS, Account.FORFEITED, Account.SELLER}


def standing(auction: Auction, *postings: Posting) -> sa.Select[LedgerEntry]:
    wanted = (LedgerEntry.auction_id == auction.id, LedgerEntry.posting.in_(postings), STANDS)
    return sa.select(LedgerEntry).where(*wanted).order_by(LedgerEntry.id)


def post_all(scope: Scope, auction: Auction, items: Iterable[Item]) -> list[LedgerEntry]:
    """The only way into the ledger. Items of no amount are left out."""
    common = {"auction_id": auction.id, "value_at": scope.now, "booked_at": scope.now, "booked_by_id": scope.actor_id}
    entries = []
    for registration_id, posting, amount, columns in items:
        if amount:
            debit, credit = DEBIT_AND_CREDIT[posting][:: -1 if "reverses_id" in columns else 1]
            own = {"registration_id": registration_id, "posting": posting, "debit": debit, "credit": credit}
            entries.append(LedgerEntry(**{**common, **columns}, **own, amount=amount))
    if entries:
        scope.session.add_all(entries)
        auction.archived_at = None
        scope.session.flush()
    if any(entry.debit in _PAYABLE or entry.credit in _PAYABLE for entry in entries):
        schedule(scope, auction, Work.GATHER_PAYOUTS, scope.now)
    return entries


def reverse(scope: Scope, auction: Auction, entries: Iterable[LedgerEntry], note: str) -> None:
    post_all(
        scope, auction, [(e.registration_id, e.posting, e.amount, {"note": note, "reverses_id": e.id}) for e in entries]
    )


def restate(
    scope: Scope,
    auction: Auction,
    earlier: sa.Select[LedgerEntry],
    amounts: Iterable[tuple[int, Posting, int]],
    note: str = "",
) -> None:
    """Makes `amounts` (registration, posting, đồng) stand in place of `earlier`, touching only what differs."""
    wanted: dict[tuple[int | None, Posting], int] = {(key, posting): amount for key, posting, amount in amounts}
    outdated = []
    for entry in scope.session.scalars(earlier).all():
        if wanted.get((entry.registration_id, entry.posting)) == entry.amount:
            del wanted[entry.registration_id, entry.posting]
        else:
            outdated.append(entry)
    reverse(scope, auction, outdated, note)
    post_all(scope, auction, [(*key, amount, {"note": note}) for key, amount in wanted.items()])
