from datetime import timedelta

import pytest

from tenants.ballots.issue import issue_ballot, log_envelope
from tenants.ballots.models import Channel
from tenants.ballots.opening import excuse, open_auction
from tenants.results.correction import begin_correction, drop_correction
from tenants.results.matching import request_match, send_back
from tenants.results.publish import approve_result
from tenants.rules.refusal import Refused
from tenants.rules.vocabulary import Reason
from tests.support.desk import BIDS, Desk, M


@pytest.fixture
def third_ballot_not_handed_in(desk):
    desk.announce()
    for number in (1, 2, 3):
        desk.register(number, 600)
    desk.hand_in(1)
    desk.hand_in(2)
    desk.do_for(3, "clerk", issue_ballot)


def finish(desk):
    desk.key(1, 600, 12_000)
    desk.key(2, 600, 11_000)
    desk.match()
    desk.approve()
    return desk.checked_result()["investors"][2]


@pytest.mark.usefixtures("third_ballot_not_handed_in")
class TestEnvelopes:
    def test_none_is_opened_while_the_box_is_still_open(self, desk):
        desk.work_at(desk.when(M.AUCTION) + timedelta(minutes=1))
        with pytest.raises(Refused, match=r"not be opened before .* 10:45"):
            desk.do("committee", open_auction)

    def test_post_that_arrives_on_the_stroke_of_a_before_deadline_is_late(self, desk):
        desk.open()
        desk.do_with_ballot(3, "clerk", log_envelope, Channel.POST, desk.when(M.POST_DUE))
        with pytest.raises(Refused, match="stays sealed"):
            desk.key(3, 600, 20_000)
        third = finish(desk)
        assert (third["reason"], third["forfeit"]) == ("late", 600_000)
        letter = desk.letters("result", 3)[0]
        assert "nộp phiếu quá hạn" in letter and "600.000 đồng (Điều 17" in letter

    def test_after_the_opening_only_the_committee_admits_one(self, desk):
        desk.open()
        with pytest.raises(Refused, match="only a committee member"):
            desk.do_with_ballot(3, "clerk", log_envelope, Channel.BOX, desk.when(M.BOX_CLOSES))
        desk.do_with_ballot(3, "committee", log_envelope, Channel.BOX, desk.when(M.BOX_CLOSES))
        desk.key(3, 600, 20_000)
        assert finish(desk)["won"] == 600

    def test_an_excused_investor_gets_the_deposit_back(self, desk):
        with pytest.raises(Refused, match="nothing to excuse"):
            desk.do_for(1, "committee", excuse, "Bão")
        desk.do_for(3, "committee", excuse, "Bão")
        desk.open()
        third = finish(desk)
        assert (third["status"], third["refund"]) == ("excused", 600_000)


def test_an_excuse_needs_the_sellers_consent_where_the_regulation_has_none(engine):
    desk = Desk(engine, "phugia")
    desk.announce()
    desk.register(1, 600)
    with pytest.raises(Refused, match="seller_consent"):
        desk.do_for(1, "committee", excuse, "Bão")


def test_matching_waits_for_every_received_ballot(desk):
    desk.up_to_counting()
    desk.key(1, *BIDS[0])
    with pytest.raises(Refused, match="2 received ballots"):
        desk.do("clerk", request_match)


def test_words_with_two_readings_are_refused_unless_the_paper_is_void_anyway(desk):
    desk.up_to_counting()
    with pytest.raises(Refused, match="two different numbers"):
        desk.key(1, 600, 13_700, "mười ba nghìn bảy")
    desk.key(1, 600, 13_700, "mười ba nghìn bảy", Reason.ILLEGIBLE)


def test_nothing_is_booked_or_sent_until_a_second_person_approves(desk):
    desk.up_to_counting()
    for number, bid in enumerate(BIDS, 1):
        desk.key(number, *bid)
    desk.match("committee")
    with pytest.raises(Refused, match="second person"):
        desk.approve("committee")
    assert (desk.position(3).balance.refund_owed, desk.letters("result")) == (0, [])
    desk.approve("committee2")
    assert (desk.position(3).balance.refund_owed, len(desk.letters("result"))) == (200_000, 3)


def test_an_approval_binds_only_the_version_that_was_seen(desk):
    desk.up_to_review()
    desk.do("committee", send_back, 1, "Xem lại phiếu 3")
    desk.key(3, 200, 15_000)
    desk.match()
    with pytest.raises(Refused, match="matched again"):
        desk.do("committee", approve_result, 1)


def test_a_result_is_not_published_after_its_payment_deadline(desk):
    desk.up_to_review()
    desk.go_to(desk.when(M.PAYMENT_DUE) + timedelta(minutes=1))
    with pytest.raises(Refused, match="amend the timetable"):
        desk.approve()


def test_the_result_letter_says_what_silence_costs_and_how_to_decline(engine):
    desk = Desk(engine, "phugia")
    desk.up_to_payment()
    letter = desk.letters("result", 2)[0]
    for fact in (
        "Trúng giá 400 cổ phần, giá 11.000",
        "CÒN PHẢI THANH TOÁN: 3.800.000",
        "vẫn mua 20 cổ phần",
        "Để từ chối",
    ):
        assert fact in letter


def test_a_correction_is_a_new_version_that_rebooks_only_what_differs(desk):
    desk.up_to_payment()
    desk.pay(1, 6_600_000)
    first = desk.checked_result()
    desk.do("committee", begin_correction, "Nhập sai phiếu 3")
    desk.key(3, 200, 11_500)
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
