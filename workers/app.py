"""The Celery application. Redis only wakes workers: the work itself is rows in PostgreSQL."""

from collections.abc import Sequence
from typing import Any

from celery import Celery, Task, signals
from celery.schedules import crontab
from sqlalchemy.orm import Session

from tenants import logs
from tenants.database.clock import is_demo
from tenants.database.connection import connect, require_confined
from tenants.heartbeat import QUEUES, signal_alive
from tenants.memory import collect_less_often
from tenants.rules.refusal import Refused
from tenants.settings import Settings

SWEEP_SECONDS = 1

collect_less_often()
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
        "workers.tasks.check_books": {"queue": "documents"},
        "workers.tasks.render_documents": {"queue": "documents"},
    },
    worker_prefetch_multiplier=1,
    worker_enable_remote_control=False,
    beat_scheduler="celery.beat:Scheduler",  # keeps nothing on disk
    timezone="Asia/Ho_Chi_Minh",
    beat_schedule={
        "sweep": {"task": "workers.tasks.sweep", "schedule": SWEEP_SECONDS, "options": {"expires": 10}},
        "check": {"task": "workers.tasks.check_books", "schedule": crontab(hour=2, minute=0)},
    },
)


@signals.worker_init.connect
def _refuse_unsafe_settings(**_: Any) -> None:
    try:
        require_confined(engine)
        with Session(engine) as session:
            if not is_demo(session):
                settings.require_safe()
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


@signals.setup_logging.connect
def _log_as_json(**_: Any) -> None:
    logs.install_logging()


@signals.task_prerun.connect
def _name_the_task(task_id: str, task: Task, args: Sequence[object], **_: Any) -> None:
    logs.ids.set({"task_id": task_id, "task": task.name, **({"firm": str(args[0])} if args else {})})
