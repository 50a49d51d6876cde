"""Calling an auction off. Everything paid goes back, and no price is ever published."""

from dataclasses import replace

from tenants.auctions.models import Auction, TermsVersion
from tenants.auctions.states import Move, move
from tenants.auctions.terms import Terms
from tenants.firms.scope import Scope
from tenants.money.ledger import restate, standing
from tenants.money.models import Posting
from tenants.money.receipts import refund_late_money, timely
from tenants.notices.models import Letter
from tenants.notices.outbox import notify, parties_of
from tenants.registrations.register import readers_of
from tenants.rules.timetable import Milestone, shift_instant


def with_refund_deadline(scope: Scope, terms: Terms) -> Terms:
    """Refunds are due within the usual period, counted from the cancellation."""
    usual = terms.timetable[Milestone.REFUND_DUE]
    today = scope.now.replace(hour=usual.hour, minute=usual.minute, second=0, microsecond=0)
    due = shift_instant(terms.calendar, today, terms.periods.refund_days)
    return replace(terms, timetable=terms.timetable.moved({Milestone.REFUND_DUE: due}))


def call_off(scope: Scope, auction: Auction, version: TermsVersion) -> None:
    move(auction, Move.CANCEL)
    deposits = timely(scope, auction, Posting.DEPOSIT)
    refunds = [(key, Posting.RESULT_REFUND, amount) for key, amount in deposits.items()]
    restate(scope, auction, standing(auction, Posting.RESULT_REFUND), refunds, version.reason)
    readers = [
        (reader, {"reason": version.reason, "code": code, "refund": deposits[key]})
        for key, (code, reader) in readers_of(scope, auction).items()
    ]
    readers += [(party, {"reason": version.reason}) for party in parties_of(scope, auction, committee=True)]
    notify(scope, auction, Letter.CANCELLATION, version.version, readers)
    for posting in (Posting.DEPOSIT, Posting.PAYMENT):
        refund_late_money(scope, auction, posting)
