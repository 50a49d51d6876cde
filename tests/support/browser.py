"""A member of staff at a real browser, reading the English interface."""

import re
from contextlib import contextmanager

from playwright.sync_api import expect

from tests.support.demo import eventually

expect.set_options(timeout=30_000)


class Staff:
    def __init__(self, page, url, firm):
        self.page, self.url, self.firm = page, url, firm
        self.main = page.locator("main")

    def log_in(self, login, to=""):
        self.page.goto(f"{self.url}/{self.firm}/login?next={to}")
        self.fill({"Email": f"{login}@{self.firm}.example", "Password": "demo"})
        self.click("Log in")

    def fill(self, values):
        for label, value in values.items():
            field = self.main.get_by_label(re.compile(f"^{re.escape(label)}( \\*)?$")).first
            if value is True:
                field.check()
            elif field.evaluate("field => field.tagName") == "SELECT":
                field.select_option(label=value)
            else:
                field.fill(str(value))

    def click(self, *names):
        for name in names:
            self.main.get_by_role("button", name=name, exact=True).or_(
                self.main.get_by_role("link", name=name, exact=True)
            ).first.click()
            self.page.wait_for_load_state()

    def submit(self, values=None):
        self.fill(values or {})
        self.page.click("#submit")
        expect(self.main.get_by_role("status").first).to_be_visible()

    def sees(self, text):
        expect(self.main).to_contain_text(text)

    def advance_clock_until(self, text):
        def advanced():
            self.page.reload()
            if text not in self.main.inner_text():
                self.page.click("#advance-clock")
                self.page.wait_for_timeout(1500)  # a sweep
                self.click("Overview")
            return text in self.main.inner_text()

        eventually(advanced, 120)


@contextmanager
def at_browser(browser, stack, firm, **options):
    with browser.new_context(**options) as context:
        page, faults = context.new_page(), []
        page.on("pageerror", faults.append)
        page.on("request", lambda r: r.url.startswith((stack.url, "data:")) or faults.append(r.url))
        page.on("console", lambda m: "Content Security Policy" in m.text and faults.append(m.text))
        page.goto(f"{stack.url}/language/en")
        yield Staff(page, stack.url, firm)
        assert faults == []
