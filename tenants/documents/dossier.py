"""An auction's dossier, from which anyone can check the result with `daugia settle`."""

import json
from dataclasses import replace

from tenants.auctions.models import Auction
from tenants.auctions.states import lock
from tenants.files.bid_book import write_book
from tenants.firms.scope import Scope
from tenants.money.balances import balances
from tenants.money.models import Posting
from tenants.results.publish import SETTLEMENT_POSTINGS
from tenants.results.stored import lines_of, published_result
from tenants.rules.outcome import Outcome
from tenants.rules.refusal import Refused
from tenants.rules.settlement import Settled
from tenants.settlement.positions import settlements_of


def dossier(scope: Scope, auction: Auction) -> dict[str, bytes]:
    """Shares come from the stored result and money from the ledger. Nothing is computed again."""
    lock(scope, auction)  # so that all files show one moment
    result = published_result(scope, auction)
    if result is None:
        raise Refused("No result has been published yet.")
    money = balances(scope, auction)
    settlements = {row.registration_id: row for row in scope.session.scalars(settlements_of(result))}
    entries, lines = [], []
    for stored in scope.session.scalars(lines_of(result)):
        entry, line, posted = stored.entry, stored.line, money[stored.registration_id].posted
        line.forfeit, line.refund = posted[Posting.RESULT_FORFEIT], posted[Posting.RESULT_REFUND]
        line.credit = stored.deposit - line.forfeit - line.refund
        if auction.settled_at:
            final = settlements.get(stored.registration_id)
            entry = replace(entry, payment=final.paid, declined=final.declined) if final else replace(entry, payment=0)
            line.settlement = Settled(final.kept if final else 0, *(posted[p] for p in SETTLEMENT_POSTINGS))
        entries.append(entry)
        lines.append(line)
    outcome = Outcome(result.failure, result.summary, lines)
    return {
        "rulebook.toml": auction.terms.rulebook.to_toml().encode(),
        "book.csv": write_book(entries, with_payments=auction.settled_at is not None),
        "result.json": (json.dumps(outcome.to_json(), ensure_ascii=False, indent=2) + "\n").encode(),
    }
