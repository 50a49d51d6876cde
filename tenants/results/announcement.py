"""The figures of a result as a whole, worked out once when it is matched. They name nobody."""

from collections import Counter
from collections.abc import Sequence

from tenants.database.base import Json
from tenants.registrations.models import Kind
from tenants.rules.outcome import Outcome
from tenants.rules.vocabulary import Status


def announcement_figures(kinds: Sequence[Kind], outcome: Outcome) -> Json:
    """Those of the customary announcement that are not in the summary."""
    eligible = Counter(
        kind for kind, line in zip(kinds, outcome.lines, strict=True) if line.status is not Status.INELIGIBLE
    )
    winners = Counter(kind for kind, line in zip(kinds, outcome.lines, strict=True) if line.awards)
    volumes = [line.bid for line in outcome.lines if line.bids]
    prices = [bid.price for line in outcome.lines for bid in line.bids]
    return {
        "rationed": outcome.rationed,
        "eligible": dict(eligible),
        "winners": dict(winners),
        "largest_volume": max(volumes, default=None),
        "smallest_volume": min(volumes, default=None),
        "highest_bid": max(prices, default=None),
        "lowest_bid": min(prices, default=None),
    }


def demand_curve(outcome: Outcome) -> list[tuple[int, int, int]]:
    """Each price, highest first, with the shares validly bid and the shares sold."""
    wanted: Counter[int] = Counter()
    sold: Counter[int] = Counter()
    for line in outcome.lines:
        for bids, total in ((line.bids, wanted), (line.awards, sold)):
            for price, quantity in bids:
                total[price] += quantity
    return [(price, wanted[price], sold[price]) for price in sorted(wanted, reverse=True)]
