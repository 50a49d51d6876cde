"""`daugia demo`"""

import os
import signal
from argparse import Namespace
from contextlib import ExitStack
from pathlib import Path

from redis import RedisError

from tenants.database.connection import connect, require_confined
from tenants.heartbeat import connect_redis
from tenants.migrations.upgrade import confined_url, upgrade
from tenants.settings import Settings
from webapp.cli import CommandError
from webapp.demo.firms import FIRMS, PASSWORD, STAFF, staff_email
from webapp.demo.load import found_firms, load_once
from webapp.stack import data_folder, servers, service
from webapp.stack.children import Child, wait_until

_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


def run(options: Namespace) -> None:
    for number in _STOP_SIGNALS:
        signal.signal(number, _stop)
    try:
        with data_folder.database_errors(), ExitStack() as stack:
            service.watch(_start(stack, options.data.resolve(), options.port))
    except KeyboardInterrupt:
        print("Stopped.")


def _stop(*_: object) -> None:
    for number in _STOP_SIGNALS:  # a second Ctrl-C must not cut the clean-up short
        signal.signal(number, signal.SIG_IGN)
    raise KeyboardInterrupt


def _start(stack: ExitStack, data: Path, port: int) -> list[Child]:
    if not stack.enter_context(data_folder.claim(data)):
        raise CommandError(f"another daugia is using {data}")
    listener = stack.enter_context(service.listen(port))
    url = f"http://127.0.0.1:{listener.getsockname()[1]}"
    given = {name: value for name, value in os.environ.items() if value}
    settings = {
        "BASE_URL": url,
        "SECRET_KEY": data_folder.secret_key(data),
        "DEMO_SHARES": str(data / "demo-shares.txt"),
        **given,
    }
    children = []

    if "DATABASE_URL" in given:
        owner_url, settings["DATABASE_URL"] = data_folder.external_urls()
        if owner_url is None:
            raise CommandError("DATABASE_URL's role cannot set the database up. Set DATABASE_OWNER_URL too.")
    else:
        server, owner_url = stack.enter_context(servers.postgres(data))
        settings["DATABASE_URL"] = confined_url(owner_url)
        children.append(server)
    if "REDIS_URL" not in given:
        server, settings["REDIS_URL"] = stack.enter_context(servers.redis(data))
        children.append(server)
    if "SMTP_HOST" not in given:
        server, smtp_port = stack.enter_context(service.inbox(data))
        settings |= {"SMTP_HOST": "127.0.0.1", "SMTP_PORT": str(smtp_port), "DEMO_INBOX": str(data / "inbox")}
        children.append(server)
    try:
        connect_redis(Settings.from_environment(settings).redis_url).ping()
    except (RedisError, ValueError) as error:
        raise CommandError(f"REDIS_URL: {error}") from None

    upgrade(owner_url, settings["DATABASE_URL"])
    engine = connect(settings["DATABASE_URL"])
    require_confined(engine)
    found_firms(owner_url)
    settings.pop("DATABASE_OWNER_URL", None)
    children += stack.enter_context(service.service(data, listener, settings))
    load_once(engine, Path(settings["DEMO_SHARES"]))
    engine.dispose()
    wait_until(lambda: service.is_healthy(url), children)
    _announce(url, has_inbox="DEMO_INBOX" in settings)
    return children


def _announce(url: str, has_inbox: bool) -> None:
    lines = [f"Ready: {url}", "", f"Logins (password: {PASSWORD})"]
    for firm in FIRMS:
        lines.append(f"  {url}/{firm}/login")
        lines += [f"    {staff_email(firm, login):32}{role}" for login, (role, _) in STAFF.items()]
    if has_inbox:
        lines += ["", f"Inbox: {url}/demo/inbox"]
    print("\n".join([*lines, "Ctrl-C stops everything."]), flush=True)
