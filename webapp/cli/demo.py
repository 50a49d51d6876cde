"""`daugia demo`"""

from argparse import Namespace
from pathlib import Path

from tenants.database.connection import connect
from webapp.demo.firms import FIRMS, OPERATOR, PASSWORD, STAFF, staff_email
from webapp.demo.load import found_firms, load_once
from webapp.stack import service
from webapp.stack.launch import Launch, run_until_stopped


def run(options: Namespace) -> None:
    run_until_stopped(options.data.resolve(), "127.0.0.1", options.port, _start)


def _start(launch: Launch) -> None:
    settings, data = launch.settings, launch.data
    settings.setdefault("DEMO_SHARES", str(data / "demo-shares.txt"))
    if "SMTP_HOST" not in settings:
        server, smtp_port = launch.stack.enter_context(service.inbox(data))
        settings |= {"SMTP_HOST": "127.0.0.1", "SMTP_PORT": str(smtp_port), "DEMO_INBOX": str(data / "inbox")}
        launch.children.append(server)
    found_firms(launch.start_servers())
    launch.start_service()
    engine = connect(settings["DATABASE_URL"])
    load_once(engine, Path(settings["DEMO_SHARES"]))
    engine.dispose()
    launch.wait_until_healthy()
    _announce(launch.url, has_inbox="DEMO_INBOX" in settings)


def _announce(url: str, has_inbox: bool) -> None:
    lines = [f"Ready: {url}", "", f"Logins (password: {PASSWORD})"]
    for firm in FIRMS:
        lines.append(f"  {url}/{firm}/login")
        lines += [f"    {staff_email(firm, login):32}{role}" for login, (role, _) in STAFF.items()]
    lines += [f"  {url}/operator/", f"    {OPERATOR:32}operator"]
    if has_inbox:
        lines += ["", f"Inbox: {url}/demo/inbox"]
    print("\n".join([*lines, "Ctrl-C stops everything."]), flush=True)
