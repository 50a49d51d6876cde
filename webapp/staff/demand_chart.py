"""The geometry of the demand chart: cumulative shares bid, from the highest price down."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate

from tenants.rules.book import Bid
from tenants.rules.rulebook import Rulebook

LEFT, RIGHT, TOP, BOTTOM = 100, 760, 30, 280


@dataclass(frozen=True)
class Chart:
    curve: str
    bars: list[tuple[int, int, int]]  # x, y and width of the shares sold at each price
    offer_x: int
    price_ticks: list[tuple[int, int]]
    share_ticks: list[tuple[int, int]]


def draw(demand: Sequence[tuple[Bid, int]], rulebook: Rulebook) -> Chart:
    ends = list(accumulate(bid.quantity for bid, _ in demand))
    widest = max(ends[-1], rulebook.shares_offered)
    low, high = rulebook.starting_price, max(demand[0][0].price, rulebook.starting_price + rulebook.price_step)

    def x(shares: int) -> int:
        return LEFT + (RIGHT - LEFT) * shares // widest

    def y(price: int) -> int:
        return BOTTOM - 20 - (BOTTOM - 20 - TOP) * (price - low) // (high - low)

    steps, bars = [], []
    for (bid, sold), end in zip(demand, ends, strict=True):
        start = end - bid.quantity
        steps.append(f"{x(start)},{y(bid.price)} {x(end)},{y(bid.price)}")
        if sold:
            bars.append((x(start), y(bid.price), x(start + sold) - x(start)))
    middle = low + (high - low) // rulebook.price_step // 2 * rulebook.price_step
    return Chart(
        curve=" ".join(steps),
        bars=bars,
        offer_x=x(rulebook.shares_offered),
        price_ticks=[(y(price), price) for price in {low, middle, high}],
        share_ticks=[(x(shares), shares) for shares in (0, widest // 2, widest)],
    )
