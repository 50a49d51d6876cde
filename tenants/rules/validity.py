"""Whether a ballot is valid, and what it then bids."""

from tenants.rules.book import Bid, Entry
from tenants.rules.number_words import read_words
from tenants.rules.refusal import Refused
from tenants.rules.rulebook import Rulebook
from tenants.rules.vocabulary import Reason


class UnreadableWords(Refused):
    """A price in words that matters and needs a person."""

    def __init__(self, cause: Refused, investor: str, level: int) -> None:
        super().__init__(cause.message, None, **cause.values)
        self.investor = investor
        self.level = level


def judge_ballot(rulebook: Rulebook, entry: Entry) -> Reason | list[Bid]:
    """The first reason that voids the ballot, or else its bids, highest first."""
    levels = entry.levels
    if entry.finding:
        return entry.finding
    if not levels:
        return Reason.NO_BALLOT
    if any(not level.price or not level.quantity for level in levels):
        return Reason.INCOMPLETE
    if len(levels) > rulebook.price_levels:
        return Reason.TOO_MANY_LEVELS

    prices = [_price_in_words(entry, index) for index in range(len(levels))]
    quantities = [level.quantity for level in levels]
    if rulebook.words_mismatch == "invalid" and prices != [level.price for level in levels]:
        return Reason.WORDS_MISMATCH
    if min(prices) < rulebook.starting_price:
        return Reason.BELOW_STARTING_PRICE
    if any((price - rulebook.starting_price) % rulebook.price_step for price in prices):
        return Reason.PRICE_STEP
    if any(q % rulebook.bid_volume_step and q != rulebook.shares_offered for q in quantities):
        return Reason.VOLUME_STEP
    if sum(quantities) > entry.registered:
        return Reason.OVER_REGISTERED

    merged: dict[int, int] = {}
    for price, quantity in zip(prices, quantities, strict=True):
        merged[price] = merged.get(price, 0) + quantity
    return [Bid(price, merged[price]) for price in sorted(merged, reverse=True)]


def _price_in_words(entry: Entry, index: int) -> int:
    level = entry.levels[index]
    try:
        return read_words(level.words, level.price) if level.words else level.price
    except Refused as cause:
        raise UnreadableWords(cause, entry.investor, index) from None
