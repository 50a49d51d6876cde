"""Runs `daugia demo` as a user would."""

import email
import email.policy
import os
import re
import subprocess
import sys
import time
import uuid
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

import psutil
import psycopg

from tenants.database.connection import database_url
from tenants.migrations.upgrade import confined_url
from webapp.stack.servers import running_postgres_url
from webapp.stack.service import is_healthy


def eventually(check, seconds=60, pause=0.2):
    deadline = time.monotonic() + seconds
    while not (found := check()):
        assert time.monotonic() < deadline, "it did not happen in time"
        time.sleep(pause)
    return found


def daugia(*arguments, environment=None, python_options=()):
    command = [sys.executable, *python_options, "-m", "webapp.cli", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, encoding="utf-8", env={**os.environ, **(environment or {})})


@dataclass
class Demo:
    process: subprocess.Popen
    url: str
    data: Path
    environment: dict

    @property
    def owner_url(self):
        return self.environment.get("DATABASE_URL") or running_postgres_url(self.data)

    @property
    def database_url(self):
        return confined_url(self.owner_url)

    @property
    def redis_url(self):
        if "REDIS_URL" in self.environment:
            return self.environment["REDIS_URL"]
        children = (" ".join(child.cmdline()) for child in psutil.Process(self.process.pid).children())
        return "unix://" + re.search(r"[ :](/\S+/redis.sock)", " ".join(children))[1]

    def is_healthy(self):
        return is_healthy(self.url)

    def daugia(self, *arguments):
        return daugia(*arguments, "--data", self.data, environment=self.environment)

    def mail(self, to):
        raw = (path.read_bytes() for path in sorted((self.data / "inbox/new").iterdir(), key=os.path.getmtime))
        return [email.message_from_bytes(m, policy=email.policy.default) for m in raw if f"To: {to}".encode() in m]

    def wait_for_mail(self, to, subject, after=0, containing=""):
        def texts():
            wanted = (message for message in self.mail(to)[after:] if subject in message["Subject"])
            return [text for one in wanted if containing in (text := one.get_body(("plain",)).get_content())]

        return eventually(texts)[-1]


@contextmanager
def scratch_database(admin_url, role=None):
    name = f"daugia_test_{uuid.uuid4().hex[:8]}"
    with psycopg.connect(admin_url, autocommit=True) as admin:
        admin.execute(f"CREATE DATABASE {name} ENCODING 'UTF8' TEMPLATE template0")
        try:
            yield database_url(admin_url).set(database=name).render_as_string(hide_password=False)
        finally:
            admin.execute(f"DROP DATABASE {name} WITH (FORCE)")
            admin.execute(f"DROP ROLE IF EXISTS {role or name + '_app'}")


@contextmanager
def run_demo(data, use_system_servers=False, command="demo", **environment):
    with ExitStack() as stack:
        if use_system_servers and "TEST_DATABASE_URL" in os.environ:
            environment = {
                "DATABASE_URL": stack.enter_context(scratch_database(os.environ["TEST_DATABASE_URL"])),
                "REDIS_URL": os.environ["TEST_REDIS_URL"],
                "REDIS_PREFIX": f"{uuid.uuid4().hex}:",
            }
        command = [sys.executable, "-m", "webapp.cli", command, "--port", "0", "--data", data]
        process = stack.enter_context(
            subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env={**os.environ, **environment})
        )
        stack.callback(process.wait, 60)
        stack.callback(process.terminate)
        ready = process.stdout.readline()
        assert ready.startswith("Ready: http://127.0.0.1:")
        yield Demo(process, ready.split()[1], data, environment)
