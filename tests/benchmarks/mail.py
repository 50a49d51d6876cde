"""One firm's result emails against a bare smtplib loop, and how long another firm waits meanwhile."""

import smtplib
import time
from itertools import pairwise

from tenants.auctions.models import Work
from tenants.auctions.schedule import schedule
from tenants.notices.links import send_link
from tenants.notices.models import Letter
from tests.benchmarks.mail_sink import received

SLICES = 5  # each gives one timing for the median
_SENT = "SELECT delivered_at FROM notices WHERE auction_id = %s AND letter = 'result' ORDER BY 1"
_LEFT = "SELECT count(*) FROM notices WHERE state = 'queued' AND auction_id = %s"


def send_results(rig, auction, neighbour, timings):
    others = "UPDATE notices SET state = 'sent' WHERE state = 'queued' AND (auction_id, letter) <> (%s, 'result')"
    rig.owner.execute(others, [auction.id])
    rig.rest()
    with rig.running("worker-mail"):
        for part in range(SLICES):
            while rig.scalar(_LEFT, auction.id) >= auction.size * (SLICES - part) // SLICES:
                time.sleep(1)
            _ask_for_a_turn(rig, neighbour, part, timings)
        while rig.scalar(_LEFT, auction.id):
            time.sleep(1)
    sent = [at for (at,) in rig.owner.execute(_SENT, [auction.id])]
    step = (auction.size - 1) // SLICES
    for first, last in pairwise(sent[::step]):
        timings.note("mail", (last - first).total_seconds() / step)

    messages = [message for message in received(rig.mailbox) if message[1][0].endswith(f"@{auction.slug}.example")]
    assert len(messages) == auction.size
    with smtplib.SMTP("127.0.0.1", rig.smtp_port, "localhost") as smtp:
        for part in range(SLICES):
            began = time.perf_counter()
            for message in messages[part * step : (part + 1) * step]:
                smtp.sendmail(*message)
            timings.note("mail_bare", (time.perf_counter() - began) / step)


def _ask_for_a_turn(rig, neighbour, part, timings):
    address = f"{part}@neighbour.example"
    with neighbour.acting("admin") as (scope, auction):
        send_link(scope, Letter.INVESTOR_LINK, address, "vi")
        schedule(scope, auction, Work.WARN_OF_REFUNDS, scope.now)
    time.sleep(1)
    job = "SELECT done_at - due_at FROM jobs WHERE auction_id = %s AND work = 'warn_of_refunds'"
    timings.note("neighbour_job", rig.wait_for(job, neighbour.id).total_seconds())
    email = "SELECT delivered_at - created_at FROM notices WHERE auction_id IS NULL AND email = %s"
    timings.note("neighbour_email", rig.wait_for(email, address).total_seconds())
