from dataclasses import replace

import pytest

from tenants.auctions.committee import Poll, appoint, committee_gap, members
from tenants.auctions.duties import duty_entries, is_done, record_duty
from tenants.auctions.models import Duty, Side
from tenants.auctions.prepare import edit_terms, publish_auction
from tenants.rules.refusal import Refused
from tenants.rules.votes import Vote, passes
from tests.support.desk import Desk
from webapp.demo.formalities import SCAN, approve_terms

VOTES = {"y": Vote.AGREES, "n": Vote.DISSENTS, "a": Vote.ABSENT_WITH_NOTICE, "s": Vote.ABSENT_WITHOUT_NOTICE}


@pytest.mark.parametrize(
    ("votes", "silence_is_consent", "adopts", "decides"),
    [
        ("yyn", False, True, True),
        ("yyynn", False, True, False),
        ("yynn", False, False, False),
        ("yyyaa", False, False, False),
        ("yss", True, True, True),
        ("yss", False, False, False),
        ("", True, False, False),
    ],
)
def test_a_majority_adopts_and_two_thirds_meet_and_decide(votes, silence_is_consent, adopts, decides):
    cast = [VOTES[letter] for letter in votes]
    assert (passes(cast, silence_is_consent, by_majority=True), passes(cast, silence_is_consent)) == (adopts, decides)


def test_phu_gias_committee_is_drawn_from_the_firm_and_the_seller(engine):
    desk = Desk(engine, "phugia")
    desk.draft()
    desk.do("admin", appoint, "A", Side.FIRM, chair=True)
    desk.do("admin", appoint, "B", Side.ISSUER)
    assert "from the seller" in str(desk.do("admin", committee_gap))
    desk.do("admin", appoint, "C", Side.SELLER)
    assert desk.do("admin", committee_gap) is None


def test_publishing_needs_the_committees_and_the_sellers_approval_of_this_very_text(desk):
    desk.draft()
    with pytest.raises(Refused, match="has not adopted"):
        desk.do("admin", publish_auction, True)
    desk.do("admin", approve_terms)
    desk.do("admin", edit_terms, replace(desk.terms, rulebook=replace(desk.terms.rulebook, starting_price=9_000)))
    with pytest.raises(Refused, match="has not adopted"):
        desk.do("admin", publish_auction, True)

    first, *others = (member.id for member in desk.do("admin", members))
    votes = {first: Vote.DISSENTS} | dict.fromkeys(others, Vote.AGREES)
    with pytest.raises(Refused, match="dissent"):
        desk.do("admin", record_duty, Duty.ADOPTION, desk.now.date(), "A", poll=Poll(votes))
    desk.do("admin", record_duty, Duty.ADOPTION, desk.now.date(), "A", poll=Poll(votes, "Giá thấp"))
    with pytest.raises(Refused, match="seller has not approved"):
        desk.do("admin", publish_auction, True)


@pytest.mark.parametrize(("firm", "enough"), [("ivs", False), ("phugia", True)])
def test_three_newspaper_issues_must_be_consecutive_where_the_regulation_says_so(engine, firm, enough):
    desk = Desk(engine, firm)
    desk.announce()

    def advertise(issue, file=SCAN):
        desk.do("clerk", record_duty, Duty.NATIONAL_PRESS, desk.now.date(), "A", file=file, issue=("Báo Thử", issue))
        return desk.do("clerk", lambda s, a: is_done(a, Duty.NATIONAL_PRESS, duty_entries(s, a)[Duty.NATIONAL_PRESS]))

    assert [advertise(issue) for issue in (7, 7, 8, 10, 9)] == [False, False, False, enough, True]
    for file in (None, ("page.pdf", b"<html>")):
        with pytest.raises(Refused, match="Attach a PDF"):
            advertise(11, file)
