import os

import pytest
from playwright.sync_api import sync_playwright

from tenants.database.connection import connect
from tests.support.browser import at_browser, find_chromium
from tests.support.demo import run_demo
from tests.support.desk import DeskWithWorkers


@pytest.fixture(scope="package")
def stack(tmp_path_factory):
    """`daugia demo` itself: gunicorn, workers, beat and SMTP. CI also points it at the system's servers."""
    with run_demo(tmp_path_factory.mktemp("demo"), use_system_servers=True) as demo:
        yield demo


@pytest.fixture(scope="package")
def browser():
    path = find_chromium()
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not installed: skipping the browser tests")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def desk(stack, request):
    """Sets each journey's scene below the browser, on the running stack."""
    engine = connect(stack.database_url)
    yield DeskWithWorkers(engine, "ivs", slug=request.node.name.replace("_", "-")[5:50].strip("-"))
    engine.dispose()


@pytest.fixture
def staff(browser, stack, desk):
    with at_browser(browser, stack, "ivs", home=f"/ivs/staff/auctions/{desk.slug}") as staff:
        yield staff
