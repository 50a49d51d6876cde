"""The main pages, on a phone and in Vietnamese. The tour and the investor's journey check the pages on their way."""

import pytest

from tests.support.accessibility import PHONE, serious_faults
from tests.support.browser import at_browser

AUCTION = "/ivs/staff/auctions/seatecco"
TABS = ("", "/terms", "/committee", "/investors", "/ballots", "/counting", "/result", "/money", "/documents")
PAGES = {
    "clerk": [f"{AUCTION}{page}" for page in (*TABS, "/letters", "/history", "/investors/1", "/projector")],
    "admin": [f"/ivs/{page}" for page in ("", "login", "staff/", "staff/team", "staff/account", "staff/bank?show=all")],
}


@pytest.mark.parametrize("login", PAGES)
def test_axe_finds_no_serious_fault_and_nothing_is_wider_than_a_phone(browser, stack, login):
    with at_browser(browser, stack, "ivs", viewport=PHONE) as staff:
        staff.log_in(login)
        staff.page.goto(f"{stack.url}/language/vi")
        for path in PAGES[login]:
            assert staff.page.goto(stack.url + path).ok, path
            assert serious_faults(staff.page) == []
            assert staff.page.locator("h1").count() == 1, path
