"""`/healthz`: 200 only when database, Redis, worker and beat are all alive."""

import sqlalchemy as sa
from flask import Blueprint
from flask.typing import ResponseReturnValue

from tenants.database.clock import read_clock
from tenants.heartbeat import who_is_alive
from webapp.access import public
from webapp.extensions import current_settings, db

health = Blueprint("health", __name__)


@health.get("/healthz")
@public
def check() -> ResponseReturnValue:
    alive = {"database": True, **who_is_alive(current_settings())}
    try:
        read_clock(db.session())
    except sa.exc.DBAPIError:
        alive["database"] = False
    return alive, 200 if all(alive.values()) else 503
