"""A member of staff at a real browser, reading the English interface."""

import io
import os
import shutil
from contextlib import contextmanager

from playwright.sync_api import expect
from pypdf import PdfReader

from tests.support.demo import eventually

expect.set_options(timeout=30_000)
PAPERS = dict.fromkeys(
    (
        "Identity document, of the investor or its representative",
        "A clear address",
        "Legal capacity",
        "Signed form, with the undertakings",
    ),
    True,
)


def find_chromium():
    names = (os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
    mac = "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome"
    return next(filter(None, map(shutil.which, (*names, mac))), None)


class Staff:
    def __init__(self, page, url, firm, home):
        self.page, self.url, self.firm, self.home = page, url, firm, home
        self.main = page.locator("main")

    def log_in(self, login, to=""):
        self.page.goto(f"{self.url}/{self.firm}/login?next={to or self.home}")
        self.fill({"Email": f"{login}@{self.firm}.example", "Password": "demo"})
        self.click("Log in")

    def fill(self, values):
        for label, value in values.items():
            field = self.main.get_by_label(label, exact=True).first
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

    def type_lines(self, *lines):
        for line in lines:
            self.page.keyboard.type(str(line))
            self.page.keyboard.press("Enter")

    def scan(self, number):
        expect(self.page.locator("#number")).to_be_focused()
        self.type_lines(number)
        expect(self.page.locator("#price_0")).to_be_focused()

    def key(self, number, price, quantity, words=""):
        self.scan(number)
        self.type_lines(price, quantity, words)
        expect(self.page.locator("#paper")).to_be_hidden()

    def pdf(self, url):
        response = self.page.request.get(self.url + url)
        assert response.headers["content-type"] == "application/pdf"
        return " ".join(" ".join(page.extract_text() for page in PdfReader(io.BytesIO(response.body())).pages).split())

    def document(self, name):
        """The text behind a link, once a worker has made it one."""
        link = self.main.get_by_role("link", name=name, exact=True).first
        expect(link).to_be_visible(timeout=90_000)
        return self.pdf(link.get_attribute("href"))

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
def at_browser(browser, stack, firm, home="", **options):
    with browser.new_context(**options) as context:
        page, faults = context.new_page(), []
        page.on("pageerror", faults.append)
        page.on("request", lambda r: r.url.startswith((stack.url, "data:")) or faults.append(r.url))
        page.on("console", lambda m: "Content Security Policy" in m.text and faults.append(m.text))
        page.goto(f"{stack.url}/language/en")
        yield Staff(page, stack.url, firm, home)
        assert faults == []
