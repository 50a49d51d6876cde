"""Who wins which shares."""

from collections import defaultdict
from collections.abc import Mapping, Sequence, Set
from typing import NamedTuple

from tenants.rules.book import Bid
from tenants.rules.rulebook import Rulebook


class Rationing(NamedTuple):
    """A price at which bids were cut down, kept so that each investor can follow their own share."""

    price: int
    foreign: bool | None  # None if foreign and domestic bids shared alike
    shares: int
    wanted: int


def share(shares: int, wanted: Mapping[int, int]) -> dict[int, int]:
    """Divide pro rata among bids, which are keyed by their place in the order of registration."""
    total = sum(wanted.values())
    if total <= shares:
        return dict(wanted)
    given = {place: shares * quantity // total for place, quantity in wanted.items()}
    odd = shares - sum(given.values())
    for place in sorted(wanted, key=lambda place: (-wanted[place], place)):
        if not odd:
            break
        extra = min(odd, wanted[place] - given[place])
        given[place] += extra
        odd -= extra
    return given


def allocate(
    rulebook: Rulebook, bids: Mapping[int, Sequence[Bid]], foreign: Set[int]
) -> tuple[dict[int, list[Bid]], list[Rationing]]:
    """Each winner's shares, highest price first, keyed like `bids` by place of registration."""
    demand: dict[int, dict[int, int]] = defaultdict(dict)
    for place, ballot in bids.items():
        for bid in ballot:
            demand[bid.price][place] = bid.quantity

    left = rulebook.shares_offered
    foreign_room = left if rulebook.foreign_cap is None else rulebook.foreign_cap
    won: dict[int, list[Bid]] = {}
    rationed: list[Rationing] = []
    for price in sorted(demand, reverse=True):
        wanted = demand[price]
        pools: list[tuple[bool | None, int, Mapping[int, int]]] = [(None, left, wanted)]
        given = share(left, wanted)
        if sum(quantity for place, quantity in given.items() if place in foreign) > foreign_room:
            pools = [
                (abroad, shares, {place: q for place, q in wanted.items() if (place in foreign) == abroad})
                for abroad, shares in ((True, foreign_room), (False, left - foreign_room))
            ]
            given = share(*pools[0][1:]) | share(*pools[1][1:])
        totals = ((abroad, shares, sum(pool.values())) for abroad, shares, pool in pools)
        rationed += [Rationing(price, abroad, shares, total) for abroad, shares, total in totals if total > shares]
        for place, quantity in given.items():
            if quantity:
                won.setdefault(place, []).append(Bid(price, quantity))
                left -= quantity
                foreign_room -= quantity if place in foreign else 0
        if not left:
            break
    return won, rationed
