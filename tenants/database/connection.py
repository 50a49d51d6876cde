"""Connecting as the application, which must be unable to step past row security."""

from typing import Any

import msgspec
import sqlalchemy as sa

from tenants.rules.refusal import Refused

# Parameters stay out of error messages, and so out of logs: they may be prices.
ENGINE_OPTIONS: dict[str, Any] = {
    "hide_parameters": True,
    "json_serializer": msgspec.json.encode,
    "json_deserializer": msgspec.json.decode,  # several times faster than json, and as exact with large integers
    "pool_pre_ping": True,
    "connect_args": {"connect_timeout": 5, "client_encoding": "utf8"},
}

_PRIVILEGED = sa.text("""
    SELECT EXISTS (
        SELECT FROM pg_roles role
        WHERE pg_has_role(session_user, role.oid, 'MEMBER')
          AND (role.rolsuper OR role.rolbypassrls OR role.rolcreaterole OR EXISTS (
              SELECT FROM pg_class WHERE relowner = role.oid AND relkind = 'r' AND relpersistence <> 't')))
""")


def database_url(url: str) -> sa.URL:
    try:
        parsed = sa.make_url(url)
    except (sa.exc.ArgumentError, ValueError):
        parsed = None
    if parsed is None or not parsed.drivername.startswith("postgres"):
        raise Refused("Write it like postgresql://user:password@host/database.", "DATABASE_URL")
    return parsed.set(drivername="postgresql+psycopg")


def connect(url: str) -> sa.Engine:
    return sa.create_engine(database_url(url), **ENGINE_OPTIONS)


def is_privileged(engine: sa.Engine) -> bool:
    with engine.connect() as connection:
        return bool(connection.scalar(_PRIVILEGED))


def require_confined(engine: sa.Engine) -> None:
    if is_privileged(engine):
        raise Refused(
            "This role owns tables or can bypass row security. Give the application a role that cannot.",
            "DATABASE_URL",
        )
