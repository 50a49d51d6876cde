"""Watching the deadline for refunding deposits."""

from tenants.auctions.models import Auction
from tenants.audit.models import Event
from tenants.audit.trail import record
from tenants.firms.models import Role
from tenants.firms.scope import Scope
from tenants.firms.staff import list_staff
from tenants.money.balances import balances
from tenants.money.models import Posting
from tenants.notices.models import Letter
from tenants.notices.outbox import Reader, notify
from tenants.rules.timetable import Milestone


def unpaid_result_refunds(scope: Scope, auction: Auction) -> list[int]:
    """The unpaid part of each refund of a deposit: those that the refund deadline covers."""
    unpaid = (
        min(
            balance.posted[Posting.RESULT_REFUND] + balance.posted[Posting.DEPOSIT_RETURN] - balance.refund_paid,
            balance.refund_outstanding,
        )
        for balance in balances(scope, auction).values()
    )
    return [amount for amount in unpaid if amount > 0]


def warn_of_refunds(scope: Scope, auction: Auction) -> None:
    if unpaid := unpaid_result_refunds(scope, auction):
        facts = {"count": len(unpaid), "amount": sum(unpaid)}
        staff = list_staff(scope, Role.ACCOUNTANT, Role.ADMINISTRATOR)
        occasion = f"{auction.result_version}/{auction.terms.timetable[Milestone.REFUND_DUE]}"
        notify(scope, auction, Letter.REFUND_WARNING, occasion, [(Reader(u.name, u.email), facts) for u in staff])
        record(scope, Event.REFUND_WARNING, auction.id, **facts)
