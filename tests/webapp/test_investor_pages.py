import io
from datetime import timedelta

from tenants.documents.issue import issue_for
from tenants.documents.models import Template
from tenants.portal import applications, sellers
from tests.support.online import announce_online, investor_at, links_to
from tests.support.visitor import Visitor, errors
from webapp.demo.formalities import SCAN

APPLICANT = {"name": "Người Thử Mới", "identity_number": "000000900777", "address": "Số 7 phố Thử", "shares": "100"}


def apply(visitor, **values):
    return visitor.submit("/ivs/me/apply/trial", **APPLICANT, file=(io.BytesIO(SCAN[1]), SCAN[0]), **values)


def test_a_link_survives_a_scanner_works_once_and_expires(app, desk):
    desk.announce()
    desk.register(1, 600)
    visitor, scanner = Visitor(app), Visitor(app)
    known, unknown = (visitor.submit("/ivs/me/login", email=f"{who}@trial.example") for who in (1, "nobody"))
    assert (known.status_code, known.text) == (unknown.status_code, unknown.text)
    (link,) = links_to(desk, "1@trial.example")
    scanner.page(link)
    assert scanner.client.get("/ivs/me/").status_code == 303
    assert "expired" in errors(scanner.submit(link.replace("/ivs/", "/phugia/")))
    assert "expired" in errors(scanner.submit(link[:-4]))
    visitor.submit(link)
    assert "Nhà Đầu Tư Thử 1" in visitor.page("/ivs/me/").text
    assert visitor.client.get("/phugia/me/").status_code == 303
    assert "expired" in errors(scanner.submit(link))
    desk.go_to(desk.now + timedelta(minutes=31))
    assert "expired" in errors(scanner.submit(links_to(desk, "nobody@trial.example")[0]))
    for _ in range(5):
        visitor.submit("/ivs/me/login", email="flooded@trial.example")
    assert len(links_to(desk, "flooded@trial.example")) == 3


def test_no_route_lets_an_investor_reach_another(app, desk):
    desk.announce()
    for number in (1, 2):
        desk.register(number, 600)
    document = desk.do_for(1, "clerk", issue_for, Template.REGISTRATION_FORM)
    owner, other = (investor_at(app, desk, f"{number}@trial.example") for number in (1, 2))
    assert "consent" in errors(apply(owner))
    apply(owner, consent="y")
    theirs = {
        "registration_id": desk.position(1).registration.id,
        "application_id": desk.do("clerk", lambda s, a: s.session.scalar(applications.awaiting_review(a)).id),
        "document_id": document.id,
    }
    token, own, tried = other.csrf_token(), desk.position(2).registration.id, 0
    for rule in app.url_map.iter_rules():
        values = {"firm": "ivs", "template": "registration_form", **theirs}
        if rule.endpoint.startswith("investor.") and rule.arguments & theirs.keys():
            path = rule.build({name: values[name] for name in rule.arguments})[1]
            for method in rule.methods & {"GET", "POST"}:
                assert other.client.open(path, method=method, data={"csrf_token": token}).status_code == 404, rule
                tried += 1
    assert tried >= 14
    pdf = "/ivs/me/registrations/{}/documents/{}.pdf"
    assert other.client.get(pdf.format(own, document.id)).status_code == 404
    assert owner.client.get(pdf.format(theirs["registration_id"], document.id)).data.startswith(b"%PDF")
    assert "Thử 1" not in other.page("/ivs/me/").text and "Thử Mới" not in other.page("/ivs/me/").text
    assert other.client.get("/ivs/staff/").status_code == 302


def test_applying_under_a_known_number_does_not_take_over_that_investor(app, desk):
    desk.announce()
    earlier = type(desk)(desk.engine, slug="earlier")
    earlier.announce()
    earlier.register(777, 100, deposit=False, name=APPLICANT["name"])
    stranger, clerk = investor_at(app, desk, "stranger@trial.example"), Visitor(app, desk.staff["clerk"])
    assert apply(stranger, consent="y").status_code == 303
    path = clerk.page("/ivs/staff/auctions/trial/applications").select_one("main td a")["href"]
    assert "another email" in errors(clerk.submit(path))
    clerk.submit(f"{path}/back", remark="Ảnh bị mờ")
    assert "Ảnh bị mờ" in stranger.page("/ivs/me/").text
    assert "Ảnh bị mờ" in desk.letters("sent_back")[0]


def test_an_application_changed_under_the_clerk_is_not_accepted_and_one_left_over_is_answered(app, desk):
    desk.announce()
    applicant, clerk = investor_at(app, desk, "moi@trial.example"), Visitor(app, desk.staff["clerk"])
    apply(applicant, consent="y")
    path = clerk.page("/ivs/staff/auctions/trial/applications").select_one("main td a")["href"]
    opened = clerk.form(path)
    applicant.submit(f"/ivs/me/applications/{path.rpartition('/')[2]}", shares="200", consent="y")
    assert "has changed this" in errors(clerk.client.post(path, data=opened))
    desk.work_at(desk.terms.timetable.opening)
    assert "takes no part" in desk.letters("sent_back")[0]


def test_the_last_bid_sent_from_one_page_is_the_live_one(app, desk):
    announce_online(desk)
    desk.register(1, 600)
    visitor = investor_at(app, desk, "1@trial.example")
    path = f"/ivs/me/registrations/{desk.position(1).registration.id}/bid"
    page = visitor.form(path)
    for price in (12_000, 13_000, 12_000):
        visitor.client.post(path, data=page | {"price_0": price})
    assert len(desk.letters("ballot_receipt", 1)) == 3


def test_declining_shows_its_cost_first(app, desk):
    desk.up_to_payment()
    visitor = investor_at(app, desk, "2@trial.example")
    page = f"/ivs/me/registrations/{desk.position(2).registration.id}"
    assert "400 shares were left for bids of 600" in visitor.page(page).text
    assert "You forfeit 100,000 đồng and keep 300" in visitor.submit(f"{page}/decline", shares="100").text.replace(
        "100.000", "100,000"
    )
    assert desk.position(2).registration.declined == 0
    visitor.submit(f"{page}/decline", shares="100", costed="100")
    assert desk.position(2).registration.declined == 100


def test_the_public_site_names_no_investor(app, desk):
    desk.up_to_payment()
    visitor, page = Visitor(app), "/ivs/auctions/trial"
    text = visitor.page(page).text
    assert "Đầu Tư Thử" not in text + visitor.page("/ivs/").text
    fingerprint = visitor.page(page).select_one(".fingerprint").text
    assert fingerprint in desk.letters("result", 1)[0]
    calendar = visitor.client.get(f"{page}/timetable.ics").text
    assert calendar.startswith("BEGIN:VCALENDAR") and calendar.count("BEGIN:VEVENT") >= 5


def test_a_seller_reads_only_their_own_auction(app, desk):
    desk.up_to_payment()
    type(desk)(desk.engine, slug="other").announce()
    desk.do("admin", sellers.grant, "Người Bán Thử", "ban@trial.example")
    seller = Visitor(app)
    (link,) = links_to(desk, "ban@trial.example")
    assert "12" in errors(seller.submit(link, password="ngắn"))
    seller.submit(link, password="một mật khẩu đủ dài")
    home = seller.submit("/ivs/login", email="ban@trial.example", password="một mật khẩu đủ dài").location
    assert len(seller.page(home).select("main a[href*='/seller/auctions/']")) == 1
    desk.render_documents()
    assert seller.client.get("/ivs/seller/auctions/trial/dossier.zip").data.startswith(b"PK")
    assert seller.client.get("/ivs/seller/auctions/other").status_code == 404
    assert seller.client.get("/ivs/staff/auctions/trial").status_code == 403
