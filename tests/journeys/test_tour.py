"""A newcomer does just what the demo's front page and its tour say."""

from playwright.sync_api import expect

from tests.support.accessibility import serious_faults
from tests.support.browser import PAPERS, at_browser


def test_the_tour_leads_from_a_draft_to_an_unpaid_winners_forfeiture(browser, stack):
    with at_browser(browser, stack, "ivs") as visitor:
        page = visitor.page

        def go_to_step(number):
            expect(page.locator(".tour-bar")).to_contain_text(f"Step {number} of 12")
            page.click("#tour-next")
            page.wait_for_load_state()
            assert serious_faults(page) == []

        assert serious_faults(page) == []
        visitor.click("Start the tour")
        assert serious_faults(page) == []
        page.check("#cap_confirmed")
        visitor.submit()
        go_to_step(2)
        visitor.submit({**PAPERS, "Shares registered": "1.000"})
        go_to_step(3)
        visitor.submit()
        go_to_step(4)
        visitor.click("Issue ballots")
        go_to_step(5)
        for number in range(1, 5):
            visitor.submit({"Ballot number": number})
        go_to_step(6)
        visitor.submit({"The box and its seal are intact": True, "Envelopes counted": 4})
        go_to_step(7)
        papers = page.locator(".tour-bar span").inner_text().rpartition("say: ")[2].rstrip(".")
        for paper in papers.split("; "):
            visitor.key(*paper.replace(":", "").replace("×", "").split())
        page.click("#tour-next")
        visitor.submit()
        visitor.sees("Result under review")
        go_to_step(9)
        visitor.click("Approve and publish")
        visitor.submit()
        go_to_step(10)
        visitor.submit()
        expect(page.locator(".tour-bar")).to_contain_text("Step 11 of 12")
        page.click("#tour-next")  # the page then reloads by itself, once a worker has settled the auction
        go_to_step(12)
        expect(visitor.main.locator(".totals")).to_contain_text("Forfeited14.110.000")
        page.get_by_role("button", name="End the tour").click()
        expect(page.locator(".tour-bar")).to_have_count(0)
