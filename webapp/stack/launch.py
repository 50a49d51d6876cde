"""What `demo` and `serve` both do: start the servers that the environment does not name, and run until stopped."""

import os
import signal
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from socket import socket

from redis import RedisError

from tenants.database.connection import connect, require_confined
from tenants.heartbeat import connect_redis
from tenants.migrations.upgrade import confined_url, upgrade
from tenants.settings import Settings
from webapp.command_error import CommandError
from webapp.stack import data_folder, servers, service
from webapp.stack.children import Child, wait_until

_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


@dataclass
class Launch:
    stack: ExitStack
    data: Path
    listener: socket
    settings: dict[str, str]
    children: list[Child] = field(default_factory=list)

    @property
    def url(self) -> str:
        host, port = self.listener.getsockname()
        return f"http://{'127.0.0.1' if host == '0.0.0.0' else host}:{port}"

    def start_servers(self) -> str:
        """Returns the owner's URL of a database with the current schema."""
        settings = self.settings
        if "DATABASE_URL" in settings:
            owner_url, settings["DATABASE_URL"] = data_folder.owner_and_application_urls()
        else:
            server, owner_url = self.stack.enter_context(servers.postgres(self.data))
            settings["DATABASE_URL"] = confined_url(owner_url)
            self.children.append(server)
        if "REDIS_URL" not in settings:
            server, settings["REDIS_URL"] = self.stack.enter_context(servers.redis(self.data))
            self.children.append(server)
        try:
            connect_redis(Settings.from_environment(settings).redis_url).ping()
        except (RedisError, ValueError) as error:
            raise CommandError(f"REDIS_URL: {error}") from None
        upgrade(owner_url, settings["DATABASE_URL"])
        engine = connect(settings["DATABASE_URL"])
        require_confined(engine)
        engine.dispose()
        settings.pop("DATABASE_OWNER_URL", None)
        return owner_url

    def start_service(self) -> None:
        self.children += self.stack.enter_context(service.service(self.data, self.listener, self.settings))

    def wait_until_healthy(self) -> None:
        wait_until(lambda: service.is_healthy(self.url), self.children)


def run_until_stopped(data: Path, host: str, port: int, start: Callable[[Launch], None]) -> None:
    for number in _STOP_SIGNALS:
        signal.signal(number, _stop)
    try:
        with data_folder.database_errors(), ExitStack() as stack:
            if not stack.enter_context(data_folder.claim(data)):
                raise CommandError(f"another daugia is using {data}")
            given = {name: value for name, value in os.environ.items() if value}
            launch = Launch(stack, data, stack.enter_context(service.listen(port, host)), given)
            given.setdefault("BASE_URL", launch.url)
            given["SECRET_KEY"] = data_folder.secret_key(data)
            start(launch)
            service.watch(launch.children)
    except KeyboardInterrupt:
        print("Stopped.")


def _stop(*_: object) -> None:
    for number in _STOP_SIGNALS:  # a second Ctrl-C must not cut the clean-up short
        signal.signal(number, signal.SIG_IGN)
    raise KeyboardInterrupt
