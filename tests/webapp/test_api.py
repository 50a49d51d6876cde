import uuid

import pytest
import schemathesis
from bs4 import BeautifulSoup
from hypothesis import HealthCheck, given, settings
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi import checks

from tenants.accounts.api_keys import issue_api_key
from tenants.accounts.models import KeyScope
from tenants.registrations.models import Paper
from tests.support.desk import Desk
from tests.support.visitor import Visitor

AUCTION = "/api/v1/ivs/auctions/trial"
INVESTOR = {"name": "Người Thử", "identity_number": "000000900777", "address": "Phố Thử", "shares": 600}


@pytest.fixture
def key(desk):
    return desk.do("admin", lambda scope, _: issue_api_key(scope, "Thử", list(KeyScope)))


@pytest.fixture
def call(app, key):
    def call(path, body=None, once=None, key=key):
        headers = {"Authorization": f"Bearer {key}", "Idempotency-Key": once or uuid.uuid4().hex}
        response = app.test_client().open(path, method="GET" if body is None else "POST", json=body, headers=headers)
        return response.status_code, response.json

    return call


def test_a_key_is_for_one_firm_and_its_scopes_until_it_is_revoked(app, desk, call):
    desk.announce()
    admin = Visitor(app, desk.staff["admin"])
    page = BeautifulSoup(admin.submit("/ivs/staff/api-keys", name="Đọc", scopes="auctions:read").text, "html.parser")
    reader, token = page.select_one("#key").text, {"csrf_token": admin.csrf_token()}
    assert call(AUCTION, key=reader)[1]["rulebook"]["starting_price"] == 10_000
    assert call(f"{AUCTION}/registrations", INVESTOR, key=reader)[0] == 403
    assert call("/api/v1/phugia/auctions", key=reader)[0] == admin.client.get(AUCTION).status_code == 401
    admin.client.post(page.select("td form")[-1]["action"], data=token)
    assert call(AUCTION, key=reader)[1]["error"]["code"] == "unauthorized"


def test_a_request_sent_twice_takes_effect_once(desk, call):
    desk.announce()
    application = INVESTOR | {"papers": list(Paper)}
    first, again = (call(f"{AUCTION}/registrations", application, once="a") for _ in range(2))
    assert first == again and (first[0], first[1]["deposit_owed"], first[1]["missing_papers"]) == (201, 600_000, [])
    receipt = {"registration": 1, "kind": "deposit", "amount": 600_000, "received_at": desk.now.isoformat()}
    assert [call(f"{AUCTION}/receipts", receipt, once="b")[1]["in_time"] for _ in range(2)] == [True, True]
    assert desk.position(1).deposit == 600_000
    for path, body, once, status, code, field in (
        ("receipts", receipt | {"amount": 1}, "b", 409, "idempotency_key_reused", "Idempotency-Key"),
        ("receipts", receipt | {"amount": 10.5}, None, 422, "invalid", "amount"),
        ("receipts", receipt | {"registration": 9}, None, 409, "refused", "registration"),
        ("registrations", application, None, 409, "refused", "identity_number"),
        ("nothing", {}, None, 404, "not_found", None),
    ):
        answer = call(f"{AUCTION}/{path}", body, once)
        assert (answer[0], answer[1]["error"]["code"], answer[1]["error"]["field"]) == (status, code, field)


def test_a_known_investors_email_is_not_replaced_unchecked(desk, engine, call):
    earlier = Desk(engine, slug="earlier")
    earlier.announce()
    earlier.register(777, 100, deposit=False, name=INVESTOR["name"], language="en")
    desk.announce()
    changed = INVESTOR | {"email": "khac@thu.example"}
    assert call(f"{AUCTION}/registrations", changed)[1]["error"]["field"] == "new_email_checked"
    assert call(f"{AUCTION}/registrations", INVESTOR | {"born_on": "2999-01-01"})[1]["error"]["field"] == "born_on"
    assert call(f"{AUCTION}/registrations", changed | {"new_email_checked": True})[0] == 201
    assert desk.position(1).registration.investor.language == "en"


def test_results_come_in_pages_and_only_once_published(desk, engine, call):
    desk.up_to_review()
    Desk(engine, slug="draft").draft()
    assert [one["slug"] for one in call("/api/v1/ivs/auctions")[1]["items"]] == ["trial"]
    assert call(f"{AUCTION}/result")[0] == call(f"{AUCTION}/result/investors")[0] == 404
    desk.approve()
    desk.pay(1, 6_600_000)
    desk.settle()
    first = call(f"{AUCTION}/result/investors?limit=2")[1]
    last = call(f"{AUCTION}/result/investors?limit=2&after={first['next']}")[1]
    assert ([one["won"] for one in first["items"] + last["items"]], last["next"]) == ([600, 400, 0], None)
    assert first["items"] == desk.checked_result()["investors"][:2]
    assert call(f"{AUCTION}/result")[1]["summary"] == desk.checked_result()["summary"]


@pytest.mark.parametrize("stage", ["announce", "up_to_payment"])
def test_generated_requests_get_answers_that_the_description_allows(app, desk, key, stage):
    getattr(desk, stage)()
    schema = schemathesis.openapi.from_wsgi("/api/v1/openapi.json", app)
    wanted = [
        not_a_server_error,
        checks.status_code_conformance,
        checks.content_type_conformance,
        checks.response_schema_conformance,
    ]
    operations = [found.ok() for found in schema.get_all_operations()]
    assert len(operations) == 7
    for operation in operations:
        for mode in schemathesis.GenerationMode:

            @settings(max_examples=15, suppress_health_check=list(HealthCheck))
            @given(operation.as_strategy(mode))
            def fits(case):
                case.path_parameters = {"firm": "ivs", "slug": "trial"}
                case.call_and_validate(headers={"Authorization": f"Bearer {key}"}, checks=wanted)

            fits()
