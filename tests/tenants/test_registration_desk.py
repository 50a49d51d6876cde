from datetime import date

import pytest
import sqlalchemy as sa

from tenants.money.deposits import record_deposit
from tenants.money.receipts import Receipt
from tenants.money.totals import reconcile_registrations
from tenants.registrations.barred import bar
from tenants.registrations.investors import matching
from tenants.registrations.lists import import_list, preview_list
from tenants.registrations.models import Investor, Kind, Paper, Power
from tenants.rules.refusal import Refused
from tests.support.desk import SECOND, Desk, M
from tests.support.tables import windows_1258, workbook

BORN = date(1960, 2, 29)
HEADER = ["Họ và tên", "Số CCCD", "Địa chỉ", "Số CP đăng ký", "Số tài khoản", "Ngân hàng"]
ROWS = [
    ["Nguyễn Văn Đức", "001060000001", "Phố Thử", "600", "0012", "Thử"],
    ["Lê Thị Ưng", "012345678", "Phố Thử", "1.000", "", ""],
]


def as_csv(rows):
    return "\n".join(";".join(row) for row in rows)


def register_of(desk, words=""):
    return desk.do(
        "clerk", lambda s, _: s.session.scalars(sa.select(Investor).where(matching(words)).order_by(Investor.id)).all()
    )


@pytest.fixture(autouse=True)
def announced(desk):
    desk.announce()


def test_one_person_under_an_old_and_a_new_number_is_caught(desk):
    desk.register(1, 600, name="Trần Thị Thử", identity_number="000000123", born_on=BORN)
    card = {"name": "TRAN THI THU", "identity_number": "000000000123", "address": "Nơi ở mới"}
    with pytest.raises(Refused, match="already registered, as 001"):
        desk.register(2, 600, former_number="000000123", **card)
    with pytest.raises(Refused, match="under 000000123"):
        desk.register(2, 600, born_on=BORN, **card)

    desk.slug = "next"
    desk.announce()
    desk.register(1, 600, application={"namesake": "same"}, born_on=BORN, **card)
    (investor,) = register_of(desk, "thu tran")
    assert (investor.identity_number, investor.former_number) == ("000000000123", "000000123")


def test_namesakes_born_on_other_days_are_two_people(desk):
    desk.register(1, 600, name="Trần Thị Thử", identity_number="000000123", born_on=BORN)
    desk.register(2, 600, name="Trần Thị Thử", born_on=date(1990, 1, 1))
    assert len(register_of(desk)) == 2


def test_an_enterprise_code_is_checked(desk):
    with pytest.raises(Refused, match="check digit"):
        desk.register(1, 600, kind=Kind.ORGANISATION, identity_number="0100233480")
    desk.register(1, 600, kind=Kind.ORGANISATION, identity_number="0100233488001")
    assert register_of(desk)[0].identity_number == "0100233488-001"


def test_missing_papers_make_an_investor_ineligible_and_depend_on_the_kind(desk):
    basic = frozenset({Paper.IDENTITY, Paper.ADDRESS, Paper.CAPACITY, Paper.UNDERTAKINGS})
    desk.register(1, 600, application={"papers": basic})
    desk.register(2, 600, application={"papers": basic, "foreign": True})
    assert [desk.position(number).ineligible for number in (1, 2)] == [None, "papers"]
    assert desk.position(2).registration.missing_papers == [Paper.PASSPORT, Paper.PAYMENT_ACCOUNT]
    assert "Hồ sơ của Quý vị chưa đủ" in desk.letters("registration", 2)[0]


def test_a_foreigners_money_comes_only_from_the_account_on_file(desk):
    desk.register(1, 600, deposit=False, application={"foreign": True})
    for receipt in (Receipt(600_000, desk.now, from_account="999"), Receipt(600_000, desk.now, cash=True)):
        with pytest.raises(Refused, match="payment account on file"):
            desk.do_for(1, "accountant", record_deposit, receipt)


def test_a_proxy_does_only_what_the_power_of_attorney_says(desk):
    proxy = {"proxy_name": "Người Thay", "proxy_number": "000000001", "proxy_powers": frozenset({Power.CAST})}
    with pytest.raises(Refused, match="by_proxy"):
        desk.register(1, 600, application=proxy | {"by_proxy": True})
    desk.register(1, 600, deposit=False, application=proxy)
    with pytest.raises(Refused, match="by_proxy"):
        desk.do_for(1, "accountant", record_deposit, Receipt(600_000, desk.now), by_proxy=True)


def test_the_barred_are_turned_away_by_number_queried_by_name_and_excluded_if_already_in(desk):
    desk.register(1, 600)
    desk.do("admin", bar, "Ai Đó", "000000900001", "Kiểm toán viên")
    desk.do("admin", bar, "Ai Khác", "000000900002", "Người định giá")
    desk.do("admin", bar, "nha dau tu thu 3", "", "Cán bộ bên bán")
    assert desk.position(1).ineligible == "barred"
    with pytest.raises(Refused, match="may not take part: Người định giá"):
        desk.register(2, 600, application={"namesake": "different"})
    with pytest.raises(Refused, match="Someone of this name is barred"):
        desk.register(3, 600)


def test_the_totals_are_published_once_forms_and_deposits_agree(desk):
    desk.register(1, 600, kind=Kind.ORGANISATION, identity_number="0100233488")
    desk.register(2, 200, application={"foreign": True, "trustee": "Quỹ Thử"})
    desk.register(3, 100, deposit=False)
    desk.work_at(desk.when(M.REGISTRATION_CLOSES) + SECOND)
    with pytest.raises(Refused, match=r"deposits: The system has 800\.000"):
        desk.do("clerk", reconcile_registrations, 3, 900_000)
    desk.do("clerk", reconcile_registrations, 3, 800_000)
    totals = desk.do("clerk", lambda _, auction: auction.totals)
    assert {key: value for key, value in totals.items() if value[0]} == {
        "organisation_domestic": [1, 600],
        "individual_foreign": [1, 200],
    }


@pytest.mark.parametrize(
    ("data", "font"),
    [
        (as_csv([HEADER, *ROWS]).encode("utf-16"), ""),
        (windows_1258(as_csv([["DANH SÁCH"], HEADER, *ROWS, ["Tổng cộng", "", "", "1.600"]])), ""),
        (workbook([HEADER, *([row[0], int(row[1]), *row[2:]] for row in ROWS)]), ""),
        (
            "name;CCCD;address;shares\nNguyÔn V¨n §øc;001060000001;x;600\nLª ThÞ ¦ng;012345678;x;1000".encode(
                "latin-1"
            ),
            "tcvn3",
        ),
        (
            "name;CCCD;address;shares\nNguyeãn Vaên Ñöùc;001060000001;x;600\nLeâ Thò Öng;012345678;x;1000".encode(),
            "vni",
        ),
    ],
    ids=["utf-16", "windows-1258", "xlsx without its zeros", "tcvn3", "vni"],
)
def test_a_list_imports_however_it_was_saved_and_importing_it_again_duplicates_nobody(desk, data, font):
    assert len(desk.do("clerk", preview_list, data, font).new) == 2 and register_of(desk) == []
    for _ in range(2):
        desk.do("clerk", import_list, data, font, papers_seen=True)
    assert [[investor.name, investor.identity_number] for investor in register_of(desk)] == [row[:2] for row in ROWS]
    assert (desk.position(2).registration.shares, len(desk.letters("registration"))) == (1000, 2)


def test_a_list_with_faults_shows_each_by_its_row_and_saves_nobody(desk):
    bad = [
        ["A", "1.23457E+11", "x", "600"],
        ["B", "001060000002", "x", "605"],
        ["C", "001060000003", "", "600"],
        ROWS[0],
        ["D", "001060000004", "x", "600", "1.2E+12", "Thử"],
    ]
    data = as_csv([HEADER, *ROWS, *bad]).encode()
    faults = [(f.values["row"], f.values["column"].split()[0]) for f in desk.do("clerk", preview_list, data).faults]
    assert faults == [
        ("4", "identity_number"),
        ("5", "shares"),
        ("6", "address"),
        ("7", "identity_number"),
        ("8", "refund_account"),
    ]
    with pytest.raises(Refused, match="row 4"):
        desk.do("clerk", import_list, data)
    assert register_of(desk) == []


@pytest.mark.parametrize("typed", ["0100233488001", "0100233488-001", "0100 233 488-001"])
def test_a_branch_is_barred_however_its_code_is_typed(engine, typed):
    before, after = Desk(engine, slug="earlier"), Desk(engine, slug="later")
    branch = {"kind": Kind.ORGANISATION, "name": "Chi nhánh Thử", "identity_number": "0100233488001"}
    for desk in (before, after):
        desk.announce()
    before.register(1, 100, **branch)
    for desk in (before, after):
        desk.do("clerk", bar, "Tên khác", typed, "Tổ chức định giá")
    assert before.position(1).ineligible == "barred"
    with pytest.raises(Refused, match="may not take part"):
        after.register(1, 100, **branch)
