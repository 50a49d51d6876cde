"""Who takes part, and whether the auction may be held."""

from collections.abc import Sequence

from tenants.rules.book import Entry
from tenants.rules.rulebook import Rulebook
from tenants.rules.vocabulary import Failure, Reason


def why_ineligible(rulebook: Rulebook, entry: Entry) -> Reason | None:
    if entry.excluded:
        return entry.excluded
    if not rulebook.allows_registering(entry.registered):
        return Reason.REGISTRATION_LIMITS
    if entry.deposit < rulebook.deposit_up(entry.registered):
        return Reason.DEPOSIT_SHORT
    return None


def why_failed(rulebook: Rulebook, eligible: Sequence[Entry]) -> Failure | None:
    return why_too_few(rulebook, len(eligible), sum(entry.registered for entry in eligible))


def why_too_few(rulebook: Rulebook, investors: int, shares: int) -> Failure | None:
    if investors < rulebook.min_investors:
        return Failure.TOO_FEW_INVESTORS
    if rulebook.require_full_subscription and shares < rulebook.shares_offered:
        return Failure.UNDERSUBSCRIBED
    return None
