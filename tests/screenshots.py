"""Makes the manual's screenshots, from a demo of its own."""

import io
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image
from playwright.sync_api import sync_playwright

from tests.support.browser import at_browser, find_chromium
from tests.support.demo import run_demo
from tests.support.source_strings import ROOT

AUCTIONS = "/ivs/staff/auctions"
# The picture's name, who is looking, in which language, at what, and the picture's height.
SHOTS = (
    ("result", "committee", "en", f"{AUCTIONS}/van-tai-mau/review", 755),
    ("tong-quan", "accountant", "vi", f"{AUCTIONS}/duoc-pham-mau", 760),
    ("tien", "accountant", "vi", f"{AUCTIONS}/seatecco/money", 760),
)


def main():
    folder = ROOT / "docs/images"
    folder.mkdir(exist_ok=True)
    with TemporaryDirectory() as data, run_demo(Path(data)) as demo, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium())
        for name, login, language, path, height in SHOTS:
            with at_browser(browser, demo, "ivs", viewport={"width": 1280, "height": height}) as staff:
                staff.log_in(login)
                staff.page.goto(f"{demo.url}/language/{language}?next={path}")
                picture = Image.open(io.BytesIO(staff.page.screenshot()))
            picture.quantize(256, Image.Quantize.MAXCOVERAGE).save(folder / f"{name}.png", optimize=True)
            print(folder / f"{name}.png")


if __name__ == "__main__":
    main()
