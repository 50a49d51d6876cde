"""Writing to the ledger. Callers hold the auction's lock."""

from collections.abc import Iterable, Iterator
from datetime import datetime
from typing import NamedTuple

import sqlalchemy as sa

from tenants.auctions.models import Auction, Work
from tenants.auctions.schedule import schedule
from tenants.database.base import Json
from tenants.database.bulk import insert_rows, stream
from tenants.firms.scope import Scope
from tenants.money.models import DEBIT_AND_CREDIT, Account, LedgerEntry, Posting


class Item(NamedTuple):
    """One entry to be posted."""

    registration_id: int | None
    posting: Posting
    amount: int
    note: str = ""
    value_at: datetime | None = None  # now, unless the bank says otherwise
    cash: bool = False
    from_bank: bool = False
    payout_code: str | None = None
    reverses_id: int | None = None
    receipt_id: int | None = None


_PAYABLE = {Account.REFUND_OWED, Account.PROCEEDS, Account.FORFEITED, Account.SELLER}


def _stands(entry: sa.FromClause) -> sa.ColumnElement[bool]:
    """Neither a reversal nor reversed."""
    reversal = LedgerEntry.__table__.alias()
    return entry.c.reverses_id.is_(None) & ~sa.exists().where(reversal.c.reverses_id == entry.c.id)


# Not NOT IN, which turns quadratic once its list outgrows memory.
STANDS = _stands(LedgerEntry.__table__)
_RETURN = LedgerEntry.__table__.alias("sent_back")
NOT_SENT_BACK = ~sa.exists().where(_RETURN.c.receipt_id == LedgerEntry.id, _stands(_RETURN))


def standing(auction: Auction, *postings: Posting) -> sa.Select[LedgerEntry]:
    wanted = (LedgerEntry.auction_id == auction.id, LedgerEntry.posting.in_(postings), STANDS)
    return sa.select(LedgerEntry).where(*wanted).order_by(LedgerEntry.id)


def post_all(scope: Scope, auction: Auction, items: Iterable[Item]) -> list[int]:
    """The only way into the ledger. Returns the entries' ids, leaving out items of no amount."""
    touched: set[Account] = set()

    def row(item: Item) -> Json:
        debit, credit = DEBIT_AND_CREDIT[item.posting][:: -1 if item.reverses_id else 1]
        touched.update((debit, credit))
        return {**item._asdict(), "value_at": item.value_at or scope.now, "debit": debit, "credit": credit}

    shared = {"auction_id": auction.id, "booked_at": scope.now, "booked_by_id": scope.actor_id}
    ids = insert_rows(scope.session, LedgerEntry, (row(item) for item in items if item.amount), shared, with_ids=True)
    if ids:
        auction.archived_at = None
    if touched & _PAYABLE:
        schedule(scope, auction, Work.GATHER_PAYOUTS, scope.now)
    return ids


def reverse(scope: Scope, auction: Auction, entries: Iterable[LedgerEntry], note: str) -> None:
    post_all(scope, auction, (Item(e.registration_id, e.posting, e.amount, note, reverses_id=e.id) for e in entries))


def restate(
    scope: Scope,
    auction: Auction,
    earlier: sa.Select[LedgerEntry],
    amounts: Iterable[tuple[int, Posting, int]],
    note: str = "",
) -> None:
    """Makes `amounts` (registration, posting, đồng) stand in place of `earlier`, touching only what differs."""
    wanted: dict[tuple[int | None, Posting], int] = {(key, posting): dong for key, posting, dong in amounts if dong}

    def outdated() -> Iterator[LedgerEntry]:
        for entry in stream(scope.session, earlier):
            if wanted.get((entry.registration_id, entry.posting)) == entry.amount:
                del wanted[entry.registration_id, entry.posting]
            else:
                yield entry

    reverse(scope, auction, outdated(), note)
    post_all(scope, auction, (Item(*key, amount, note) for key, amount in wanted.items()))
