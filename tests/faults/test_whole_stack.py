from contextlib import suppress

import psutil

from tenants.database.connection import connect
from tenants.migrations.upgrade import confined_url, upgrade
from tests.faults.test_workers import assert_settled_once, pay_and_pass_the_deadline
from tests.support.demo import eventually, run_demo
from tests.support.desk import Desk, DeskWithWorkers, M
from tests.support.locks import wait_until_blocked
from webapp.demo.load import found_firms
from webapp.stack import servers


def test_the_books_end_right_after_everything_is_killed_and_after_postgres_restarts(tmp_path):
    with servers.postgres(tmp_path) as (_, owner_url):  # a demo that already has staff loads no auctions
        upgrade(owner_url, confined_url(owner_url))
        found_firms(owner_url)
        Desk(engine := connect(confined_url(owner_url)))
        engine.dispose()
    with run_demo(tmp_path) as demo:
        desk = DeskWithWorkers(connect(demo.database_url), "ivs")
        desk.up_to_payment()
        owner = connect(demo.owner_url).connect()
        desk.pay(1, 6_600_000)
        owner.exec_driver_sql("LOCK TABLE settlements IN SHARE MODE")
        desk.go_to(desk.terms.grace_ends(M.PAYMENT_DUE))
        wait_until_blocked(demo.owner_url)
        everything = [*psutil.Process(demo.process.pid).children(recursive=True), psutil.Process(demo.process.pid)]
        for process in everything:
            with suppress(psutil.NoSuchProcess):  # some end with their parent, or with their client
                process.kill()
        psutil.wait_procs(everything, 10)
        owner.invalidate()
        desk.engine.dispose()
    with run_demo(tmp_path) as demo:
        engine = connect(demo.database_url)
        assert_settled_once(DeskWithWorkers(engine, "ivs"))
        desk = DeskWithWorkers(engine, "ivs", slug="later")
        desk.up_to_payment()
        (postgres,) = (child for child in psutil.Process(demo.process.pid).children() if child.name() == "postgres")
        postgres.send_signal(3)  # an immediate shutdown, with crash recovery after it
        eventually(lambda: not postgres.is_running())
        eventually(demo.is_healthy)
        pay_and_pass_the_deadline(desk)
        assert_settled_once(desk)
        engine.dispose()
