"""The public page under a crowd, staff pages as an auction grows, and the last minute of online bidding."""

import asyncio
import re
import time
from concurrent.futures import ThreadPoolExecutor

from tenants.audit.models import Event
from tenants.audit.trail import record
from tenants.ballots.online import fingerprints
from tenants.rules.timetable import Milestone
from tests.benchmarks.client import Client
from tests.support.online import announce_online
from webapp.stack.service import GUNICORN

CLIENTS, BIDDING_CLIENTS = 32, 50
ROUNDS, ROUND_SECONDS, VISITS = 7, 2, 7
STAFF_PAGES = {
    "overview": "",
    "investors": "/investors",
    "search for one": "/investors?q=000000037",
    "search for a seventh": "/investors?q=nguyen",
    "search for all": "/investors?q=mau",
    "ballots": "/ballots",
    "counting": "/counting",
    "result": "/result",
    "money": "/money",
    "letters": "/letters",
    "history": "/history",
}


def public_page(rig, auction, timings):
    bare_port = rig.serve("bare", *GUNICORN, "--bind=fd://{}", "tests.benchmarks.bare_app:app")
    targets = {"page": (rig.port, f"/{auction.firm.slug}/auctions/{auction.slug}"), "page_bare": (bare_port, "/ivs")}
    timings.note("page_rendered_afresh", asyncio.run(_seconds_a_request(rig.port, f"{targets['page'][1]}?shares=100")))
    for measured in (False, *[True] * ROUNDS):
        for name, target in targets.items():
            seconds = asyncio.run(_seconds_a_request(*target))
            if measured:
                timings.note(name, seconds)


async def _seconds_a_request(port, path):
    async def visit():
        reader, writer = await asyncio.open_connection("127.0.0.1", port)
        answered = 0
        while time.perf_counter() < began + ROUND_SECONDS or not answered:
            writer.write(f"GET {path} HTTP/1.1\r\nHost: 127.0.0.1\r\n\r\n".encode())
            head = await reader.readuntil(b"\r\n\r\n")
            assert head.startswith(b"HTTP/1.1 200")
            await reader.readexactly(int(re.search(rb"Content-Length: (\d+)", head)[1]))
            answered += 1
        writer.close()
        return answered

    began = time.perf_counter()
    answered = sum(await asyncio.gather(*(visit() for _ in range(CLIENTS))))
    return (time.perf_counter() - began) / answered


def staff_pages(rig, small, large, timings, full_counts):
    """The two auctions are in two firms and go through each stage together. Requests alternate between them."""
    both = {"small": small, "large": large}
    clerks = {size: rig.staff(auction, "clerk") for size, auction in both.items()}
    pages = {size: dict(STAFF_PAGES) for size in both}

    def visit(stage):
        rig.rest()
        for turn in range(VISITS):
            for size, auction in both.items():
                bidder = auction.bidders[-1 - turn]
                # Each round follows a change, as on a working day.
                if stage == "counting":
                    paper = {"number": bidder.number, "price_0": bidder.price, "quantity_0": bidder.shares}
                    with timings.of(("saving a ballot", size)):
                        clerks[size].post(f"{auction.path}/keying", expect=200, defect="", **paper)
                else:
                    (auction.deposit if stage == "registration" else auction.pay)(bidder.number, 1000)
                    auction.work()
                batch = auction.batch("gathering") if stage == "payment" and not turn else None
                pages[size] |= {"batch": f"/batches/{batch[0]}"} if batch else {}
                for name, path in pages[size].items():
                    with timings.of((f"{name}, {stage}", size)):
                        clerks[size].get(auction.path + path)
        for _ in range(3):
            large.do("admin", lambda scope, auction: record(scope, Event.RECONCILED, auction.id))
            with full_counts.of(f"overview counted afresh, {stage}"):
                clerks["large"].get(large.path)

    for auction in both.values():
        auction.go_to(None)
        auction.announce()
    for auction in both.values():
        auction.enrol()
        auction.deposit_all()
        auction.hand_in_all()
        auction.write_history()
    visit("registration")
    for auction in both.values():
        auction.open()
        auction.key_all(range(auction.size // 2))
    visit("counting")
    for auction in both.values():
        auction.key_all(range(auction.size // 2, auction.size + 1))
        auction.match()
        auction.approve()
        auction.pay_two_thirds()
        auction.work()
    visit("payment")
    for auction in both.values():
        auction.settle()
    visit("settled")


def last_minute(rig, auction, timings):
    """Each investor opens the form and sends a bid. Returns how many met an error, and how many bids were lost."""
    auction.go_to(None)
    announce_online(auction)
    auction.enrol()
    auction.deposit_all()
    auction.work_at(auction.when(Milestone.BOX_OPENS))

    def bid(bidder, registration_id):
        client = Client(rig.port, **{f"investor:{auction.firm.id}": (bidder.email, time.time())})
        path = f"/{auction.firm.slug}/me/registrations/{registration_id}/bid"
        client.get(path)
        client.post(path, price_0=bidder.price, quantity_0=bidder.shares)

    bidders = list(zip(auction.bidders, auction.registration_ids(), strict=True))
    with timings.of("last_minute"), ThreadPoolExecutor(BIDDING_CLIENTS) as pool:
        sent = [pool.submit(bid, *bidder) for bidder in bidders]
    return {
        "last_minute_errors": sum(one.exception() is not None for one in sent),
        "last_minute_lost": auction.size - len(auction.do("auditor", fingerprints)),
    }
