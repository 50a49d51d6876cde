"""When each piece of an auction's work falls due."""

from datetime import datetime, timedelta

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import insert

from tenants.auctions.models import Auction, Job, State, Work
from tenants.auctions.terms import Terms
from tenants.firms.scope import Scope
from tenants.rules.timetable import Milestone, shift_instant

DUE_CHANNEL = "daugia_due"  # told, on commit, of an auction with work that is due at once
TIME_TO_MEND = timedelta(hours=1)
LOOK_AGAIN = timedelta(minutes=1)  # for work that waits on a person
REMINDER_DAYS = 2
REFUND_WARNING_DAYS = 2


def schedule(scope: Scope, auction: Auction, work: Work, due_at: datetime) -> None:
    values = {"due_at": due_at, "run_at": due_at, "done_at": None, "failures": 0, "last_error": ""}
    job = insert(Job).values(auction_id=auction.id, work=work, **values)
    scope.session.execute(job.on_conflict_do_update(index_elements=["firm_id", "auction_id", "work"], set_=values))
    if due_at <= scope.now:
        scope.session.execute(sa.select(sa.func.pg_notify(DUE_CHANNEL, f"{scope.firm.slug} {auction.id}")))


def plan(scope: Scope, auction: Auction) -> None:
    """Derives the schedule from the state and the terms. Every job is safe to run again."""
    terms = auction.terms
    if auction.state is State.REGISTRATION:
        schedule(scope, auction, Work.CLOSE_REGISTRATION, terms.timetable.cutoff(Milestone.REGISTRATION_CLOSES))
    if auction.state is State.CLOSED:
        schedule(scope, auction, Work.CHECK_CONDITIONS, scope.now)
    if auction.state in (State.REGISTRATION, State.CLOSED) and terms.procedure.online_ballots:
        schedule(scope, auction, Work.PUBLISH_FINGERPRINTS, terms.timetable.cutoff(Milestone.BOX_CLOSES))
    if auction.state is State.PAYMENT:
        reminder = shift_instant(terms.calendar, terms.timetable[Milestone.PAYMENT_DUE], -REMINDER_DAYS)
        schedule(scope, auction, Work.REMIND_WINNERS, reminder)
        enforcement = auction.payments_confirmed_at or terms.grace_ends(Milestone.PAYMENT_DUE)
        schedule(scope, auction, Work.ENFORCE_PAYMENT, enforcement)
    if auction.result_version or auction.state is State.CANCELLED:
        schedule(scope, auction, Work.WARN_OF_REFUNDS, refund_warning_at(terms))
        schedule(scope, auction, Work.GATHER_PAYOUTS, scope.now)
    issue_documents(scope, auction)


def issue_documents(scope: Scope, auction: Auction) -> None:
    """Has a worker issue whichever documents the auction's new state calls for."""
    schedule(scope, auction, Work.ISSUE_DOCUMENTS, scope.now)


def recheck_conditions(scope: Scope, auction: Auction) -> None:
    """For a change, after the close, to who is eligible. A slip can be mended before it fails the auction."""
    if auction.state is State.CLOSED:
        auction.deposits_confirmed_at = None
        schedule(scope, auction, Work.CHECK_CONDITIONS, scope.now + TIME_TO_MEND)


def refund_warning_at(terms: Terms) -> datetime:
    return shift_instant(terms.calendar, terms.timetable[Milestone.REFUND_DUE], -REFUND_WARNING_DAYS)
