"""An auction's dossier, from which anyone can check the result with `daugia verify`."""

import base64
import json
from dataclasses import replace
from pathlib import PurePath

from tenants.auctions.duties import duty_entries
from tenants.auctions.models import Auction, State
from tenants.auctions.states import lock
from tenants.audit.trail import as_json, events_of
from tenants.ballots.key_holders import key_of
from tenants.ballots.online import live_bids
from tenants.documents.issue import documents_of, queue_called_for
from tenants.documents.models import Document
from tenants.files.bid_book import write_book
from tenants.firms.models import StoredFile
from tenants.firms.scope import Scope
from tenants.money.balances import balances
from tenants.money.models import Posting
from tenants.results.publish import SETTLEMENT_POSTINGS
from tenants.results.stored import lines_of, published_result
from tenants.rules.outcome import Outcome
from tenants.rules.refusal import Refused
from tenants.rules.sealing import fingerprint
from tenants.rules.settlement import Settled
from tenants.settlement.positions import settlements_of


def still_rendering(scope: Scope, auction: Auction) -> list[int]:
    lock(scope, auction)
    queue_called_for(scope, auction)
    return list(scope.session.scalars(documents_of(auction).filter_by(file_id=None).with_only_columns(Document.id)))


def dossier(scope: Scope, auction: Auction) -> dict[str, bytes]:
    files = result_files(scope, auction)
    issued = documents_of(auction).join(StoredFile).with_only_columns(StoredFile.name, StoredFile.content)
    files |= {f"documents/{name}": content for name, content in scope.session.execute(issued)}
    for entries in duty_entries(scope, auction).values():
        files |= {f"evidence/{e.duty}-{e.id}{PurePath(e.file.name).suffix}": e.file.content for e in entries if e.file}
    events = (json.dumps(as_json(event), ensure_ascii=False) for event in scope.session.scalars(events_of(auction.id)))
    files["audit.jsonl"] = "".join(f"{event}\n" for event in events).encode()
    if (key := key_of(scope, auction)) and auction.fingerprints_published_at and auction.state is not State.FAILED:
        bids = {
            bid.ballot.registration.code: base64.b64encode(bid.sealed).decode()
            for bid in scope.session.scalars(live_bids(auction))
        }
        files["sealed.json"] = _json({"key": key.opened_key and key.opened_key.hex(), "bids": bids})
    hashes = {name: fingerprint(content) for name, content in files.items()}
    return files | {
        "manifest.json": _json({"format": 1, "auction": f"{scope.firm.slug}/{auction.slug}", "files": hashes})
    }


def _json(value: object) -> bytes:
    return (json.dumps(value, ensure_ascii=False, indent=2) + "\n").encode()


def result_files(scope: Scope, auction: Auction) -> dict[str, bytes]:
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
            line.settlement = Settled(final.kept if final else 0, *(posted[p] for p in SETTLEMENT_POSTINGS[:3]))
        entries.append(entry)
        lines.append(line)
    outcome = Outcome(result.failure, result.summary, lines)
    return {
        "rulebook.toml": auction.terms.rulebook.to_toml().encode(),
        "book.csv": write_book(entries, with_payments=auction.settled_at is not None),
        "result.json": _json(outcome.to_json()),
    }
