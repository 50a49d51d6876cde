"""What a winner keeps at the payment deadline."""

from bisect import bisect_right
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from tenants.rules.book import Bid
from tenants.rules.rulebook import Rulebook


class Settled(NamedTuple):
    kept: int = 0
    cost: int = 0
    forfeit: int = 0
    refund: int = 0


def settle_investor(rulebook: Rulebook, awards: Sequence[Bid], money: int, declined: int) -> Settled:
    """`awards` are the shares won, highest price first; `money` is credit plus timely payments."""
    won = sum(award.quantity for award in awards)
    needed = partial(_needed, rulebook, awards, won)
    kept = max(won - declined, 0)
    if needed(kept) > money:
        # The need never falls as more is kept, since no price is below the deposit on a share.
        kept = bisect_right(range(kept), money, key=needed) - 1
    assert kept >= 0, "the credit always covers the deposit on the shares won"
    return Settled(kept, _cost(awards, kept), rulebook.deposit_down(won - kept), money - needed(kept))


def still_to_pay(rulebook: Rulebook, awards: Sequence[Bid], money: int, declined: int) -> int:
    won = sum(award.quantity for award in awards)
    return max(_needed(rulebook, awards, won, max(won - declined, 0)) - money, 0)


def _needed(rulebook: Rulebook, awards: Sequence[Bid], won: int, kept: int) -> int:
    """The price of the shares kept, and the deposit lost on the rest."""
    return _cost(awards, kept) + rulebook.deposit_down(won - kept)


def _cost(awards: Sequence[Bid], shares: int) -> int:
    cost = 0
    for award in awards:
        taken = min(shares, award.quantity)
        cost += taken * award.price
        shares -= taken
    return cost
