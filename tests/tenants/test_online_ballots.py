import pytest

from tenants.ballots import key_holders, online
from tenants.rules import sealing
from tenants.rules.book import Level
from tenants.rules.refusal import Refused
from tests.support.desk import SECOND, M
from tests.support.online import announce_online, bid, open_with


def test_bidding_waits_until_every_member_has_proved_a_share(desk):
    desk.announce(procedure={"online_ballots": True})
    desk.register(1, 600)
    first, second = (desk.do(login, key_holders.take_share) for login in ("committee", "committee2"))
    desk.do("committee", key_holders.prove_share, first.upper())
    with pytest.raises(Refused, match="another member's"):
        desk.do("committee2", key_holders.prove_share, first)
    with pytest.raises(Refused, match="prove"):
        desk.do("committee", key_holders.make_key, 2)
    with pytest.raises(Refused, match="not open"):
        bid(desk, 1, 600, 12_000)
    desk.do("committee2", key_holders.prove_share, second)
    desk.do("committee", key_holders.make_key, 2)
    assert bid(desk, 1, 600, 12_000) in desk.letters("ballot_receipt", 1)[0]
    with pytest.raises(Refused, match="cannot be replaced"):
        desk.do("committee", key_holders.start_over)


def test_a_preset_takes_no_online_ballots(desk):
    desk.announce()
    with pytest.raises(Refused, match="no online ballots"):
        desk.do("committee", key_holders.take_share)


def test_a_slip_is_refused_and_an_investor_has_one_live_ballot(desk):
    announce_online(desk)
    for number in (1, 2):
        desk.register(number, 600)
    desk.hand_in(2)
    for number, quantity, price, why in (
        (1, 600, 9_900, "whole steps"),
        (1, 600, 12_050, "whole steps"),
        (1, 700, 12_000, "up to 600"),
        (1, 500, 12_000, "forfeits 100.000"),
        (1, 600, 120_000, "far above"),
        (1, 500, 120_000, "mean both"),
        (2, 600, 12_000, "only one"),
    ):
        with pytest.raises(Refused) as refusal:
            bid(desk, number, quantity, price)
        assert why in str(refusal.value).replace("100000", "100.000").replace("100,000", "100.000")
    bid(desk, 1, 600, 11_000)
    last = bid(desk, 1, 600, 12_000)
    with pytest.raises(Refused):
        desk.hand_in(1)
    assert desk.do("auditor", online.fingerprints) == [last]
    desk.do_for(1, "clerk", online.amend_shares, 500, "Đơn")
    assert desk.do("auditor", online.fingerprints) == []
    assert len(desk.letters("ballot_withdrawn", 1)) == 1


def test_opening_needs_the_hour_and_enough_right_shares_and_a_refusal_loses_nothing(desk):
    shares = announce_online(desk)
    for number in (1, 2):
        desk.register(number, 600)
    desk.hand_in(2)
    bid(desk, 1, 600, 10_500)
    bid(desk, 1, 600, 12_000)
    desk.work_at(desk.when(M.REGISTRATION_CLOSES) + SECOND)
    with pytest.raises(Refused):
        open_with(desk, shares)
    desk.work_at(desk.terms.timetable.opening)
    with pytest.raises(Refused, match="not open"):
        bid(desk, 1, 600, 13_000)
    stranger = sealing.split(sealing.new_key(), 1, 1)[0]
    for given, why in (
        ([shares[0]], "1 were given"),
        ([shares[0], shares[0]], "1 were given"),
        ([shares[0], stranger], "does not belong"),
        ([shares[0], shares[1].rpartition(" ")[0]], "not a key share"),
    ):
        with pytest.raises(Refused, match=why):
            open_with(desk, given)
    open_with(desk, shares)
    with pytest.raises(Refused, match="cast online"):
        desk.key(1, 600, 10_000)
    desk.key(2, 600, 11_000)
    desk.match()
    desk.approve()
    assert [desk.position(n).line.awards for n in (1, 2)] == [[(12_000, 600)], [(11_000, 400)]]


def test_a_sealed_bid_has_one_length_and_opens_only_as_its_own_investors():
    key = sealing.new_key()
    low, high = (sealing.seal_bid([Level(price, 100)], sealing.public_key(key), "a") for price in (100, 10**12))
    assert len(low) == len(high)
    assert sealing.unseal_bid(low, key, "a") == (Level(100, 100),)
    with pytest.raises(Refused):
        sealing.unseal_bid(low, key, "b")
