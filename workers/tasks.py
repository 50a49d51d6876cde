"""Tasks carry only names and ids. A lost or repeated one does no harm: the next sweep finds the rows."""

import logging

from sqlalchemy.orm import Session

from tenants.deadlines.jobs import auctions_with_work, run_due_jobs
from tenants.firms.scope import Tenant, enter, find_firm, list_firms
from tenants.heartbeat import connect_redis
from tenants.notices.deliver import deliver_batch, has_mail_due
from workers.app import celery, engine, settings

log = logging.getLogger(__name__)

MAIL_CLAIM_SECONDS = 30


@celery.task
def sweep() -> None:
    with Session(engine) as session:
        firms = list_firms(session)
    for firm in firms:
        try:
            with enter(engine, firm) as scope:
                auction_ids, mail = auctions_with_work(scope), has_mail_due(scope)
        except Exception:  # the other firms still get their turn
            log.exception("sweep of %s failed", firm.slug)
            continue
        for auction_id in auction_ids:
            run_jobs.apply_async((firm.slug, auction_id), expires=10)
        if mail:
            _wake_sender(firm.slug)


@celery.task
def run_jobs(firm_slug: str, auction_id: int) -> None:
    run_due_jobs(engine, _firm(firm_slug), auction_id)


@celery.task
def send_mail(firm_slug: str) -> None:
    try:
        more = deliver_batch(engine, _firm(firm_slug), settings)
    finally:
        connect_redis(settings.redis_url).delete(_mail_claim(firm_slug))
    if more:
        _wake_sender(firm_slug)


def _wake_sender(firm_slug: str) -> None:
    """One mail task waits for each firm, so that a slow server cannot fill the queue with one firm's."""
    if connect_redis(settings.redis_url).set(_mail_claim(firm_slug), 1, nx=True, ex=MAIL_CLAIM_SECONDS):
        send_mail.delay(firm_slug)


def _mail_claim(firm_slug: str) -> str:
    return f"{settings.redis_prefix}mailing:{firm_slug}"


def _firm(slug: str) -> Tenant:
    with Session(engine) as session:
        firm = find_firm(session, slug)
    assert firm
    return firm
