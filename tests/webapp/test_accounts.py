import logging
import time
from dataclasses import replace

import psycopg
import pyotp
import pytest
from bs4 import BeautifulSoup
from sqlalchemy.orm import Session

from tenants.auctions.prepare import find_auction
from tenants.database.connection import connect
from tenants.hosting.operators import appoint_operator
from tenants.logs import JsonFormatter
from tenants.notices.deliver import deliver_batch
from tests.support.demo import daugia
from tests.support.desk import SECRET_KEY, Desk
from tests.support.online import links_to
from tests.support.visitor import Visitor, errors
from webapp.app import create_app

EMAIL, PASSWORD = "moi@ivs.example", "một mật khẩu đủ dài"


def log_in(app, password=PASSWORD, email=EMAIL, code=""):
    visitor = Visitor(app)
    return visitor, visitor.submit("/ivs/login", email=email, password=password, code=code).status_code


def is_in(visitor):
    return visitor.client.get("/ivs/staff/").status_code == 200


@pytest.fixture
def admin(app, desk):
    return Visitor(app, desk.staff["admin"])


@pytest.fixture
def clerk(app, desk, admin):
    admin.submit("/ivs/staff/team", name="Nhân Viên Mới", email=EMAIL, roles="clerk")
    assert log_in(app, "")[1] == 422
    Visitor(app).submit(links_to(desk, EMAIL)[0], password=PASSWORD)
    visitor, _ = log_in(app)
    assert is_in(visitor)
    return visitor


def test_disabling_a_user_ends_their_session_and_nobody_changes_their_own_rights(app, desk, admin, clerk):
    page = admin.page("/ivs/staff/team").find("a", string="Nhân Viên Mới")["href"]
    admin.submit(page, roles="clerk", disabled="y")
    assert (is_in(clerk), log_in(app)[1]) == (False, 422)
    admin.submit(page, roles="clerk", disabled="")
    assert (is_in(clerk), log_in(app)[1]) == (False, 303)
    assert "Another administrator" in errors(
        admin.submit(f"/ivs/staff/team/{desk.staff['admin'].id}", roles="committee")
    )


def test_a_reset_password_ends_old_sessions_and_every_session_expires(app, desk, clerk):
    stranger = Visitor(app)
    known, unknown = (stranger.submit("/ivs/password", email=email) for email in (EMAIL, "ai@ivs.example"))
    assert (known.text, links_to(desk, "ai@ivs.example")) == (unknown.text, [])
    stranger.submit(links_to(desk, EMAIL)[-1], password="một mật khẩu khác hẳn")
    assert (is_in(clerk), log_in(app)[1]) == (False, 422)
    fresh, _ = log_in(app, "một mật khẩu khác hẳn")
    assert is_in(fresh)
    with fresh.client.session_transaction() as session:
        session["since"] -= 12 * 3600
    assert not is_in(fresh)


def test_a_firm_can_require_codes_and_each_code_works_once(app, database, admin, clerk):
    admin.submit("/ivs/staff/preferences", codes_required="y")
    assert clerk.client.get("/ivs/staff/").location == "/ivs/staff/account"
    page = clerk.page("/ivs/staff/account")
    phone, offered = pyotp.TOTP(page.select_one("#secret").text), page.select_one("#offered")["value"]
    assert "password is wrong" in errors(clerk.submit("/ivs/staff/account", offered=offered, code=phone.now()))
    done = clerk.submit("/ivs/staff/account", offered=offered, code=phone.now(), password=PASSWORD)
    recovery = BeautifulSoup(done.text, "html.parser").select_one("#codes code").text
    assert is_in(clerk)
    following = phone.at(int(time.time()) + 30)
    assert [log_in(app, code=code)[1] for code in ("", following, following, recovery, recovery)] == [
        422,
        303,
        422,
        303,
        422,
    ]
    with psycopg.connect(database.owner_url) as owner:
        stored = str(owner.execute("SELECT * FROM users").fetchall())
    assert phone.secret not in stored and recovery not in stored and "$argon2id$" in stored


def test_the_operator_can_let_a_locked_out_firm_back_in(app, database, desk, clerk):
    assert daugia("administrator", "ivs", EMAIL, environment={"DATABASE_URL": database.url}).returncode == 0
    assert (is_in(clerk), log_in(app)[1]) == (False, 422)
    Visitor(app).submit(links_to(desk, EMAIL)[-1], password=PASSWORD)
    assert log_in(app)[0].client.get("/ivs/staff/team").status_code == 200


def test_guessing_is_limited_by_account_and_spares_the_others(app, desk):
    assert [log_in(app, "sai", "clerk@ivs.example")[1] for _ in range(11)] == [422] * 10 + [429]
    assert log_in(app, "sai", "clerk2@ivs.example")[1] == 422


def test_behind_a_proxy_each_client_has_its_own_limit_and_cookies_are_secure(app_settings):
    app = create_app(replace(app_settings, proxy_hops=1, base_url="https://daugia.example"))
    app.config["WTF_CSRF_ENABLED"] = False

    def ask(client):
        headers = {"X-Forwarded-For": f"{time.time_ns()}, {client}", "X-Forwarded-Proto": "https"}
        return app.test_client().post("/ivs/me/login", data={"email": "a@thu.example"}, headers=headers)

    assert [ask("192.0.2.1").status_code for _ in range(61)][-2:] == [303, 429]
    answer = ask("192.0.2.2")
    assert (answer.location, "Secure" in answer.headers["Set-Cookie"]) == ("/ivs/me/login", True)
    assert answer.headers["Strict-Transport-Security"]


def test_an_operator_adds_and_suspends_a_firm_and_sees_none_of_its_data(app, database, engine, desk):
    desk.up_to_payment()
    owner = connect(database.owner_url)
    with Session(owner) as session, session.begin():
        password, secret = appoint_operator(session, "van-hanh@thu.example", SECRET_KEY)
    owner.dispose()
    operator, login = Visitor(app, desk.staff["admin"]), {"email": "van-hanh@thu.example", "password": password}
    assert operator.client.get("/operator/").status_code == 303
    operator = Visitor(app)
    assert "wrong" in errors(operator.submit("/operator/login", **login))
    operator.submit("/operator/login", **login, code=pyotp.TOTP(secret).now())
    token = {"csrf_token": operator.csrf_token()}
    firm = {"name": "Chứng khoán Thứ Tư", "administrator": "Quản Trị Thử", "email": "admin@tu.example", **token}
    for slug in ("ivs", "api"):
        assert "taken" in errors(operator.client.post("/operator/", data=firm | {"slug": slug}))
    operator.client.post("/operator/", data=firm | {"slug": "tu"})
    assert not is_in(operator) and "Thử 1" not in operator.page("/operator/").text

    fourth, founder = Desk(engine, "tu"), Visitor(app)
    fourth.staff["auditor"] = fourth.staff["admin"]
    founder.submit(links_to(fourth, "admin@tu.example")[0], password=PASSWORD)
    founder.submit("/tu/login", email="admin@tu.example", password=PASSWORD)
    assert founder.submit("/tu/staff/new", issuer="Công ty Tư", seller="Bên Bán").status_code == 303
    for to, status in (("suspended", 423), ("active", 200)):
        operator.client.post(f"/operator/suspension?of=tu&to={to}", data=token)
        assert [founder.client.get(path).status_code for path in ("/tu/", "/tu/staff/", "/ivs/")] == [
            status,
            status,
            200,
        ]


def test_a_firm_has_its_own_presets_accounts_and_sender(desk, admin, smtp, app_settings):
    desk.announce(price_step=500)
    admin.submit("/ivs/staff/preferences", mail_from="daugia@ivs.example")
    token = {"csrf_token": admin.csrf_token()}
    admin.client.post("/ivs/staff/presets", data={"name": "Mẫu riêng", "source": "trial", **token})
    account = {"bank": "Ngân hàng Khác", "account_number": "0042", "account_holder": "IVS"}
    admin.client.post("/ivs/staff/bank-accounts", data=account | token)
    chosen = admin.page("/ivs/staff/new").select("#account option")[1]["value"]
    admin.submit("/ivs/staff/new", issuer="Công ty Sau", seller="Bên Bán Sau", account=chosen)
    terms = desk.do("admin", lambda scope, _: find_auction(scope, "cong-ty-sau").terms)
    assert (terms.rulebook.price_step, terms.particulars.account_number, terms.particulars.seller_email) == (
        500,
        "0042",
        "",
    )
    desk.register(1, 600)
    deliver_batch(desk.engine, desk.firm, replace(app_settings, smtp_port=smtp.port))
    assert smtp.accepted[0]["From"].addresses[0].addr_spec == "daugia@ivs.example"


def test_a_log_line_has_ids_and_no_address_token_or_name(app, desk, caplog):
    caplog.handler.setFormatter(JsonFormatter())
    answer = Visitor(app).client.get("/ivs/me/enter/a-secret-token?q=Nguyen")
    logging.getLogger("webapp").error("request failed", exc_info=ValueError("Nguyen bid 987600"))
    assert answer.headers["X-Request-ID"] in caplog.text and '"firm": "ivs"' in caplog.text
    assert not any(word in caplog.text for word in ("secret-token", "Nguyen", "987600"))


def test_metrics_show_late_mail_and_deadlines_to_those_entitled(app, desk):
    desk.announce()
    desk.register(1, 600)
    desk.go_to(desk.terms.timetable.opening)
    client = app.test_client()
    figures = dict(line.rsplit(" ", 1) for line in client.get("/metrics").text.splitlines())
    for name in ("oldest_unsent_mail", "most_overdue_deadline"):
        assert float(figures[f'daugia_{name}_seconds{{firm="ivs"}}']) > 86_400
        assert float(figures[f'daugia_{name}_seconds{{firm="phugia"}}']) == 0
    assert client.get("/metrics", headers={"X-Forwarded-For": "192.0.2.1"}).status_code == 403
