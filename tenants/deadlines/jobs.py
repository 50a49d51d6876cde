"""Claiming and running an auction's due jobs, oldest first, so that downtime is caught up in order."""

import logging
from collections.abc import Callable
from datetime import timedelta

import sqlalchemy as sa

from tenants.auctions.models import Auction, Job, Work
from tenants.auctions.states import lock
from tenants.ballots.online import publish_fingerprints
from tenants.documents.issue import queue_called_for
from tenants.firms.scope import Scope, Tenant, enter
from tenants.money.refunds import warn_of_refunds
from tenants.payouts.gather import gather
from tenants.portal.applications import tell_those_left_out
from tenants.results.failure import check_conditions, close_registration
from tenants.results.matching import run_match
from tenants.settlement.deadline import enforce_payment, remind_winners

log = logging.getLogger(__name__)


def _close(scope: Scope, auction: Auction) -> None:
    close_registration(scope, auction)
    tell_those_left_out(scope, auction)


# Each runs under the auction's lock, and does nothing if the auction has moved on.
HANDLERS: dict[Work, Callable[[Scope, Auction], None]] = {
    Work.CLOSE_REGISTRATION: _close,
    Work.CHECK_CONDITIONS: check_conditions,
    Work.PUBLISH_FINGERPRINTS: publish_fingerprints,
    Work.MATCH: run_match,
    Work.REMIND_WINNERS: remind_winners,
    Work.WARN_OF_REFUNDS: warn_of_refunds,
    Work.ENFORCE_PAYMENT: enforce_payment,
    Work.GATHER_PAYOUTS: gather,
    Work.ISSUE_DOCUMENTS: queue_called_for,
}
FIRST_WAIT = timedelta(seconds=5)
LONGEST_WAIT = timedelta(minutes=5)


def _due(scope: Scope) -> sa.Select[Job]:
    return sa.select(Job).where(Job.done_at.is_(None), Job.run_at <= scope.now)


def auctions_with_work(scope: Scope) -> list[int]:
    return list(scope.session.scalars(_due(scope).with_only_columns(Job.auction_id).distinct()))


def run_due_jobs(bind: sa.Engine | sa.Connection, firm: Tenant, auction_id: int) -> None:
    while True:
        with enter(bind, firm) as scope:
            if not _run_next(scope, auction_id):
                return


def _run_next(scope: Scope, auction_id: int) -> bool:
    session = scope.session
    # A second worker leaves at once, rather than queue behind a long job.
    if not session.scalar(sa.select(sa.func.pg_try_advisory_xact_lock(sa.cast(auction_id, sa.BigInteger)))):
        return False
    auction = session.scalars(sa.select(Auction).filter_by(id=auction_id)).one()
    lock(scope, auction)
    job = session.scalar(_due(scope).filter_by(auction_id=auction_id).order_by(Job.due_at, Job.id).limit(1))
    if job is None:
        return False
    try:
        with session.begin_nested():
            job.done_at = scope.now
            session.flush()  # before the handler, which may schedule this job again
            HANDLERS[job.work](scope, auction)
        log.info("job %s of auction %s ran", job.work, auction_id)
    except Exception as error:
        log.exception("job %s of auction %s failed", job.work, auction_id)
        job.run_at = scope.now + min(FIRST_WAIT * 2 ** min(job.failures, 10), LONGEST_WAIT)
        job.failures += 1
        job.last_error = type(error).__name__  # the message might quote a price
    return True
