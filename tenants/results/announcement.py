"""The figures of the customary result announcement. It names nobody."""

from collections import Counter
from collections.abc import Sequence

from tenants.database.base import Json
from tenants.registrations.models import Registration
from tenants.rules.book import Entry
from tenants.rules.outcome import Outcome
from tenants.rules.vocabulary import Status


def announcement_figures(book: Sequence[tuple[Registration, Entry]], outcome: Outcome) -> Json:
    """Those beyond the summary."""
    kinds = [(registration.kind, line) for (registration, _), line in zip(book, outcome.lines, strict=True)]
    eligible = Counter(kind for kind, line in kinds if line.status is not Status.INELIGIBLE)
    winners = Counter(kind for kind, line in kinds if line.awards)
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
