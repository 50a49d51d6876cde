"""Tasks carry only names and ids. A lost or repeated one does no harm: the next sweep finds the rows."""

import logging
from collections.abc import Callable
from threading import Thread

from celery import Task, signals
from sqlalchemy.orm import Session

from tenants.deadlines.jobs import auctions_with_work, run_due_jobs
from tenants.documents.render import has_documents_due, render_next
from tenants.firms.scope import Tenant, enter, find_firm, list_firms
from tenants.heartbeat import connect_redis
from tenants.hosting.check import check_firm
from tenants.notices.deliver import deliver_batch, has_mail_due
from workers.app import celery, engine, settings
from workers.listener import listen

log = logging.getLogger(__name__)

CLAIM_SECONDS = 10  # how long a killed worker can delay a firm's backlog
MAIL_LANES = 2  # SMTP connections for a firm with more than one batch waiting


@celery.task
def sweep() -> None:
    with Session(engine) as session:
        firms = [firm for firm in list_firms(session) if not firm.suspended]
    for firm in firms:
        try:
            with enter(engine, firm) as scope:
                auction_ids = auctions_with_work(scope)
                backlogs = {send_mail: has_mail_due(scope), render_documents: has_documents_due(scope)}
        except Exception:  # the other firms still get their turn
            log.exception("sweep of %s failed", firm.slug)
            continue
        for auction_id in auction_ids:
            _wake_jobs(firm.slug, auction_id)
        for task, waiting in backlogs.items():
            if waiting:
                _wake(task, firm.slug)


@celery.task
def run_jobs(firm_slug: str, auction_id: int) -> None:
    if not (firm := _firm(firm_slug)).suspended:
        run_due_jobs(engine, firm, auction_id)


def _wake_jobs(firm_slug: str, auction_id: int) -> None:
    run_jobs.apply_async((firm_slug, auction_id), expires=10)


@signals.beat_init.connect
def _listen_beside_beat(**_: object) -> None:
    Thread(target=listen, args=(engine, _wake_jobs), daemon=True).start()


@celery.task
def send_mail(firm_slug: str, lane: int = 0) -> None:
    _take_turn(send_mail, firm_slug, lane, MAIL_LANES, lambda firm: deliver_batch(engine, firm, settings))


@celery.task
def render_documents(firm_slug: str, lane: int = 0) -> None:
    _take_turn(render_documents, firm_slug, lane, 1, lambda firm: render_next(engine, firm))


@celery.task
def check_books() -> None:
    with Session(engine) as session:
        firms = list_firms(session)
    for firm in firms:
        try:
            if faults := check_firm(engine, firm):
                log.error("the books of %s have %s faults: run daugia check", firm.slug, len(faults))
        except Exception:
            log.exception("check of %s failed", firm.slug)


def _take_turn(task: Task, firm_slug: str, lane: int, lanes: int, work: Callable[[Tenant], bool]) -> None:
    """Does a bounded piece of a firm's backlog, then goes to the back of the queue."""
    try:
        firm = _firm(firm_slug)
        more = not firm.suspended and work(firm)
    finally:
        connect_redis(settings.redis_url).delete(_claim(task, firm_slug, lane))
    for next_lane in range(lanes if more else 0):
        _wake(task, firm_slug, next_lane)


def _wake(task: Task, firm_slug: str, lane: int = 0) -> None:
    """One such task waits for each firm and lane, so that no firm fills the queue.

    It expires with its claim. Otherwise those sent while the workers were down would all take turns for good.
    """
    if connect_redis(settings.redis_url).set(_claim(task, firm_slug, lane), 1, nx=True, ex=CLAIM_SECONDS):
        task.apply_async((firm_slug, lane), expires=CLAIM_SECONDS)


def _claim(task: Task, firm_slug: str, lane: int) -> str:
    return f"{settings.redis_prefix}claim:{task.name}:{firm_slug}:{lane}"


def _firm(slug: str) -> Tenant:
    with Session(engine) as session:
        firm = find_firm(session, slug)
    assert firm
    return firm
