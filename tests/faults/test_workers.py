"""Real workers, killed at the worst moment. A lock holds each one mid-transaction until it dies."""

import json
import os
import signal
import sys
from contextlib import ExitStack, contextmanager
from datetime import UTC, datetime, timedelta

import psycopg
import pytest
import redis

from tenants.hosting.check import check_firm
from tenants.results.matching import request_match
from tests.support.demo import eventually
from tests.support.desk import BIDS, SECRET_KEY, Desk, M
from tests.support.locks import holding, wait_until_blocked
from webapp.stack import servers
from webapp.stack.children import Child, stop


class Cluster:
    def __init__(self, stack, folder, database, smtp):
        self.folder, self.children = folder, []
        self.redis, self.redis_url = stack.enter_context(servers.redis(folder))
        self.environment = os.environ | {"DATABASE_URL": database.url, "REDIS_URL": self.redis_url}
        self.environment |= {"SECRET_KEY": SECRET_KEY, "BASE_URL": "http://localhost", "C_FORCE_ROOT": "1"}
        self.environment |= {"SMTP_HOST": "127.0.0.1", "SMTP_PORT": str(smtp.port)}
        stack.callback(stop, self.children, 0)

    def celery(self, *arguments):
        command = [sys.executable, "-m", "celery", "--quiet", "--app=workers.app", *arguments]
        self.children.append(Child(arguments[0], command, self.folder / "logs", signal.SIGKILL, env=self.environment))
        return self.children[-1]

    def worker(self, queue="deadlines"):
        return self.celery("worker", f"--queues={queue}", "--concurrency=2", "--without-gossip", "--without-mingle")


@pytest.fixture
def cluster(tmp_path, database, smtp):
    with ExitStack() as stack:
        yield Cluster(stack, tmp_path, database, smtp)


@contextmanager
def killed_mid_job(cluster, database):
    """The job has written its rows, and waits to add its audit event."""
    with holding(database.owner_url, "LOCK TABLE audit_events IN SHARE MODE"):
        worker = cluster.worker()
        wait_until_blocked(database.owner_url)
        worker.kill()
    yield
    worker.start()


def assert_settled_once(desk):
    eventually(lambda: desk.state == "settled")
    books = [desk.position(number).balance for number in (1, 2, 3)]
    assert [(one.proceeds, one.forfeited, one.refunds) for one in books] == [
        (7_200_000, 0, 0),
        (0, 400_000, 200_000),
        (0, 0, 200_000),
    ]
    assert len(desk.letters("settlement", 2)) == 1
    assert check_firm(desk.engine, desk.firm) == []


def pay_and_pass_the_deadline(desk):
    desk.pay(1, 6_600_000)
    desk.go_to(desk.terms.grace_ends(M.PAYMENT_DUE))


def test_a_worker_killed_while_matching_and_again_at_the_deadline_leaves_nothing_half_done(cluster, database, desk):
    desk.up_to_counting()
    for number, bid in enumerate(BIDS, 1):
        desk.key(number, *bid)
    desk.render_documents()
    desk.do("clerk", request_match)
    cluster.celery("beat")
    with killed_mid_job(cluster, database):
        assert desk.state == "matching"
    eventually(lambda: desk.state == "review")
    cluster.children[-1].kill()
    desk.approve()
    desk.work()
    pay_and_pass_the_deadline(desk)
    with killed_mid_job(cluster, database):
        assert (desk.state, desk.position(2).balance.forfeited) == ("payment", 0)
    assert_settled_once(desk)


def test_a_slow_mail_server_holds_up_no_deadline_and_a_killed_sender_repeats_one_message_id(cluster, desk, smtp):
    desk.up_to_payment()
    smtp.stalling = True
    sender, _, _ = cluster.worker("mail"), cluster.worker(), cluster.celery("beat")
    eventually(lambda: smtp.seen)
    pay_and_pass_the_deadline(desk)
    assert_settled_once(desk)
    sender.kill()
    smtp.stalling = False
    sender.start()
    eventually(lambda: all(notice.state != "queued" for notice in desk.notices()))
    ids = [message["Message-ID"] for message in smtp.seen]
    assert ids.count(ids[0]) == 2 and len(set(ids)) == sum(bool(notice.email) for notice in desk.notices())


def test_tasks_sent_while_the_mail_worker_is_down_expire_and_so_cannot_crowd_out_other_firms(cluster, desk):
    desk.announce()
    desk.register(1, 600)
    cluster.celery("beat"), cluster.worker()
    with redis.Redis.from_url(cluster.redis_url) as broker:
        headers = json.loads(eventually(lambda: broker.lindex("daugia:mail", 0)))["headers"]
    assert datetime.fromisoformat(headers["expires"]) <= datetime.now(UTC) + timedelta(seconds=10)


def test_two_beats_a_lost_redis_and_another_firms_failing_job_change_nothing(cluster, database, desk, engine):
    broken = Desk(engine, "phugia")
    broken.announce()
    desk.up_to_payment()
    with psycopg.connect(database.owner_url, autocommit=True) as owner:
        owner.execute(f"ALTER TABLE auctions ADD CHECK (firm_id <> {broken.firm.id} OR state = 'registration')")
        cluster.celery("beat"), cluster.celery("beat"), cluster.worker()
        eventually(lambda: owner.execute("SELECT 1 FROM jobs WHERE failures > 1").fetchone())
    with redis.Redis.from_url(cluster.redis_url) as broker:
        broker.flushall()
    cluster.redis.kill()
    pay_and_pass_the_deadline(desk)
    cluster.redis.start()
    assert_settled_once(desk)
    lines = [json.loads(line) for line in (cluster.folder / "logs/worker.log").open() if line.startswith("{")]
    failure = next(line for line in lines if line.get("error") == "IntegrityError")
    assert (failure["firm"], len(failure["task_id"])) == ("phugia", 36)
    assert "Failing row" not in str(lines)
