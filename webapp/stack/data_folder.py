"""The folder behind `--data`, and the choice between its database and one named in the environment."""

import fcntl
import os
import secrets
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TextIO

import sqlalchemy as sa
from sqlalchemy.orm import Session

from tenants.database.connection import connect, is_privileged, require_confined
from tenants.firms.scope import Tenant, find_firm
from tenants.migrations.upgrade import confined_url
from webapp.command_error import CommandError
from webapp.stack import servers


def _open_lock(data: Path, name: str) -> TextIO:
    try:
        data.mkdir(parents=True, exist_ok=True, mode=0o700)
        return (data / name).open("w")
    except OSError as error:
        raise CommandError(f"{data} cannot be the data folder: {error.strerror}") from None


@contextmanager
def claim(data: Path) -> Iterator[bool]:
    """Yields whether this process now has the folder to itself."""
    with _open_lock(data, "lock") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            claimed = True
        except BlockingIOError:
            claimed = False
        yield claimed


def secret_key(data: Path) -> str:
    """The environment's, or else one that is made once and kept in the folder."""
    if given := os.environ.get("SECRET_KEY"):
        return given
    path = data / "secret_key"
    if not path.exists() or not path.read_text():
        path.touch(mode=0o600)
        path.write_text(secrets.token_hex(32))
    return path.read_text()


def external_urls() -> tuple[str | None, str]:
    """The owner's URL, if known, and the application's. A privileged DATABASE_URL is taken as the owner's."""
    url, owner = os.environ["DATABASE_URL"], os.environ.get("DATABASE_OWNER_URL")
    if owner:
        return owner, url
    engine = connect(url)
    try:
        return (url, confined_url(url)) if is_privileged(engine) else (None, url)
    finally:
        engine.dispose()


def owner_and_application_urls() -> tuple[str, str]:
    owner_url, url = external_urls()
    if owner_url is None:
        raise CommandError("DATABASE_URL's role cannot set the database up. Set DATABASE_OWNER_URL too.")
    return owner_url, url


@contextmanager
def database_errors() -> Iterator[None]:
    try:
        yield
    except (sa.exc.OperationalError, sa.exc.ProgrammingError) as error:
        raise CommandError(f"the database answered: {str(error.orig).splitlines()[0]}") from None


@contextmanager
def open_as_owner(data: Path, create: bool = False) -> Iterator[tuple[str, str]]:
    """Yields the owner's URL and the application's, whether the installation is running or not."""
    with database_errors(), ExitStack() as stack:
        if os.environ.get("DATABASE_URL"):
            yield owner_and_application_urls()
            return
        if not (create or (data / "postgres").exists()):
            raise CommandError(f"{data} holds no database. Name its folder with --data, or set DATABASE_URL.")
        # Commands take turns, since one may be about to stop the server that it started.
        fcntl.flock(stack.enter_context(_open_lock(data, "command.lock")), fcntl.LOCK_EX)
        if stack.enter_context(claim(data)):
            owner_url = stack.enter_context(servers.postgres(data.resolve()))[1]
        else:
            owner_url = servers.running_postgres_url(data)
        yield owner_url, confined_url(owner_url)


@contextmanager
def open_database(data: Path) -> Iterator[sa.Engine]:
    """As the application, for a command that needs no more."""
    with database_errors(), ExitStack() as stack:
        engine = connect(
            (external_urls() if os.environ.get("DATABASE_URL") else stack.enter_context(open_as_owner(data)))[1]
        )
        stack.callback(engine.dispose)
        require_confined(engine)
        yield engine


def firm_named(engine: sa.Engine, slug: str) -> Tenant:
    with Session(engine) as session:
        if firm := find_firm(session, slug):
            return firm
    raise CommandError(f'there is no firm "{slug}"')
