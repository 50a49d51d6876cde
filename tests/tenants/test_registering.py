from datetime import timedelta

import pytest

from tenants.ballots.issue import issue_ballot
from tenants.money.deposits import confirm_deposits
from tenants.registrations.register import amend_registration, exclude
from tenants.rules.refusal import Refused
from tenants.rules.vocabulary import Reason
from tests.support.desk import SECOND, Desk, M


def test_the_window_closes_at_its_instant_even_before_a_worker_has_run(desk):
    desk.announce()
    desk.register(1, 600)
    desk.go_to(desk.when(M.REGISTRATION_CLOSES) + SECOND)
    for late in (
        lambda: desk.register(2, 600),
        lambda: desk.do_for(1, "clerk", amend_registration, 500, "Đơn"),
        lambda: desk.do_for(1, "clerk", exclude, Reason.CANCELLED, "Đơn"),
    ):
        with pytest.raises(Refused, match="only from"):
            late()


@pytest.mark.parametrize(
    ("shares", "details", "field"),
    [
        (605, {}, "shares"),
        (1010, {}, "shares"),
        (600, {"email": "no address"}, "email"),
        (600, {"identity_number": "000000900001"}, "identity_number"),
        (600, {"identity_number": "000 000 900 001", "name": "nha dau tu thu 1"}, "identity_number"),
    ],
)
def test_a_bad_registration_is_refused_by_its_field_and_leaves_nothing(desk, shares, details, field):
    desk.announce()
    desk.register(1, 600)
    with pytest.raises(Refused) as refusal:
        desk.register(2, shares, **details)
    assert refusal.value.field == field
    assert len(desk.letters("registration")) == 1


def test_the_registration_letter_says_what_to_pay_where_and_by_when(desk):
    desk.announce()
    desk.register(1, 600, language="en")
    (letter,) = desk.letters("registration", 1)
    for fact in ("600 shares", "600,000 đồng", "0000000000", f"by {desk.when(M.DEPOSIT_DUE):%d/%m/%Y} 15:30"):
        assert fact in letter


def test_only_a_full_deposit_earns_a_ballot_and_only_one(desk):
    desk.announce()
    desk.register(1, 600, deposit=False)
    desk.deposit(1, 599_999)
    with pytest.raises(Refused, match="Only an eligible"):
        desk.do_for(1, "clerk", issue_ballot)
    desk.deposit(1, 1)
    assert desk.do_for(1, "clerk", issue_ballot).number == desk.do_for(1, "clerk", issue_ballot).number == 1


def test_an_auction_with_one_investor_fails_at_the_close_and_refunds(desk):
    desk.announce()
    desk.register(1, 600)
    desk.work_at(desk.when(M.REGISTRATION_CLOSES) + SECOND)
    assert (desk.state, desk.position(1).balance.refund_owed) == ("failed", 600_000)
    assert desk.checked_result()["failure"] == "too_few_investors"
    assert "600.000 đồng" in desk.letters("failure", 1)[0]
    assert len(desk.letters("seller_failure")) == 2, "the seller and the issuer"

    desk.pay(1, 5_000)
    assert desk.position(1).balance.refund_owed == 605_000


def test_bao_minh_fails_when_the_offer_is_not_fully_registered(engine):
    desk = Desk(engine, "baominh")
    desk.announce()
    desk.register(1, 600)
    desk.register(2, 399)
    desk.work_at(desk.when(M.REGISTRATION_CLOSES) + SECOND)
    assert desk.checked_result()["failure"] == "undersubscribed"


@pytest.fixture
def closed_with_one_deposit_missing(desk):
    desk.announce()
    desk.register(1, 600)
    desk.register(2, 600, deposit=False)
    desk.work_at(desk.when(M.DEPOSIT_DUE) + timedelta(hours=1))
    assert desk.state == "closed"


@pytest.mark.usefixtures("closed_with_one_deposit_missing")
class TestWhenAnUnkeyedDepositCouldSaveTheAuction:
    def test_one_that_reached_the_bank_in_time_does(self, desk):
        desk.deposit(2, 600_000, at=desk.when(M.DEPOSIT_DUE))
        desk.work_at(desk.when(M.AUCTION))
        assert desk.state == "closed"

    def test_a_late_one_does_not_and_is_refunded(self, desk):
        desk.deposit(2, 600_000, at=desk.when(M.DEPOSIT_DUE) + SECOND)
        desk.do("accountant", confirm_deposits)
        desk.work()
        assert (desk.state, desk.position(2).balance.refund_owed) == ("failed", 600_000)
        assert desk.checked_result()["investors"][1]["reason"] == "deposit_short"
        assert "600.000 đồng" in desk.letters("late_money", 2)[0]

    def test_it_fails_by_itself_when_the_grace_period_ends(self, desk):
        desk.work_at(desk.terms.grace_ends(M.DEPOSIT_DUE))
        assert desk.state == "failed"


def test_barring_an_investor_after_the_close_can_still_fail_the_auction(desk):
    desk.announce()
    desk.register(1, 600)
    desk.register(2, 600)
    desk.work_at(desk.when(M.AUCTION))
    desk.do_for(2, "committee", exclude, Reason.BARRED, "Kiểm toán viên của doanh nghiệp")
    desk.work()
    assert desk.state == "closed", "a slip can still be mended"
    desk.work_at(desk.now + timedelta(hours=1))
    assert desk.state == "failed"
    assert "không được tham gia" in desk.letters("exclusion", 2)[0]


def test_a_deposit_miskeyed_in_a_failed_auction_can_be_put_right(desk):
    desk.announce()
    desk.register(1, 600, deposit=False)
    typo = desk.deposit(1, 6_000_000)
    desk.work_at(desk.when(M.REGISTRATION_CLOSES) + SECOND)
    desk.reverse(typo)
    desk.deposit(1, 600_000, at=desk.when(M.REGISTRATION_OPENS))
    assert (desk.position(1).balance.refund_owed, desk.position(1).balance.held) == (600_000, 0)
    desk.checked_result()
