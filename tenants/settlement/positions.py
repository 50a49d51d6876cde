"""Where each investor stands: what they have paid, what they owe and what they are owed."""

from collections.abc import Sequence
from dataclasses import dataclass

import sqlalchemy as sa

from tenants.auctions.models import Auction, State
from tenants.database.base import any_of
from tenants.firms.scope import Scope
from tenants.money.balances import Balance, balances
from tenants.money.deposits import entrants
from tenants.money.models import Posting
from tenants.money.receipts import timely
from tenants.registrations.models import Registration
from tenants.results.models import Result, ResultLine
from tenants.results.stored import published_result
from tenants.rules.eligibility import why_ineligible
from tenants.rules.outcome import Line
from tenants.rules.settlement import still_to_pay
from tenants.rules.vocabulary import Reason
from tenants.settlement.models import Settlement, Standing


@dataclass(frozen=True, kw_only=True)
class Position:
    registration: Registration
    balance: Balance
    deposit: int  # received in time
    ineligible: Reason | None
    paid: int  # received in time, less what is recovered
    recovered: int
    line: Line | None  # of the published result
    settlement: Settlement | None
    owes: int  # the rest of the deposit, or after the result the rest of the price


def settlements_of(result: Result, standing: Standing = Standing.FINAL) -> sa.Select[Settlement]:
    return sa.select(Settlement).filter_by(result_id=result.id, standing=standing).order_by(Settlement.id)


def positions(scope: Scope, auction: Auction, only: Sequence[Registration] | None = None) -> list[Position]:
    rulebook = auction.terms.rulebook
    ids = None if only is None else [registration.id for registration in only]
    money = balances(scope, auction, ids)
    paid = timely(scope, auction, Posting.PAYMENT, ids)
    lines: dict[int, Line] = {}
    settlements: dict[int, Settlement] = {}
    if result := published_result(scope, auction):
        stored, final = sa.select(ResultLine).filter_by(result_id=result.id), settlements_of(result)
        if ids is not None:
            stored = stored.where(ResultLine.registration_id == any_of(ids))
            final = final.where(Settlement.registration_id == any_of(ids))
        lines = {row.registration_id: row.line for row in scope.session.scalars(stored)}
        settlements = {row.registration_id: row for row in scope.session.scalars(final)}

    found = []
    for registration, entry in entrants(scope, auction, only):
        recovered = min(paid[registration.id], registration.overrefunded)
        if line := lines.get(registration.id):
            has = line.credit + paid[registration.id] - registration.overrefunded
            owes = 0 if auction.settled_at else still_to_pay(rulebook, line.awards, has, registration.declined)
        else:
            owes = (
                0
                if registration.excluded or auction.state is State.CANCELLED
                else max(rulebook.deposit_up(entry.registered) - entry.deposit, 0)
            )
        found.append(
            Position(
                registration=registration,
                balance=money[registration.id],
                deposit=entry.deposit,
                ineligible=why_ineligible(rulebook, entry),
                paid=paid[registration.id] - recovered,
                recovered=recovered,
                line=line,
                settlement=settlements.get(registration.id),
                owes=owes,
            )
        )
    return found


def position_of(scope: Scope, registration: Registration) -> Position:
    return positions(scope, registration.auction, [registration])[0]
