"""The demo's visitors do not always do as they are told. The browser journey covers those who do."""

import re

import pytest

from tenants.rules.reading import read_amount
from tests.support.desk import SECOND, Desk, M
from tests.support.visitor import Visitor


def press(visitor, path="/demo/tour", **button):
    """Returns what the tour's bar then says."""
    target = visitor.client.post(path, data={"csrf_token": visitor.csrf_token(), **button}).location
    bar = visitor.page(target).select_one(".tour-bar span")
    return bar and " ".join(bar.text.split())


@pytest.fixture
def toured(app, desk, engine):
    visitor, tour = Visitor(app), Desk(engine, slug="tham-quan-1")
    assert press(visitor, start="").startswith("Step 1 of 12. The committee")
    visitor.submit("/ivs/staff/auctions/tham-quan-1/publish", cap_confirmed="y", reason="")
    return visitor, tour


def test_the_tour_goes_on_after_a_visitor_registers_someone_else_or_takes_a_break(toured):
    visitor, tour = toured
    tour.register(1, 500, deposit=False)
    assert press(visitor).startswith("Step 3 of 12. Press Continue")
    assert press(visitor, "/demo/tour/end") is None
    assert press(visitor).startswith("Step 3 of 12. The deposits")


def test_a_tour_whose_deadline_has_passed_offers_a_new_start(toured):
    visitor, tour = toured
    press(visitor)
    tour.go_to(tour.when(M.DEPOSIT_DUE) + SECOND)
    assert press(visitor) == "This auction can no longer be held."
    assert press(visitor, start="").startswith("Step 1 of 12")


def test_with_one_winner_nobody_else_pays(toured):
    visitor, tour = toured
    for number in (1, 2):
        tour.register(number, 500)
        tour.hand_in(number)
    tour.open()
    tour.key_as("clerk", 1, 500, 150_000)
    tour.key_as("clerk", 2, 500, 140_000)
    tour.match("committee")
    assert press(visitor).startswith("Step 9 of 12")
    assert "Approve and publish" in visitor.page("/ivs/staff/auctions/tham-quan-1/review").main.text
    tour.approve("committee2")
    assert press(visitor).startswith("Step 11 of 12")


@pytest.mark.demo_data
def test_the_waiting_ballots_can_be_keyed_from_what_the_demo_shows(app, engine):
    desk = Desk(engine, "phugia", "cap-nuoc-mau")
    hints = (
        Visitor(app, desk.staff["clerk"]).page("/phugia/staff/auctions/cap-nuoc-mau/keying").select("aside .demo-bar")
    )
    for hint in hints:
        number, price, words, quantity = re.search(r"(\d+) says (\S+) \((.*)\) for (\S+)", hint.text).groups()
        desk.key_as("clerk", int(number), read_amount(quantity), read_amount(price), words)
    desk.match()
    assert (len(hints), desk.state) == (3, "review")
