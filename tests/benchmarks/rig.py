"""The stack under measurement: PostgreSQL with fsync and row security, Redis, gunicorn, Celery and SMTP."""

import os
import re
import sys
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil
import psycopg

from tenants.database.connection import connect
from tenants.migrations.upgrade import confined_url, upgrade
from tests.benchmarks.client import Client
from tests.support.crowd import Crowd
from tests.support.demo import eventually
from tests.support.desk import SECRET_KEY, DeskWithWorkers
from webapp.demo.load import found_firms
from webapp.stack import servers, service
from webapp.stack.children import Child, stop, wait_until

PATIENCE_SECONDS = 3600


class Auction(Crowd, DeskWithWorkers):
    patience = PATIENCE_SECONDS

    @property
    def path(self):
        return f"/{self.firm.slug}/staff/auctions/{self.slug}"


class Rig:
    """The mail and document workers run only when asked, as on a host of their own they would take no core here."""

    def __init__(self, stack):
        self.data = Path(stack.enter_context(TemporaryDirectory()))
        self._stack, self._peaks = stack, {}
        postgres, self.owner_url = stack.enter_context(servers.postgres(self.data))
        upgrade(self.owner_url, confined_url(self.owner_url))
        found_firms(self.owner_url)
        self.owner = stack.enter_context(psycopg.connect(self.owner_url, autocommit=True))
        self.engine = connect(confined_url(self.owner_url))
        stack.callback(self.engine.dispose)
        self.environment = {**os.environ, "DATABASE_URL": confined_url(self.owner_url), "SECRET_KEY": SECRET_KEY}
        self.mailbox = self.data / "mailbox"
        self.smtp_port = self.serve("smtp", "tests.benchmarks.mail_sink", "{}", str(self.mailbox))
        redis, redis_url = stack.enter_context(servers.redis(self.data))
        listener = stack.enter_context(service.listen(0))
        self.port = listener.getsockname()[1]
        self.environment |= {"REDIS_URL": redis_url, "BASE_URL": f"http://127.0.0.1:{self.port}"}
        self.environment |= {"SMTP_HOST": "127.0.0.1", "SMTP_PORT": str(self.smtp_port)}
        children = [postgres, redis, *stack.enter_context(service.service(self.data, listener, self.environment))]
        self.children = {child.name: child for child in children}
        wait_until(lambda: service.is_healthy(self.environment["BASE_URL"]), children)
        stop(self.children[name] for name in ("worker-mail", "worker-documents"))

    def serve(self, name, *command):
        """Starts a Python module on a new port, whose descriptor replaces {} in its arguments."""
        with service.listen(0) as listener:
            arguments = [sys.executable, "-m", *(word.format(listener.fileno()) for word in command)]
            child = Child(name, arguments, self.data / "logs", env=self.environment, pass_fds=[listener.fileno()])
            self._stack.callback(stop, [child])
            return listener.getsockname()[1]

    @contextmanager
    def running(self, name):
        self.children[name].start()
        yield
        self.peak_megabytes()
        stop([self.children[name]])

    def auction(self, size, firm, slug):
        return Auction(self.engine, self.owner_url, size, firm, slug)

    def staff(self, auction, login):
        return Client(self.port, _user_id=f"{auction.staff[login].id}:0", since=time.time())

    def scalar(self, query, *values):
        return self.owner.execute(query, values).fetchone()[0]

    def wait_for(self, query, *values):
        return eventually(lambda: self.scalar(query, *values), PATIENCE_SECONDS, pause=0.02)

    def rest(self):
        """Does now what autovacuum and the checkpointer would do in the days between an auction's steps."""
        self.owner.execute("VACUUM ANALYZE")
        self.owner.execute("CHECKPOINT")

    def peak_megabytes(self):
        """The most that any one process of each kind has held, by the kernel's own mark. Linux only."""
        for name, child in self.children.items():
            family = psutil.Process(child.process.pid) if child.running else None
            for process in (family, *family.children(recursive=True)) if family else ():
                status = Path(f"/proc/{process.pid}/status")
                if status.exists() and (mark := re.search(r"VmHWM:\s*(\d+)", status.read_text())):
                    self._peaks[name] = max(self._peaks.get(name, 0), int(mark[1]) // 1024)
        return self._peaks


@contextmanager
def start_rig():
    with ExitStack() as stack:
        yield Rig(stack)
