import pytest
from hypothesis import given
from hypothesis import strategies as st

from tenants.rules.allocation import share
from tenants.rules.book import Bid, Entry, Level
from tenants.rules.outcome import determine
from tenants.rules.rulebook import Rulebook
from tenants.rules.validity import UnreadableWords, judge_ballot
from tenants.rules.vocabulary import Reason, Status


def rulebook(**values):
    return Rulebook.read({"shares_offered": 1000, "starting_price": 10_000, **values})


def entry(*levels, registered=1000, **facts):
    facts = {"investor": "001", "deposit": 10**9, **facts}
    return Entry(registered=registered, levels=tuple(Level(*level) for level in levels), **facts)


@st.composite
def auctions(draw):
    scale = draw(st.sampled_from([1, 1, 10**6 + 3]))  # the larger takes products past 2^53
    rules = rulebook(
        shares_offered=draw(st.integers(1, 300)) * scale,
        starting_price=draw(st.integers(1, 999)) * scale,
        price_step=7,
        price_levels=3,
        deposit_percent=draw(st.integers(1, 100)),
        foreign_cap=draw(st.none() | st.integers(0, 200 * scale)),
        unwon_deposit=draw(st.sampled_from(["net", "refund"])),
    )
    book = []
    for code in range(draw(st.integers(1, 8))):
        registered = draw(st.integers(1, rules.shares_offered))
        steps = draw(st.lists(st.integers(0, 4), max_size=3, unique=True))
        most = max(registered // max(len(steps), 1), 1)
        book.append(
            entry(
                *((rules.starting_price + 7 * step, draw(st.integers(1, most))) for step in steps),
                investor=str(code),
                registered=registered,
                foreign=draw(st.booleans()),
                deposit=rules.deposit_up(registered) + draw(st.sampled_from([0, 0, 0, 0, -1, 5000])),
                payment=draw(st.integers(0, registered * rules.starting_price)),
                declined=draw(st.just(0) | st.integers(0, registered)),
            )
        )
    return rules, book, determine(rules, book)


@given(auctions())
def test_every_dong_is_cost_forfeit_or_refund(auction):
    _, book, outcome = auction
    for investor, line in zip(book, outcome.lines, strict=True):
        parts = (line.forfeit, line.refund, line.settlement.cost, *line.settlement[2:])
        assert sum(parts) == investor.deposit + investor.payment
        assert min(parts) >= 0


@given(auctions())
def test_all_shares_are_sold_that_can_be_and_the_foreign_cap_holds(auction):
    rules, book, outcome = auction
    foreign = sum(line.bid for e, line in zip(book, outcome.lines, strict=True) if e.foreign)
    cap = foreign if rules.foreign_cap is None else min(foreign, rules.foreign_cap)
    sellable = outcome.summary.shares_bid - foreign + cap
    assert sum(line.won for line in outcome.lines) == min(rules.shares_offered, sellable)
    assert sum(line.won for e, line in zip(book, outcome.lines, strict=True) if e.foreign) <= cap


@given(auctions())
def test_nobody_wins_more_than_they_bid_and_no_domestic_bid_loses_to_a_lower_one(auction):
    _, book, outcome = auction
    for investor, line in zip(book, outcome.lines, strict=True):
        assert set(dict(line.awards)) <= set(dict(line.bids))
        for price, quantity in line.bids:
            won = dict(line.awards).get(price, 0)
            assert won <= quantity
            if not investor.foreign and price > (outcome.summary.lowest_price or 0):
                assert won == quantity


@given(auctions())
def test_a_winner_keeps_as_many_shares_as_the_money_covers(auction):
    rules, book, outcome = auction
    for investor, line in zip(book, outcome.lines, strict=True):
        kept, cost, _, _ = line.settlement
        assert kept <= max(line.won - investor.declined, 0)
        if kept < line.won - investor.declined:
            taken = 0
            next_price = next(a.price for a in line.awards if (taken := taken + a.quantity) > kept)
            one_more = cost + next_price + rules.deposit_down(line.won - kept - 1)
            assert one_more > line.credit + investor.payment


def test_odd_shares_go_to_the_largest_bid_then_the_earlier_registration():
    assert share(10, {0: 3, 1: 9, 2: 9}) == {0: 1, 1: 5, 2: 4}
    assert share(5, {0: 1, 1: 2, 2: 2, 3: 1}) == {0: 1, 1: 2, 2: 2, 3: 0}


def test_a_foreign_cap_of_zero_is_a_cap():
    book = [entry((20_000, 1000), foreign=True), entry((10_000, 600))]
    assert [line.won for line in determine(rulebook(foreign_cap=0), book).lines] == [0, 600]


def test_the_average_price_rounds_half_up():
    book = [entry((10_001, 1)), entry((10_000, 1))]
    assert determine(rulebook(price_step=1), book).summary.average_price == 10_001


def test_an_invalid_ballot_forfeits_the_deposit_owed_not_the_deposit_paid():
    book = [entry(registered=3, deposit=9_000), entry((10_005, 1))]
    line = determine(rulebook(starting_price=10_005), book).lines[0]
    assert (line.status, line.forfeit, line.refund) == (Status.INVALID, 3_002, 5_998)


@pytest.mark.parametrize(
    ("levels", "reason"),
    [
        ([(9_000, 100), (10_000, 0)], Reason.INCOMPLETE),
        ([(0, 100, "mười nghìn")], Reason.INCOMPLETE),
        ([(9_000, 100, "?"), (10_000, 100), (10_100, 100)], Reason.TOO_MANY_LEVELS),
        ([(9_000, 100), (10_000, 100, "mười một nghìn")], Reason.WORDS_MISMATCH),
        ([(10_050, 100), (9_000, 100)], Reason.BELOW_STARTING_PRICE),
        ([(10_000, 150), (10_050, 100)], Reason.PRICE_STEP),
        ([(10_000, 1050)], Reason.VOLUME_STEP),
        ([(10_000, 600), (10_100, 500)], Reason.OVER_REGISTERED),
    ],
)
def test_the_first_reason_that_applies_to_any_level_voids_the_ballot(levels, reason):
    assert judge_ballot(rulebook(price_levels=2, bid_volume_step=100), entry(*levels)) == reason


def test_the_whole_offer_is_exempt_from_the_volume_steps():
    rules = rulebook(shares_offered=4165, volume_step=10, bid_volume_step=10)
    assert rules.allows_registering(4165)
    assert judge_ballot(rules, entry((10_000, 4165), registered=4165)) == [Bid(10_000, 4165)]


def test_levels_whose_words_come_to_one_price_are_one_bid():
    rules = rulebook(price_levels=2, words_mismatch="words_prevail")
    assert judge_ballot(rules, entry((9_000, 100, "mười một nghìn"), (11_000, 200))) == [Bid(11_000, 300)]


def test_unreadable_words_stop_the_result_only_where_they_matter():
    doubtful = (13_700, 100, "mười ba nghìn bảy")
    assert judge_ballot(rulebook(), entry(doubtful, finding=Reason.UNSIGNED)) == Reason.UNSIGNED
    assert determine(rulebook(), [entry(doubtful)]).failure == "too_few_investors"
    with pytest.raises(UnreadableWords):
        judge_ballot(rulebook(), entry(doubtful))
