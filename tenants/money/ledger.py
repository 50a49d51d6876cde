"""Writing to the ledger. Callers hold the auction's lock."""

from collections.abc import Iterable
from typing import Any

import sqlalchemy as sa

from tenants.auctions.models import Auction
from tenants.firms.scope import Scope
from tenants.money.models import DEBIT_AND_CREDIT, LedgerEntry, Posting
from tenants.registrations.models import Registration

_REVERSAL = LedgerEntry.__table__.alias("reversal")
# Neither a reversal nor reversed.
_STANDS = LedgerEntry.reverses_id.is_(None) & ~sa.exists().where(_REVERSAL.c.reverses_id == LedgerEntry.id)


def standing(auction: Auction, *postings: Posting) -> sa.Select[LedgerEntry]:
    wanted = (LedgerEntry.auction_id == auction.id, LedgerEntry.posting.in_(postings), _STANDS)
    return sa.select(LedgerEntry).where(*wanted).order_by(LedgerEntry.id)


def post(scope: Scope, registration: Registration, posting: Posting, amount: int, **columns: object) -> LedgerEntry:
    entry = LedgerEntry(**_values(scope, registration.auction_id, registration.id, posting, amount) | columns)
    scope.session.add(entry)
    scope.session.flush()
    return entry


def reverse(scope: Scope, entries: Iterable[LedgerEntry], note: str) -> None:
    scope.session.add_all(
        LedgerEntry(
            **_values(scope, entry.auction_id, entry.registration_id, entry.posting, entry.amount)
            | {"debit": entry.credit, "credit": entry.debit},
            note=note,
            reverses_id=entry.id,
        )
        for entry in entries
    )
    scope.session.flush()


def restate(
    scope: Scope,
    auction: Auction,
    earlier: sa.Select[LedgerEntry],
    amounts: Iterable[tuple[int, Posting, int]],
    note: str = "",
) -> None:
    """Makes `amounts` (registration, posting, đồng) stand in place of `earlier`, touching only what differs."""
    wanted = {(registration_id, posting): amount for registration_id, posting, amount in amounts if amount}
    outdated = []
    for entry in scope.session.scalars(earlier).all():
        if wanted.get((entry.registration_id, entry.posting)) == entry.amount:
            del wanted[entry.registration_id, entry.posting]
        else:
            outdated.append(entry)
    reverse(scope, outdated, note)
    if rows := [_values(scope, auction.id, *key, amount) | {"note": note} for key, amount in wanted.items()]:
        scope.session.execute(sa.insert(LedgerEntry), rows)


def _values(scope: Scope, auction_id: int, registration_id: int, posting: Posting, amount: int) -> dict[str, Any]:
    debit, credit = DEBIT_AND_CREDIT[posting]
    return {
        "auction_id": auction_id,
        "registration_id": registration_id,
        "posting": posting,
        "debit": debit,
        "credit": credit,
        "amount": amount,
        "value_at": scope.now,
        "booked_at": scope.now,
        "booked_by_id": scope.actor_id,
    }
