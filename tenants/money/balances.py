"""Reading the ledger: what each investor has paid, lost, and is owed."""

from collections import Counter, defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field

import sqlalchemy as sa

from tenants.auctions.models import Auction
from tenants.database.base import any_of
from tenants.firms.scope import Scope
from tenants.money.models import DEBIT_AND_CREDIT, Account, LedgerEntry, Posting

_NET = sa.func.sum(sa.case((LedgerEntry.reverses_id.is_(None), LedgerEntry.amount), else_=-LedgerEntry.amount))


@dataclass
class Balance:
    posted: Counter[Posting] = field(default_factory=Counter)  # net of reversals

    def _credit(self, account: Account) -> int:
        return sum(
            self.posted[posting] * ((credit is account) - (debit is account))
            for posting, (debit, credit) in DEBIT_AND_CREDIT.items()
        )

    @property
    def money_in(self) -> int:
        return self.posted[Posting.DEPOSIT] + self.posted[Posting.PAYMENT] + self.posted[Posting.STRAY]

    @property
    def held(self) -> int:
        return self._credit(Account.HELD)

    @property
    def forfeited(self) -> int:
        return self._credit(Account.FORFEITED)

    @property
    def proceeds(self) -> int:
        return self._credit(Account.PROCEEDS)

    @property
    def refund_owed(self) -> int:
        """Negative if a correction shows that too much was refunded."""
        return self._credit(Account.REFUND_OWED)

    @property
    def refund_ordered(self) -> int:
        return self._credit(Account.REFUND_ORDERED)

    @property
    def refund_paid(self) -> int:
        return self.posted[Posting.REFUND_PAYMENT]

    @property
    def refunds(self) -> int:
        return self.refund_owed + self.refund_ordered + self.refund_paid

    @property
    def seller_owed(self) -> int:
        return self.proceeds + self.forfeited + self._credit(Account.SELLER)

    @property
    def remittance_ordered(self) -> int:
        return self._credit(Account.REMITTANCE_ORDERED)

    @property
    def refund_outstanding(self) -> int:
        return max(self.refund_owed + self.refund_ordered, 0)


def among(registration_ids: Collection[int] | None) -> sa.ColumnElement[bool]:
    return sa.true() if registration_ids is None else LedgerEntry.registration_id == any_of(registration_ids)


def balances(
    scope: Scope, auction: Auction, registration_ids: Collection[int] | None = None
) -> dict[int | None, Balance]:
    query = (
        sa.select(LedgerEntry.registration_id, LedgerEntry.posting, _NET)
        .where(LedgerEntry.auction_id == auction.id, among(registration_ids))
        .group_by(LedgerEntry.registration_id, LedgerEntry.posting)
    )
    found: dict[int | None, Balance] = defaultdict(Balance)
    for registration_id, posting, amount in scope.session.execute(query):
        found[registration_id].posted[posting] = int(amount)
    return found


def balance_of(scope: Scope, auction: Auction, registration_id: int) -> Balance:
    return balances(scope, auction, [registration_id])[registration_id]


def total_balance(scope: Scope, auction: Auction) -> Balance:
    query = sa.select(LedgerEntry.posting, _NET).filter_by(auction_id=auction.id).group_by(LedgerEntry.posting)
    return Balance(Counter({posting: int(amount) for posting, amount in scope.session.execute(query)}))
