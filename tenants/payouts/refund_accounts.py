"""Changing where a refund goes. It is how refunds are stolen, so it needs a second person and a letter."""

import sqlalchemy as sa

from tenants.auctions.models import Auction, Work
from tenants.auctions.schedule import schedule
from tenants.auctions.states import lock
from tenants.audit.models import Event
from tenants.audit.trail import record
from tenants.firms.scope import Scope
from tenants.notices.models import Letter
from tenants.notices.outbox import notify
from tenants.payouts.models import AccountChange, Fate, Payout
from tenants.registrations.models import Registration
from tenants.rules.refusal import Refused, require_text


def account_changes(auction: Auction) -> sa.Select[AccountChange]:
    return (
        sa.select(AccountChange)
        .join(Registration)
        .where(Registration.auction_id == auction.id)
        .order_by(AccountChange.id)
    )


def propose_account(scope: Scope, registration: Registration, bank: str, account: str, request: str) -> None:
    auction = registration.auction
    lock(scope, auction)
    scope.session.execute(sa.delete(AccountChange).filter_by(registration_id=registration.id))
    scope.session.add(
        AccountChange(
            registration_id=registration.id,
            bank=require_text(bank, "bank"),
            account=require_text(account, "account"),
            request=require_text(request, "request"),
            proposed_by_id=scope.actor_id,
        )
    )
    schedule(scope, auction, Work.GATHER_PAYOUTS, scope.now)
    record(scope, Event.ACCOUNT_PROPOSED, auction.id, investor=registration.code, note=f"{account}; {request}")


def decide_account(scope: Scope, auction: Auction, change_id: int, approve: bool) -> None:
    lock(scope, auction)
    change = scope.session.scalar(account_changes(auction).where(AccountChange.id == change_id))
    if change is None:
        raise Refused("This has already been decided.")
    registration = change.registration
    if approve:
        scope.require_second_person(change.proposed_by_id)
        ordered = sa.select(Payout.code).filter_by(registration_id=registration.id, fate=Fate.ORDERED)
        if code := scope.session.scalar(ordered):
            raise Refused("Transfer %(code)s is ordered to the old account. Mark it paid or failed first.", code=code)
        facts = {
            "code": registration.code,
            "before": registration.refund_account,
            "account": change.account,
            "bank": change.bank,
        }
        registration.refund_bank, registration.refund_account = change.bank, change.account
        notify(scope, auction, Letter.ACCOUNT_CHANGED, change.id, [(registration.reader, facts)])
    scope.session.delete(change)
    schedule(scope, auction, Work.GATHER_PAYOUTS, scope.now)
    record(scope, Event.ACCOUNT_CHANGED if approve else Event.ACCOUNT_KEPT, auction.id, investor=registration.code)
