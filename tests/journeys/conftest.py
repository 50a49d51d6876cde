import pytest

from tenants.database.connection import connect
from tests.support.browser import at_browser
from tests.support.desk import DeskWithWorkers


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
