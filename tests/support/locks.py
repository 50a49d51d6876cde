"""Stopping a transaction at a chosen point, so that a fault or a race happens exactly there."""

from contextlib import contextmanager

import psycopg

from tests.support.demo import eventually


@contextmanager
def holding(owner_url, statement):
    with psycopg.connect(owner_url) as owner:
        owner.execute(statement)
        yield


def wait_until_blocked(owner_url, or_else=lambda: False):
    waiting = "SELECT 1 FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'"
    with psycopg.connect(owner_url, autocommit=True) as owner:
        eventually(lambda: owner.execute(waiting).fetchone() or or_else())
