"""The Celery application. Redis only wakes workers: the work itself is rows in PostgreSQL."""

from typing import Any

from celery import Celery, signals

from tenants.database.connection import connect, require_confined
from tenants.heartbeat import QUEUES, signal_alive
from tenants.rules.refusal import Refused
from tenants.settings import Settings

SWEEP_SECONDS = 1

settings = Settings.from_environment()
engine = connect(settings.database_url)

celery = Celery("daugia", include=["workers.tasks"])
celery.conf.update(
    broker_url=settings.redis_url.replace("unix://", "redis+socket://"),
    broker_transport_options={"global_keyprefix": settings.redis_prefix},
    broker_connection_retry_on_startup=True,
    broker_connection_max_retries=None,
    task_ignore_result=True,
    task_queues={queue: {"routing_key": queue} for queue in QUEUES},
    task_default_queue="deadlines",
    task_routes={
        "workers.tasks.send_mail": {"queue": "mail"},
        "workers.tasks.render_documents": {"queue": "documents"},
    },
    worker_prefetch_multiplier=1,
    worker_enable_remote_control=False,
    beat_scheduler="celery.beat:Scheduler",  # keeps nothing on disk
    beat_schedule={"sweep": {"task": "workers.tasks.sweep", "schedule": SWEEP_SECONDS, "options": {"expires": 10}}},
)


@signals.worker_init.connect
def _refuse_a_privileged_role(**_: Any) -> None:
    try:
        require_confined(engine)
    except Refused as refusal:
        raise SystemExit(str(refusal)) from None  # Celery logs and ignores any ordinary exception here
    engine.dispose()  # the pool's processes must not inherit a connection


@signals.heartbeat_sent.connect
def _worker_is_alive(**_: Any) -> None:
    for queue in celery.amqp.queues.consume_from:
        signal_alive(settings, queue)


@signals.after_task_publish.connect(sender="workers.tasks.sweep")
def _beat_is_alive(**_: Any) -> None:
    signal_alive(settings, "beat")
