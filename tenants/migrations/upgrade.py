"""Bringing a database to the current schema, and giving the application's role its few rights."""

import hashlib
import importlib
from pathlib import Path

import sqlalchemy as sa
from alembic import command
from alembic.config import Config
from psycopg import sql

from tenants.database.base import Base
from tenants.database.connection import connect, database_url

_HERE = Path(__file__).parent


def full_metadata() -> sa.MetaData:
    packages = sorted(path.parent.name for path in _HERE.parent.glob("*/models.py"))
    for module in ("database.clock", "database.submissions", *(f"{name}.models" for name in packages)):
        importlib.import_module(f"tenants.{module}")
    return Base.metadata


def alembic_config(connection: sa.Connection) -> Config:
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(_HERE).replace("%", "%%"))
    return config


def confined_url(owner_url: str) -> str:
    """The application's login beside an owner's. Its password follows from the owner's, so none is stored."""
    owner = database_url(owner_url)
    role = f"{owner.database or owner.username}_app"
    password = None
    if owner.password:
        password = hashlib.scrypt(owner.password.encode(), salt=role.encode(), n=2**14, r=8, p=1).hex()
    confined = sa.URL.create(owner.drivername, role, password, owner.host, owner.port, owner.database, owner.query)
    return confined.render_as_string(hide_password=False)


def upgrade(owner_url: str, application_url: str) -> None:
    application = database_url(application_url)
    engine = connect(owner_url)
    with engine.begin() as connection:
        connection.execute(sa.text("SELECT pg_advisory_xact_lock(hashtext('daugia migrations'))"))
        command.upgrade(alembic_config(connection), "head")
        role = sql.Identifier(application.username or "")
        statements = []
        if not connection.scalar(sa.text("SELECT 1 FROM pg_roles WHERE rolname = :u"), {"u": application.username}):
            statements.append(sql.SQL("CREATE ROLE {} LOGIN PASSWORD {}").format(role, application.password))
        for table in full_metadata().tables.values():
            rights = sql.SQL(table.info.get("grant", "SELECT, INSERT, UPDATE"))
            statements.append(sql.SQL("GRANT {} ON {} TO {}").format(rights, sql.Identifier(table.name), role))
        statements.append(sql.SQL("GRANT SELECT ON alembic_version TO {}").format(role))  # for backups
        cursor = connection.connection.cursor()
        for statement in statements:
            cursor.execute(statement.as_string())
    engine.dispose()
