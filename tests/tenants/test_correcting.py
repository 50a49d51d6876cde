from datetime import timedelta

import pytest

from tenants.changes.amendments import approve_amendment, propose_amendment
from tenants.hosting.check import check_firm
from tenants.results.correction import begin_correction, drop_correction
from tenants.rules.refusal import Refused
from tenants.settlement.payments import cost_of_declining, decline_shares
from tests.support.desk import Desk, M, moved


def correct(desk, number, *paper):
    desk.do("committee", begin_correction, "Nhập sai")
    desk.rekey(number, *paper)
    desk.match(reason="Nhập sai")
    desk.approve()


def test_a_correction_is_a_new_version_that_rebooks_only_what_differs(desk):
    desk.up_to_payment()
    desk.pay(1, 6_600_000)
    first = desk.checked_result()
    desk.do("committee", begin_correction, "Nhập sai phiếu 3")
    desk.rekey(3, 200, 11_500)
    assert desk.checked_result() == first, "the published result stands meanwhile"
    with pytest.raises(Refused, match="003 no longer agrees"):
        desk.do("committee", drop_correction)
    with pytest.raises(Refused, match="reason"):
        desk.match()

    desk.match(reason="Nhập sai phiếu 3")
    desk.approve()
    assert [line["won"] for line in desk.checked_result()["investors"]] == [600, 200, 200]
    assert [desk.position(n).balance.refund_owed for n in (1, 2, 3)] == [0, 400_000, 0]
    assert "Đính chính" in desk.letters("result", 3)[1]
    desk.settle()
    assert desk.checked_result()["investors"][0]["settlement"]["kept"] == 600


def test_a_dropped_correction_resumes_the_deadlines_that_it_paused(desk):
    desk.up_to_payment()
    desk.do("committee", begin_correction, "Nghi nhập sai")
    desk.settle()
    assert desk.state == "counting"
    desk.do("committee", drop_correction)
    desk.work()
    assert desk.state == "settled"


def test_a_deposit_refunded_under_the_old_result_is_asked_for_again(desk):
    desk.up_to_payment()
    desk.refund_all()
    correct(desk, 3, 200, 13_000)
    assert desk.position(3).owes == 2_600_000
    letter = desk.letters("result", 3)[1]
    assert "hoàn thừa 200.000" in letter and "CÒN PHẢI THANH TOÁN: 2.600.000" in letter
    desk.pay(3, 2_400_000)
    desk.settle()
    position = desk.position(3)
    assert (position.settlement.kept, position.balance.held, position.balance.refund_owed) == (183, 0, 4_000)
    desk.checked_result()


@pytest.mark.parametrize(("repaid", "kept", "debt"), [(0, 0, 100_000), (400_000, 30, 0), (1_100_000, 100, 0)])
def test_a_deposit_that_was_refunded_buys_nothing_until_it_is_paid_back(engine, repaid, kept, debt):
    desk = Desk(engine, "phugia")  # where the whole deposit is set against the price
    desk.up_to_payment(((900, 12_000), (500, 11_000), (1000, 10_000)))
    desk.refund_all()
    desk.do("committee", begin_correction, "Nhập sai")
    desk.rekey(2, 500, 10_000)
    desk.rekey(3, 1000, 11_000)
    desk.match(reason="Nhập sai")
    desk.approve()
    quoted = [desk.do_for(3, "auditor", cost_of_declining, shares)["owes"] for shares in (0, 100)]
    assert (desk.position(3).owes, *quoted) == (1_100_000, 1_100_000, 100_000)
    if repaid:
        desk.pay(3, repaid)
    desk.settle()
    position = desk.position(3)
    assert (position.settlement.kept, position.balance.refund_owed) == (kept, -debt)
    assert ("còn phải nộp lại 100.000" in desk.letters("settlement", 3)[0]) == bool(debt)
    assert check_firm(engine, desk.firm) == []


def test_a_refusal_of_shares_at_a_wrong_price_lapses_and_another_stands(desk):
    desk.up_to_payment()
    for number in (1, 2):
        desk.do_for(number, "accountant", decline_shares, 400, desk.now, "Đơn")
    correct(desk, 1, 600, 11_500)
    assert [desk.position(number).registration.declined for number in (1, 2)] == [0, 400]
    assert "đã từ chối mua 400" in desk.letters("result", 2)[1]


def test_late_money_keyed_during_a_dropped_correction_is_refunded(desk):
    desk.up_to_payment()
    desk.settle()
    desk.do("committee", begin_correction, "Nghi nhập sai")
    desk.pay(1, 6_600_000)
    desk.deposit(1, 1_000)
    desk.do("committee", drop_correction)
    assert (desk.state, desk.position(1).balance.held, desk.position(1).balance.refund_owed) == (
        "settled",
        0,
        6_601_000,
    )


def test_a_settlement_cannot_stand_once_its_deadline_is_extended(desk):
    desk.up_to_payment()
    desk.settle()
    desk.do("committee", begin_correction, "Gia hạn")
    later = desk.when(M.PAYMENT_DUE) + timedelta(days=6)
    desk.do("admin", propose_amendment, moved(desk.terms, payment_due=later), "Gia hạn")
    desk.do("committee", approve_amendment, 2)
    with pytest.raises(Refused, match="has been extended"):
        desk.do("committee", drop_correction)
    desk.match(reason="Gia hạn")
    desk.approve()
    assert (desk.state, desk.position(1).balance.forfeited) == ("payment", 0)
