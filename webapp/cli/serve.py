"""`daugia serve`"""

import sys
from argparse import Namespace

from sqlalchemy.orm import Session

from tenants.database.clock import is_demo
from tenants.database.connection import connect
from tenants.settings import Settings
from webapp.command_error import CommandError
from webapp.stack.launch import Launch, run_until_stopped


def run(options: Namespace) -> None:
    run_until_stopped(options.data.resolve(), options.host, options.port, _start)


def _start(launch: Launch) -> None:
    settings = launch.settings
    if not launch.listener.getsockname()[0].startswith("127.") and not settings["BASE_URL"].startswith("https:"):
        raise CommandError("BASE_URL: to listen beyond this machine, give the https address of the proxy in front.")
    if "SMTP_HOST" not in settings:
        settings["SMTP_HOST"] = "localhost"
        print("SMTP_HOST is not set, so mail goes to a server on this machine, or waits for one.", file=sys.stderr)
    Settings.from_environment({"DATABASE_URL": "embedded", "REDIS_URL": "embedded", **settings}).require_safe()
    engine = connect(launch.start_servers())
    with Session(engine) as session:
        demo = is_demo(session)
    engine.dispose()
    if demo:
        raise CommandError(
            "--data or DATABASE_URL: this database is a demo's, whose passwords are public. Use another."
        )
    launch.start_service()
    launch.wait_until_healthy()
    print(f"Ready: {launch.url}\nAdd firms at /operator/, with a login from `daugia operator EMAIL`.", flush=True)
