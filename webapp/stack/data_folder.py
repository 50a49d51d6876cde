"""The folder behind `--data`, and the choice between its database and one named in the environment."""

import fcntl
import os
import secrets
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import sqlalchemy as sa

from tenants.database.connection import connect, is_privileged, require_confined
from tenants.migrations.upgrade import confined_url
from webapp.cli import CommandError
from webapp.stack import servers


@contextmanager
def claim(data: Path) -> Iterator[bool]:
    """Yields whether this process now has the folder to itself."""
    try:
        data.mkdir(parents=True, exist_ok=True, mode=0o700)
        lock = (data / "lock").open("w")
    except OSError as error:
        raise CommandError(f"{data} cannot be the data folder: {error.strerror}") from None
    with lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            claimed = True
        except BlockingIOError:
            claimed = False
        yield claimed


def secret_key(data: Path) -> str:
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


@contextmanager
def database_errors() -> Iterator[None]:
    try:
        yield
    except (sa.exc.OperationalError, sa.exc.ProgrammingError) as error:
        raise CommandError(f"the database answered: {str(error.orig).splitlines()[0]}") from None


@contextmanager
def open_database(data: Path) -> Iterator[sa.Engine]:
    """For a command that uses an existing installation, running or not."""
    with database_errors(), ExitStack() as stack:
        if os.environ.get("DATABASE_URL"):
            url = external_urls()[1]
        elif not (data / "postgres").exists():
            raise CommandError(f"{data} holds no database. Name its folder with --data, or set DATABASE_URL.")
        else:
            # Commands take turns, since one may be about to stop the server that it started.
            fcntl.flock(stack.enter_context((data / "command.lock").open("w")), fcntl.LOCK_EX)
            if stack.enter_context(claim(data)):
                url = confined_url(stack.enter_context(servers.postgres(data.resolve()))[1])
            else:
                url = confined_url(servers.running_postgres_url(data))
        engine = connect(url)
        stack.callback(engine.dispose)
        require_confined(engine)
        yield engine
