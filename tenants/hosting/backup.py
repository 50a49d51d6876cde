"""Backups and a firm's export: a zip with one CSV for each table, which any PostgreSQL version can load."""

import json
import shutil
import zipfile
import zlib
from pathlib import Path
from typing import Any

import psycopg
import sqlalchemy as sa
from alembic import command
from alembic.util import CommandError
from psycopg import sql
from sqlalchemy.orm import Session

from tenants.firms.scope import Tenant, list_firms
from tenants.migrations.upgrade import alembic_config, full_metadata
from tenants.rules.refusal import Refused

MANIFEST = "backup.json"
CREDENTIALS = {"password_hash", "totp_secret", "recovery_hashes", "key_hash", "nonce", "sealed_part"}
_CHUNK = 2**20


def write_backup(engine: sa.Engine, path: Path, only: Tenant | None = None) -> None:
    """One moment of a running installation. With `only`, that firm's data without credentials."""
    with (
        engine.connect().execution_options(isolation_level="REPEATABLE READ") as connection,
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive,
    ):
        firms = [only] if only else list_firms(Session(connection))
        revision = connection.scalar(sa.text("SELECT version_num FROM alembic_version"))
        tables = {}
        for table in full_metadata().sorted_tables:
            if "firm_id" in table.c or not only:
                tables[table.name] = [c.name for c in table.c if not (only and c.name in CREDENTIALS)]
                _copy_out(connection, archive, table, tables[table.name], firms)
        archive.writestr(MANIFEST, json.dumps({"revision": revision, "firm": only and only.slug, "tables": tables}))


def _names(columns: list[str]) -> sql.Composed:
    return sql.SQL(", ").join(map(sql.Identifier, columns))


def _cursor(connection: sa.Connection) -> psycopg.Cursor[Any]:
    driver = connection.connection.driver_connection
    assert isinstance(driver, psycopg.Connection)
    return driver.cursor()


def _copy_out(
    connection: sa.Connection, archive: zipfile.ZipFile, table: sa.Table, columns: list[str], firms: list[Tenant]
) -> None:
    cursor = _cursor(connection)
    query = sql.SQL("COPY (SELECT {} FROM {} ORDER BY 1, 2) TO STDOUT (FORMAT csv)")
    with archive.open(f"{table.name}.csv", "w", force_zip64=True) as file:
        file.write(",".join(columns).encode() + b"\n")
        for firm_id in [str(firm.id) for firm in firms] if "firm_id" in table.c else [""]:
            cursor.execute("SELECT set_config('daugia.firm', %s, true)", [firm_id])
            with cursor.copy(query.format(_names(columns), sql.Identifier(table.name))) as rows:
                for row in rows:
                    file.write(row)


def restore_backup(owner: sa.Engine, path: Path) -> None:
    """All or nothing, into a database with no data. The caller then upgrades it."""
    try:
        with zipfile.ZipFile(path) as archive, owner.begin() as connection:
            manifest = json.loads(archive.read(MANIFEST))
            if manifest["firm"]:
                raise Refused("This is one firm's export, not a backup.")
            _prepare(connection, manifest["revision"])
            for table, columns in manifest["tables"].items():
                _copy_in(_cursor(connection), archive, table, columns)
            _force_row_security(connection, "FORCE")
    except (zipfile.BadZipFile, zlib.error, EOFError, LookupError, TypeError, ValueError, psycopg.Error) as error:
        raise Refused(
            "This is not a whole backup (%(cause)s). Nothing was restored.", cause=type(error).__name__
        ) from None


def _prepare(connection: sa.Connection, revision: str) -> None:
    if sa.inspect(connection).has_table("firms") and connection.scalar(
        sa.text("SELECT EXISTS (SELECT FROM firms UNION ALL SELECT FROM operators)")
    ):
        raise Refused("The database already holds data, which a restore never overwrites.")
    try:
        command.upgrade(alembic_config(connection), revision)
    except CommandError:
        raise Refused("The backup is from a later version of daugia.") from None
    if connection.scalar(sa.text("SELECT version_num FROM alembic_version")) != revision:
        raise Refused("This older backup needs a database with no tables.")
    connection.execute(sa.text("DELETE FROM installation"))
    _force_row_security(connection, "NO FORCE")  # COPY refuses to load past it


def _force_row_security(connection: sa.Connection, clause: str) -> None:
    for table in connection.scalars(sa.text("SELECT oid::regclass::text FROM pg_class WHERE relrowsecurity")).all():
        connection.execute(sa.text(f"ALTER TABLE {table} {clause} ROW LEVEL SECURITY"))


def _copy_in(cursor: psycopg.Cursor[Any], archive: zipfile.ZipFile, table: str, columns: list[str]) -> None:
    name = sql.Identifier(table)
    cursor.execute(sql.SQL("ALTER TABLE {} DISABLE TRIGGER USER").format(name))  # they guard published rows
    load = sql.SQL("COPY {} ({}) FROM STDIN (FORMAT csv, HEADER)").format(name, _names(columns))
    with archive.open(f"{table}.csv") as file, cursor.copy(load) as rows:
        shutil.copyfileobj(file, rows, _CHUNK)
    cursor.execute(sql.SQL("ALTER TABLE {} ENABLE TRIGGER USER").format(name))
    if "id" in columns:
        cursor.execute(
            sql.SQL("SELECT setval(pg_get_serial_sequence(%s, 'id'), max(id)) FROM {}").format(name), [table]
        )
