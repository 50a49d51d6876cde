"""Each race runs twice. The control takes the row locks out of the SQL, and must see the race go wrong."""

from concurrent.futures import ThreadPoolExecutor

import psycopg
import pytest
import sqlalchemy as sa

from tenants.auctions.states import lock
from tenants.ballots import online
from tenants.money.receipts import Receipt
from tenants.registrations.register import find_registration
from tenants.results.publish import approve_result
from tenants.rules.book import Level
from tenants.rules.refusal import Refused
from tenants.settlement.deadline import enforce_payment
from tenants.settlement.payments import record_payment
from tests.support.desk import SECOND, M
from tests.support.locks import wait_until_blocked
from tests.support.online import announce_online

pytestmark = pytest.mark.parametrize("locked", [True, False], ids=["locked", "control"])


@pytest.fixture
def race(request, database, desk, locked):
    def unlock(_connection, _cursor, statement, parameters, *_):
        return statement.replace(" FOR NO KEY UPDATE", ""), parameters

    def race(first, second):
        """`second` begins while `first` has done its work and not yet committed. Returns how `second` ended."""
        if not locked:
            with psycopg.connect(database.owner_url) as owner:  # the chain's key is a second guard
                owner.execute("ALTER TABLE audit_events DROP CONSTRAINT audit_events_firm_id_auction_id_sequence_key")

            sa.event.listen(desk.engine, "before_cursor_execute", unlock, retval=True)
            request.addfinalizer(lambda: sa.event.remove(desk.engine, "before_cursor_execute", unlock))

        with ThreadPoolExecutor(1) as pool:
            with desk.acting("committee") as (scope, auction):
                first(scope, auction)
                scope.session.flush()
                other = pool.submit(second)
                wait_until_blocked(database.owner_url, or_else=other.done)
            return other.exception()

    return race


def locking(operation):
    """As the job runner calls it."""
    return lambda scope, auction: (lock(scope, auction), operation(scope, auction))


def test_a_timely_payment_that_races_the_deadline_counts(desk, race, locked):
    desk.up_to_payment()
    receipt = Receipt(6_600_000, desk.when(M.PAYMENT_DUE))
    desk.go_to(desk.terms.grace_ends(M.PAYMENT_DUE))
    race(
        lambda scope, auction: record_payment(scope, find_registration(scope, auction, 1), receipt),
        lambda: desk.do("committee", locking(enforce_payment)),
    )
    assert (desk.position(1).balance.proceeds == 7_200_000) == locked


def test_of_two_people_publishing_at_once_one_is_told_that_it_is_done(desk, race, locked):
    desk.up_to_review()
    ending = race(
        lambda scope, auction: approve_result(scope, auction, 1), lambda: desk.do("committee2", approve_result, 1)
    )
    assert isinstance(ending, Refused) == locked
    assert desk.position(3).balance.refunds == 200_000


def test_a_ballot_that_races_the_close_is_on_the_published_list(database, desk, race, locked):
    announce_online(desk)
    desk.register(1, 600)
    desk.go_to(desk.when(M.BOX_CLOSES) - 60 * SECOND)

    def close():
        desk.go_to(desk.when(M.BOX_CLOSES) + 60 * SECOND)
        desk.do("committee", locking(online.publish_fingerprints))

    race(lambda scope, auction: online.cast(scope, find_registration(scope, auction, 1), [Level(12_000, 600)]), close)
    with psycopg.connect(database.owner_url) as owner:
        listed = owner.execute("SELECT details['count'] FROM audit_events WHERE event = 'fingerprints_published'")
        assert (listed.fetchall() == [(1,)]) == locked
