"""Signs of life from worker and beat, kept in Redis for the health check."""

from contextlib import suppress
from functools import cache

from redis import Redis, RedisError

from tenants.settings import Settings

QUEUES = ("deadlines", "mail", "documents")  # apart, so that slow work never holds up a deadline
SILENT_SECONDS = 10


@cache
def connect_redis(url: str) -> Redis:
    return Redis.from_url(url, socket_timeout=2, socket_connect_timeout=2, retry=None)


def signal_alive(settings: Settings, process: str) -> None:
    with suppress(RedisError):  # the missing key is the report
        connect_redis(settings.redis_url).set(f"{settings.redis_prefix}alive:{process}", 1, ex=SILENT_SECONDS)


def is_alive(settings: Settings, process: str) -> bool:
    return bool(connect_redis(settings.redis_url).exists(f"{settings.redis_prefix}alive:{process}"))


def who_is_alive(settings: Settings) -> dict[str, bool]:
    """The worker counts as alive only if every queue has one."""
    try:
        alive = {name: is_alive(settings, name) for name in (*QUEUES, "beat")}
    except RedisError:
        return {"redis": False, "worker": False, "beat": False}
    return {"redis": True, "worker": all(alive[queue] for queue in QUEUES), "beat": alive["beat"]}
