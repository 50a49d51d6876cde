"""A refund is owed, then ordered, and paid only when someone confirms that the bank has paid it."""

from datetime import datetime

from tenants.auctions.models import Auction
from tenants.auctions.states import lock
from tenants.audit.models import Event
from tenants.audit.trail import record
from tenants.firms.models import Role
from tenants.firms.scope import Scope
from tenants.firms.staff import list_staff
from tenants.money.balances import balance_of, balances
from tenants.money.ledger import post
from tenants.money.models import Posting
from tenants.notices.models import Letter
from tenants.notices.outbox import Reader, notify
from tenants.registrations.models import Registration
from tenants.rules.refusal import Refused, require_past
from tenants.rules.timetable import Milestone


def order_refund(scope: Scope, registration: Registration, amount: int) -> None:
    auction = registration.auction
    lock(scope, auction)
    owed = balance_of(scope, auction, registration.id).refund_owed
    if not 0 < amount <= owed:
        raise Refused("The refund still owed is %(owed)s đồng.", "amount", owed=max(owed, 0))
    post(scope, registration, Posting.REFUND_ORDER, amount)
    record(scope, Event.REFUND_ORDERED, auction.id, investor=registration.code, amount=amount)


def confirm_refund(scope: Scope, registration: Registration, amount: int, paid_at: datetime, note: str = "") -> None:
    auction = registration.auction
    lock(scope, auction)
    ordered = balance_of(scope, auction, registration.id).refund_ordered
    if not 0 < amount <= ordered:
        raise Refused("The refund ordered and not yet paid is %(ordered)s đồng.", "amount", ordered=ordered)
    require_past(paid_at, scope.now, "paid_at")
    post(scope, registration, Posting.REFUND_PAYMENT, amount, value_at=paid_at, note=note)
    record(scope, Event.REFUND_PAID, auction.id, investor=registration.code, amount=amount)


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
