"""The reconciliation at the close of registration, and the totals that are then published."""

import sqlalchemy as sa

from tenants.auctions.duties import record_duty
from tenants.auctions.models import Auction, Duty, State
from tenants.auctions.schedule import issue_documents
from tenants.auctions.states import lock
from tenants.audit.models import Event
from tenants.audit.trail import record
from tenants.database.base import Json
from tenants.firms.scope import Scope
from tenants.money.entrants import eligible_sums, entrants, roll
from tenants.registrations.models import Kind
from tenants.rules.notation import local_day
from tenants.rules.refusal import Refused


def registration_totals(scope: Scope, auction: Auction) -> Json:
    """Investors and shares among the eligible, by kind and by origin. It names nobody."""
    totals = {f"{kind}_{origin}": [0, 0] for kind in Kind for origin in ("domestic", "foreign")}
    everyone = roll(auction).c
    groups = sa.select(everyone.kind, everyone.foreign).group_by(everyone.kind, everyone.foreign)
    for kind, foreign, count, shares in scope.session.execute(groups.add_columns(*eligible_sums(everyone))):
        totals[f"{kind}_{'foreign' if foreign else 'domestic'}"] = [count, int(shares)]
    return totals


def reconcile_registrations(scope: Scope, auction: Auction, forms: int, deposits: int, note: str = "") -> None:
    """Holds the paper forms and the bank's figure against the system's, then publishes the totals."""
    assert scope.actor
    lock(scope, auction, set(State) - {State.DRAFT, State.REGISTRATION})
    book = entrants(scope, auction)
    for field, counted, recorded in (
        ("forms", forms, len(book)),
        ("deposits", deposits, sum(e.deposit for e in book.values())),
    ):
        if counted != recorded and not note:
            raise Refused(
                "The system has %(count)s. Find the difference, or explain it in the note.", field, count=recorded
            )
    record_duty(scope, auction, Duty.RECONCILIATION, local_day(scope.now), scope.actor.name, note)
    record(scope, Event.RECONCILED, auction.id, count=forms, amount=deposits, note=note)
    publish_totals(scope, auction)


def publish_totals(scope: Scope, auction: Auction) -> None:
    if (totals := registration_totals(scope, auction)) != auction.totals:
        auction.totals, auction.totals_published_at = totals, scope.now
        issue_documents(scope, auction)
        record(scope, Event.TOTALS_PUBLISHED, auction.id)
