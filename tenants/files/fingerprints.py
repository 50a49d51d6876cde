"""The hashes that tie an auction together. The service and `daugia verify` compute them alike."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from typing import Any

from tenants.files.bid_book import write_book
from tenants.rules.book import Entry
from tenants.rules.outcome import Outcome
from tenants.rules.rulebook import Rulebook
from tenants.rules.sealing import fingerprint

_CANONICAL = json.JSONEncoder(sort_keys=True, separators=(",", ":"))


def digest(value: Any) -> str:
    return fingerprint(_CANONICAL.encode(value).encode())


def chain_link(previous: str, event: Mapping[str, Any]) -> str:
    return digest([previous, *(event[key] for key in ("sequence", "at", "actor", "event", "details"))])


def result_fingerprint(
    auction: str, rulebook: Rulebook, book: Iterable[Entry], outcome: Outcome, chain_head: str
) -> str:
    """Covers the result as published, and through the chain's head all that came before it."""
    files = (rulebook.to_toml().encode(), write_book(book, with_payments=False))
    lines = [(o.investor, o.status, o.reason, o.won, o.value, o.forfeit, o.refund, o.credit) for o in outcome.lines]
    return digest([auction, *map(fingerprint, files), outcome.failure, asdict(outcome.summary), lines, chain_head])


def payments_digest(payments: Iterable[tuple[str, int, int]]) -> str:
    """Of each investor's code, timely payments and declined shares."""
    return digest(sorted(payment for payment in payments if payment[1] or payment[2]))
