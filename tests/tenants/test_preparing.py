from dataclasses import replace
from datetime import date, timedelta

import pytest

from tenants.auctions.calendar import declare_day
from tenants.auctions.prepare import edit_terms, publish_auction, timetable_warnings
from tenants.auctions.presets import PRESETS
from tenants.changes.amendments import approve_amendment, propose_amendment, reject_amendment, versions
from tenants.files.bid_book import read_rulebook
from tenants.rules.notation import instant
from tenants.rules.refusal import Refused
from tenants.rules.timetable import breaches, reschedule
from tenants.rules.workdays import Calendar, public_holidays
from tests.support.desk import SECOND, M, moved
from tests.support.tables import CASES
from webapp.demo.formalities import approve_terms

TET_2014 = frozenset(date(2014, 1, 28) + timedelta(days) for days in range(9))
CALENDAR = Calendar(frozenset(public_holidays([2013, 2014, 2018])) | TET_2014)


@pytest.mark.parametrize("preset", PRESETS)
def test_each_preset_is_its_regulations_rulebook(preset):
    assert PRESETS[preset].rulebook == read_rulebook((CASES / f"{preset}.toml").read_bytes())


@pytest.mark.parametrize(
    ("preset", "day", "published"),
    [
        ("ivs", date(2013, 10, 9), "09/09 08:30, 03/10 15:30, 03/10 15:30, 09/10 10:45, 18/10 15:30, 23/10 15:30"),
        ("phugia", date(2018, 4, 10), "13/03 08:00, 02/04 16:00, 06/04 16:00, 06/04 16:00, 18/04 16:00, 18/04 16:00"),
        ("baominh", date(2014, 1, 24), "31/12 08:00, 22/01 15:00, 23/01 16:00, 24/01 09:00, 12/02 16:00, 17/02 16:00"),
    ],
)
def test_the_real_auction_day_gives_the_regulations_own_dates(preset, day, published):
    timetable = PRESETS[preset].terms("A", "B", day, CALENDAR).timetable
    shown = (M.REGISTRATION_OPENS, M.REGISTRATION_CLOSES, M.POST_DUE, M.BOX_CLOSES, M.REFUND_DUE, M.PAYMENT_DUE)
    assert ", ".join(instant(timetable[m])[:5] + instant(timetable[m])[10:] for m in shown) == published


def test_bao_minhs_own_notice_was_three_working_days_short():
    terms = PRESETS["baominh"].terms("A", "B", date(2014, 1, 24), CALENDAR)
    (warning,) = breaches(terms.timetable, terms.periods, CALENDAR, announced=date(2013, 12, 31))
    assert warning.values == {"given": 17, "needed": 20}


def test_a_deadline_includes_its_own_instant_unless_marked_before():
    timetable = PRESETS["ivs"].terms("A", "B", date(2013, 10, 9), CALENDAR).timetable
    assert timetable.in_time(M.PAYMENT_DUE, timetable[M.PAYMENT_DUE])
    assert not timetable.in_time(M.PAYMENT_DUE, timetable[M.PAYMENT_DUE] + SECOND)
    assert not timetable.in_time(M.POST_DUE, timetable[M.POST_DUE])


def test_publishing_needs_the_cap_confirmed_and_a_reason_for_a_broken_period(desk):
    desk.draft()
    desk.do("admin", edit_terms, moved(desk.terms, refund_due=desk.when(M.REFUND_DUE) + timedelta(days=14)))
    assert [w.field for w in desk.do("admin", timetable_warnings, desk.terms)] == ["refund_due"]
    desk.do("admin", approve_terms)
    with pytest.raises(Refused, match="cap_confirmed"):
        desk.do("admin", publish_auction, False, "Bên bán yêu cầu")
    with pytest.raises(Refused, match="Record why"):
        desk.do("admin", publish_auction, True)
    assert desk.state == "draft"
    desk.do("admin", publish_auction, True, "Bên bán yêu cầu")
    assert desk.state == "registration"


def test_a_timetable_out_of_order_is_refused_by_its_field(desk):
    desk.draft()
    with pytest.raises(Refused, match="payment_due: This must be later"):
        desk.do("admin", edit_terms, moved(desk.terms, payment_due=desk.when(M.AUCTION)))


def test_publishing_freezes_the_terms_and_the_calendar(desk):
    desk.announce()
    day = desk.when(M.PAYMENT_DUE).date()
    desk.do("admin", lambda scope, _: declare_day(scope, day, False, ""))
    assert desk.terms.calendar.is_working(day)
    with pytest.raises(Refused, match="present stage"):
        desk.do("admin", edit_terms, desk.terms)


def test_an_amendment_is_a_new_version_that_a_second_person_approves(desk):
    desk.announce()
    desk.register(1, 600)
    closes = desk.when(M.REGISTRATION_CLOSES)
    desk.do("admin", propose_amendment, moved(desk.terms, registration_closes=closes + timedelta(hours=1)), "Gia hạn")
    with pytest.raises(Refused, match="second person"):
        desk.do("admin", approve_amendment, 2)
    assert desk.when(M.REGISTRATION_CLOSES) == closes

    desk.do("committee", approve_amendment, 2)
    desk.work_at(closes + timedelta(minutes=30))
    assert desk.state == "registration"
    assert desk.do("auditor", versions)[0].terms.timetable[M.REGISTRATION_CLOSES] == closes
    assert "Lý do: Gia hạn" in desk.letters("amendment", 1)[0]


def test_a_rejected_amendment_changes_nothing(desk):
    desk.announce()
    terms = desk.terms
    desk.do("admin", propose_amendment, replace(terms, rulebook=replace(terms.rulebook, price_step=500)), "Thử")
    desk.do("committee", reject_amendment, 2)
    with pytest.raises(Refused, match="already been decided"):
        desk.do("committee", approve_amendment, 2)
    assert desk.terms == terms


def test_what_has_taken_effect_cannot_be_amended(desk):
    desk.up_to_counting()
    terms = desk.terms
    with pytest.raises(Refused, match="price_step: The rulebook cannot change"):
        desk.do("admin", propose_amendment, replace(terms, rulebook=replace(terms.rulebook, price_step=500)), "Thử")
    with pytest.raises(Refused, match="post_due: This time has passed"):
        desk.do("admin", propose_amendment, moved(terms, post_due=desk.now + timedelta(hours=1)), "Thử")


def test_the_rules_of_a_ballot_are_fixed_once_one_is_handed_in(desk):
    desk.announce()
    desk.register(1, 600)
    desk.hand_in(1)
    dearer = replace(desk.terms, rulebook=replace(desk.terms.rulebook, starting_price=10_050))
    with pytest.raises(Refused, match="starting_price: Ballots have been handed in"):
        desk.do("admin", propose_amendment, dearer, "Thử")


def test_deposits_that_close_three_days_before_phu_gias_auction_draw_a_warning():
    terms = PRESETS["phugia"].terms("A", "B", date(2018, 4, 10), CALENDAR)
    late = moved(terms, deposit_due=terms.timetable[M.AUCTION] - timedelta(days=3))
    assert [w.field for w in breaches(late.timetable, late.periods, CALENDAR, date(2018, 3, 9))] == ["deposit_due"]


@pytest.mark.parametrize("preset", PRESETS)
def test_choosing_another_day_proposes_what_a_new_auction_on_that_day_would_get(preset):
    terms = PRESETS[preset].terms("A", "B", date(2018, 4, 10), CALENDAR)
    for day in (date(2018, 5, 2), date(2018, 6, 15), date(2018, 4, 9)):
        expected = PRESETS[preset].terms("A", "B", day, CALENDAR).timetable.instants
        assert reschedule(terms.timetable, terms.periods, CALENDAR, day) == expected
