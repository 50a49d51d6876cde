from datetime import timedelta

import pytest

from tenants.changes.amendments import approve_amendment, propose_cancellation, propose_postponement
from tenants.rules.refusal import Refused
from tests.support.desk import BIDS, M


def postpone(desk, working_days):
    day = desk.terms.calendar.shift(desk.when(M.AUCTION).date(), working_days)
    desk.do("admin", propose_postponement, day, "Bên bán yêu cầu")
    desk.do("committee", approve_amendment, 2)
    return day


@pytest.fixture
def closed(desk):
    desk.announce()
    for number, (shares, _) in enumerate(BIDS, 1):
        desk.register(number, shares)
        desk.hand_in(number)
    desk.work_at(desk.when(M.AUCTION) - timedelta(hours=1))


def test_a_postponement_moves_the_deadlines_reopens_registration_and_tells_everyone(desk, closed):
    before = desk.terms.timetable
    day = postpone(desk, 10)
    assert desk.state == "registration"
    assert desk.when(M.PAYMENT_DUE).date() == desk.terms.calendar.shift(day, 10)
    assert desk.when(M.REGISTRATION_OPENS) == before[M.REGISTRATION_OPENS]
    letters = desk.letters("amendment")
    assert len(letters) == 3 + 2 + 3, "investors, seller and issuer, committee"
    assert f"Đấu giá: {day:%d/%m/%Y} 09:30" in letters[0]
    desk.register(4, 100)
    desk.open()
    assert desk.state == "counting"


def test_a_postponement_by_a_day_leaves_past_deadlines_alone(desk, closed):
    closes = desk.when(M.REGISTRATION_CLOSES)
    postpone(desk, 1)
    assert (desk.state, desk.when(M.REGISTRATION_CLOSES)) == ("closed", closes)
    assert "Nộp tiền đặt cọc" not in desk.letters("amendment", 1)[0]


def test_a_cancellation_needs_a_second_person_and_refunds_everything(desk, closed):
    desk.deposit(1, 5_000)  # late
    desk.do("admin", propose_cancellation, "Bên bán dừng thoái vốn")
    with pytest.raises(Refused, match="second person"):
        desk.do("admin", approve_amendment, 2)
    desk.do("committee", approve_amendment, 2)
    desk.pay(2, 7_000)
    assert desk.state == "cancelled"
    assert [desk.position(n).balance.refund_owed for n in (1, 2, 3)] == [605_000, 607_000, 200_000]
    assert desk.when(M.REFUND_DUE).date() == desk.terms.calendar.shift(desk.now.date(), 7)
    assert "200.000 đồng" in desk.letters("cancellation", 3)[0] and len(desk.letters("cancellation")) == 8
    desk.work_at(desk.when(M.REFUND_DUE))
    assert desk.letters("refund_warning")


def test_a_published_result_cannot_be_cancelled(desk):
    desk.up_to_payment()
    with pytest.raises(Refused, match="cannot be cancelled"):
        desk.do("admin", propose_cancellation, "Muộn rồi")
