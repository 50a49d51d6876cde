"""Starting the service's own processes, and watching over them."""

import socket
import sys
import time
import urllib.request
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NoReturn

from tenants.heartbeat import QUEUES
from webapp.command_error import CommandError
from webapp.stack.children import Child, stop

RESTART_SECONDS = 15
GUNICORN = ("gunicorn", "--workers=2", "--threads=4", "--preload", "--graceful-timeout=2", "--no-control-socket")


def listen(port: int, host: str = "127.0.0.1") -> socket.socket:
    try:
        return socket.create_server((host, port), backlog=1024)
    except (OSError, OverflowError) as error:
        raise CommandError(f"cannot listen on port {port} ({error}). Choose another with --port.") from None


@contextmanager
def inbox(data: Path) -> Iterator[tuple[Child, int]]:
    """Yields the SMTP server and its port."""
    with listen(0) as listener:
        command = [sys.executable, "-P", "-m", "webapp.stack.inbox", str(listener.fileno()), str(data / "inbox")]
        server = Child("inbox", command, data / "logs", pass_fds=[listener.fileno()])
        try:
            yield server, listener.getsockname()[1]
        finally:
            stop([server])


@contextmanager
def service(data: Path, listener: socket.socket, settings: Mapping[str, str]) -> Iterator[list[Child]]:
    environment = {
        **settings,
        "C_FORCE_ROOT": "1",
        "PGGSSENCMODE": "disable",  # on macOS, Kerberos crashes a forked process
    }
    celery = ["celery", "--quiet", "--app", "workers.app"]
    commands = {
        "web": [*GUNICORN, f"--bind=fd://{listener.fileno()}", "webapp.app:create_app()"],
        **{
            f"worker-{queue}": [
                *celery,
                "worker",
                f"--queues={queue}",
                f"--hostname={queue}@%h",
                "--concurrency=2",
                "--without-gossip",
                "--without-mingle",
            ]
            for queue in QUEUES
        },
        "beat": [*celery, "beat"],
    }
    children: list[Child] = []
    try:
        for name, command in commands.items():
            sockets = [listener.fileno()] if name == "web" else []
            python = [sys.executable, "-P", "-m", *command]
            children.append(Child(name, python, data / "logs", env=environment, cwd=data / "logs", pass_fds=sockets))
        yield children
    finally:
        stop(children)


def is_healthy(url: str) -> bool:
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    try:
        with direct.open(f"{url}/healthz", timeout=2):
            return True
    except OSError:
        return False


def watch(children: Sequence[Child]) -> NoReturn:
    """Starts a stopped child again, after a pause that keeps a crash from spinning."""
    stopped_at: dict[str, float] = {}
    while True:
        time.sleep(0.5)
        for child in children:
            if child.running:
                continue
            if child.name not in stopped_at:
                child.kill()
                stopped_at[child.name] = time.monotonic()
                print(f"{child.name} stopped and will start again in {RESTART_SECONDS} s. See {child.log}", flush=True)
            elif time.monotonic() - stopped_at[child.name] > RESTART_SECONDS:
                del stopped_at[child.name]
                child.start()
