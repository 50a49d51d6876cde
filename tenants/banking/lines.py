"""What every change to the bank's lines has in common."""

from collections.abc import Iterable

import sqlalchemy as sa

from tenants.auctions.models import Auction
from tenants.auctions.prepare import list_auctions
from tenants.auctions.states import lock
from tenants.banking.models import Use
from tenants.firms.scope import Scope
from tenants.money.bank_lines import BankLine, accounts_of
from tenants.rules.transfers import bare


def account_of(auction: Auction) -> str:
    return bare(auction.terms.particulars.account_number)


def auctions_by_account(scope: Scope) -> dict[str, list[Auction]]:
    found: dict[str, list[Auction]] = {}
    for auction in list_auctions(scope):
        for account in sorted(accounts_of(scope, auction)):
            found.setdefault(account, []).append(auction)
    return found


def lock_bank(scope: Scope) -> None:
    """Taken before any auction's lock, and so the only holder of several of those at once."""
    scope.lock_firm("bank")
    scope.session.expire_all()


def lock_auctions(scope: Scope, auction_ids: Iterable[int]) -> None:
    for auction in scope.session.scalars(sa.select(Auction).where(Auction.id.in_(set(auction_ids)))).all():
        lock(scope, auction)


def use(scope: Scope, line: BankLine, amount: int, **purpose: int | str) -> None:
    line.unexplained -= amount
    scope.session.add(Use(line_id=line.id, amount=amount, money_in=line.amount > 0, **purpose))
