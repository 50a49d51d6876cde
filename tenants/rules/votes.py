"""Whether the committee has decided."""

from collections.abc import Collection
from enum import StrEnum, auto


class Vote(StrEnum):
    AGREES = auto()
    DISSENTS = auto()
    ABSENT_WITH_NOTICE = auto()
    ABSENT_WITHOUT_NOTICE = auto()


def passes(votes: Collection[Vote], silence_is_consent: bool, by_majority: bool = False) -> bool:
    """Two thirds of all members must be present. A decision needs two thirds of all; an adoption, over half."""
    agreeing = sum(v is Vote.AGREES or (silence_is_consent and v is Vote.ABSENT_WITHOUT_NOTICE) for v in votes)
    present = agreeing + sum(vote is Vote.DISSENTS for vote in votes)
    if not votes or 3 * present < 2 * len(votes):
        return False
    return 2 * agreeing > len(votes) if by_majority else 3 * agreeing >= 2 * len(votes)
