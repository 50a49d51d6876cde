from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest

from tenants.ballots.count import bid_book, progress
from tenants.ballots.issue import find_ballot, issue_ballot, log_envelope, replace_ballot
from tenants.ballots.keying import Outlying, Reading
from tenants.ballots.models import Channel
from tenants.ballots.opening import open_auction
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


def entry_of(desk, number):
    return list(desk.do("clerk", bid_book).values())[number - 1]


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
            desk.do("committee", open_auction, 2, True)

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

    def test_the_count_on_the_table_must_agree_with_the_log(self, desk):
        desk.work_at(desk.terms.timetable.opening)
        with pytest.raises(Refused, match="The log has 2"):
            desk.do("committee", open_auction, 3, True)

    def test_a_lost_ballot_is_replaced_and_counts_for_nothing_if_it_turns_up(self, desk):
        with desk.acting("clerk") as (scope, auction):
            assert replace_ballot(scope, find_ballot(scope, auction, 3), True, "Đơn").number == 4
        with pytest.raises(Refused, match="void"), desk.acting("clerk") as (scope, auction):
            log_envelope(scope, find_ballot(scope, auction, 3), Channel.HAND, scope.now)
        with desk.acting("clerk") as (scope, auction):
            log_envelope(scope, find_ballot(scope, auction, 3), Channel.POST, scope.now)
        desk.open()
        assert desk.do("clerk", progress).set_aside == 1
        assert finish(desk)["reason"] == "no_ballot"

    def test_ivs_stops_replacing_lost_ballots_a_quarter_of_an_hour_before_the_box_closes(self, desk):
        desk.work_at(desk.when(M.BOX_CLOSES) - timedelta(minutes=14))
        with pytest.raises(Refused, match=r"only until .* 10:30"):
            desk.do_with_ballot(3, "clerk", replace_ballot, True, "Đơn")
        assert desk.do_with_ballot(3, "clerk", replace_ballot, False, "Đơn").number == 4

    def test_a_proxy_casts_only_with_that_power(self, desk):
        with pytest.raises(Refused, match="No power of attorney"):
            desk.do_with_ballot(3, "clerk", log_envelope, Channel.HAND, desk.now, by_proxy=True)

    def test_an_excused_investor_gets_the_deposit_back(self, desk):
        desk.refer(3, "force_majeure")
        desk.open()
        with pytest.raises(Refused, match="waiting for the committee"):
            finish(desk)
        desk.rule("excused")
        desk.match()
        desk.approve()
        third = desk.checked_result()["investors"][2]
        assert (third["status"], third["refund"]) == ("excused", 600_000)

    def test_a_timely_ballot_needs_no_excuse_and_ends_one(self, desk):
        desk.refer(3, "force_majeure")
        desk.rule("excused")
        desk.do_with_ballot(3, "clerk", log_envelope, Channel.HAND, desk.now)
        assert not desk.position(3).registration.excused
        desk.refer(3, "force_majeure")
        with pytest.raises(Refused, match="nothing to excuse"):
            desk.rule("excused")

    def test_a_notice_on_the_day_itself_needs_the_sellers_consent(self, desk):
        desk.open()
        desk.refer(3, "force_majeure")
        with pytest.raises(Refused, match="came after its deadline"):
            desk.rule("excused")


def test_an_excuse_needs_the_sellers_consent_where_the_regulation_has_none(engine):
    desk = Desk(engine, "phugia")
    desk.announce()
    desk.register(1, 600)
    desk.refer(1, "force_majeure")
    with pytest.raises(Refused, match="seller_opinion"):
        desk.rule("excused")
    desk.rule("excused", seller_opinion="Công văn 1")
    assert desk.position(1).registration.excused


def test_two_people_key_each_ballot_and_a_third_settles_a_difference(desk):
    desk.up_to_counting()
    assert desk.key_as("clerk", 1, 600, 12_000) == "once"
    with pytest.raises(Refused, match="someone else"):
        desk.key_as("clerk", 1, 600, 12_000)
    assert desk.key_as("clerk2", 1, 600, 12_000, "Mười hai ngàn") == "keyed", "spelling is no difference"

    with pytest.raises(Refused, match="Clerks key"):
        desk.key_as("committee", 2, 600, 11_000)
    desk.key_as("clerk", 2, 600, 11_000)
    assert desk.key_as("clerk2", 2, 600, 17_000) == "differs"
    with pytest.raises(Refused, match="someone else"):
        desk.key_as("clerk2", 2, 600, 11_000)
    assert desk.key_as("committee", 2, 600, 11_700) == "keyed"
    assert entry_of(desk, 2).levels[0].price == 11_700


def test_one_keying_is_enough_where_the_auction_says_so(desk):
    desk.up_to_counting(procedure={"double_keying": False})
    assert desk.key_as("clerk", 1, 600, 12_000) == "keyed"


def test_clerks_who_save_one_ballot_at_once_are_its_first_and_second_readers(desk):
    desk.up_to_counting()
    with ThreadPoolExecutor() as pool:
        outcomes = pool.map(lambda login: desk.key_as(login, 1, 600, 12_000), ("clerk", "clerk2"))
    assert sorted(outcomes) == ["keyed", "once"]


@pytest.mark.parametrize("price", [14_800_000, 1_000])
def test_an_outlying_price_needs_a_second_look_and_then_stands(desk, price):
    desk.up_to_counting()
    with pytest.raises(Outlying):
        desk.key_as("clerk", 1, 600, price, looked_again=False)
    desk.key(1, 600, price)
    assert entry_of(desk, 1).levels[0].price == price


def test_the_committee_rules_on_a_doubtful_ballot_and_only_it_can_reopen_that(desk):
    desk.up_to_counting()
    desk.refer(1, "ballot")
    with pytest.raises(Refused, match="waiting for the committee"):
        desk.key(1, 600, 12_000)
    desk.rule("read", article=10, reading=Reading([], Reason.UNSIGNED))
    assert entry_of(desk, 1).finding == "unsigned"
    with pytest.raises(Refused, match="only a committee member"):
        desk.rekey(1, 600, 12_000)


def test_an_unlisted_violation_goes_to_the_seller_first(desk):
    desk.up_to_counting()
    desk.refer(3, "violation")
    with pytest.raises(Refused, match="seller's opinion"):
        desk.rule("excluded")
    desk.rule("excluded", seller_opinion="Công văn 1")
    assert desk.position(3).ineligible == "barred"


def test_a_complaint_is_heard_during_the_auction_only(desk):
    desk.up_to_review()
    desk.refer(3, "complaint")
    with pytest.raises(Refused, match="waiting for the committee"):
        desk.approve()
    desk.rule("answered")
    desk.approve()
    desk.go_to(desk.now + timedelta(days=1))
    assert desk.refer(3, "complaint").verdict == "out_of_time"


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
    desk.rekey(3, 200, 15_000)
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
