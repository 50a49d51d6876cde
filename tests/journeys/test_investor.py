"""From application to refund, on a telephone."""

import re
import subprocess
from pathlib import Path

import psycopg
import redis

from tests.support.accessibility import PHONE, serious_faults
from tests.support.browser import PAPERS, at_browser
from tests.support.online import announce_online, bid, open_with
from webapp.demo.formalities import SCAN

EMAIL = "phone@investor.example"
PRICE = re.compile(rb"(?<![0-9a-f.])987[.,]?600(?![0-9a-f])")


def what_a_snooper_could_read(stack):
    with psycopg.connect(stack.owner_url) as owner:
        directory = owner.execute("SELECT setting FROM pg_config WHERE name = 'BINDIR'").fetchone()[0]
    yield subprocess.run([Path(directory, "pg_dump"), stack.owner_url], capture_output=True, check=True).stdout
    with redis.Redis.from_url(stack.redis_url) as broker:
        readers = {b"string": broker.get, b"list": lambda key: broker.lrange(key, 0, -1), b"hash": broker.hgetall}
        yield b" ".join(
            key + repr(readers.get(broker.type(key), broker.dump)(key)).encode() for key in broker.scan_iter()
        )
    yield b" ".join(path.read_bytes() for path in stack.data.rglob("*.log"))
    yield b" ".join(message.as_bytes() for message in stack.mail(EMAIL))


def enter(phone, stack):
    earlier = len(stack.mail(EMAIL))
    phone.submit({"Email": EMAIL})
    text = stack.wait_for_mail(EMAIL, "", after=earlier)
    phone.page.goto(re.search(r"http\S+/me/enter/\S+", text)[0])
    phone.click("Enter")


def test_from_application_to_refund(browser, stack, desk, staff):
    shares = announce_online(desk)
    with at_browser(browser, stack, "ivs", viewport=PHONE, is_mobile=True) as phone:

        def shows(text):
            phone.page.reload()
            phone.sees(text)
            assert serious_faults(phone.page) == []

        phone.page.goto(f"{stack.url}/ivs/auctions/{desk.slug}?shares=700")
        shows("The deposit is 700")
        phone.click("Apply online")
        enter(phone, stack)
        phone.page.set_input_files("#file", {"name": SCAN[0], "mimeType": "application/pdf", "buffer": SCAN[1]})
        phone.page.check("#consent")
        phone.submit(
            {
                "Full name": "Nhà Đầu Tư Điện Thoại",
                "Identity, passport or enterprise number": "000000900888",
                "Postal address": "Số 8 phố Thử",
                "Bank for refunds": "Ngân hàng Thử",
                "Account for refunds": "0088",
                "Shares registered": 600,
            }
        )
        staff.log_in("clerk")
        staff.click("Review the online applications")
        staff.page.click("main td a")
        staff.submit(PAPERS)

        shows("Nhà Đầu Tư Điện Thoại")
        phone.page.click("main .panel a")
        shows(desk.code(1))
        assert phone.main.locator("svg, img").count() == 1
        desk.book((600_000, desk.code(1)))
        shows("Eligible")
        phone.click("Bid online")
        phone.fill({"Price of one share (đồng)": 987_650})
        phone.click("Seal my bid")
        phone.sees("whole steps")
        phone.fill({"Price of one share (đồng)": 987_600})
        phone.click("Seal my bid")
        phone.submit({"I mean it": True})
        fingerprint = phone.page.inner_text("#ballot-fingerprint")
        assert stack.wait_for_mail(EMAIL, "", containing=fingerprint)
        desk.register(2, 900)
        bid(desk, 2, 900, 990_000, confirmed=True)

        desk.work_at(desk.terms.timetable.opening)
        assert fingerprint in phone.page.request.get(f"{stack.url}/ivs/auctions/{desk.slug}/fingerprints.txt").text()
        dump, *others = what_a_snooper_could_read(stack)
        assert fingerprint.encode() in dump
        for place in (dump, *others):
            assert place and not PRICE.search(place) and b"987600".hex().encode() not in place
            assert not any(words.encode() in place for words in shares)
        open_with(desk, shares)
        desk.match()
        desk.approve()
        assert PRICE.search(next(what_a_snooper_could_read(stack))), "the search would have found it"

        shows("100 shares were left for bids of 600")
        phone.click("Decline shares", "See what it costs")
        phone.sees("keep 0 shares")
        phone.click("Confirm")
        desk.settle()
        shows("Refund on its way to you")
        desk.refund_all()
        shows("100 shares were declined or not paid for")
        assert "Refund on its way" not in phone.main.inner_text()
        assert desk.position(1).balance.refund_outstanding == 0
        assert [payout.amount for payout in desk.payouts(fate="paid")] == [500_000]
