"""Starts work that is due at once, such as a match, without waiting for the sweep. What it misses, the sweep finds."""

import logging
import time
from collections.abc import Callable
from typing import NoReturn

import psycopg
import sqlalchemy as sa

from tenants.auctions.schedule import DUE_CHANNEL

log = logging.getLogger(__name__)
RETRY_SECONDS = 5


def listen(engine: sa.Engine, wake: Callable[[str, int], object]) -> NoReturn:
    url = engine.url.set(drivername="postgresql").render_as_string(hide_password=False)
    while True:
        try:
            with psycopg.connect(url, autocommit=True) as connection:
                connection.execute(f"LISTEN {DUE_CHANNEL}")
                for notification in connection.notifies():
                    firm_slug, auction_id = notification.payload.split()
                    wake(firm_slug, int(auction_id))
        except Exception:
            log.exception("listening for due work failed")
        time.sleep(RETRY_SECONDS)
