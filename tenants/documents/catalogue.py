"""Which documents an auction has at each stage, and which facts each of them shows."""

from collections.abc import Callable

import sqlalchemy as sa

from tenants.auctions.models import Auction, State
from tenants.ballots.issue import ISSUING
from tenants.documents.models import Template
from tenants.documents.paper import INVESTORS_IN_A_VOLUME, Block, Paper
from tenants.documents.wording import accounts, forms, letters, minutes, registers, reports, terms
from tenants.firms.scope import Scope
from tenants.registrations.models import Registration
from tenants.results.stored import published_result
from tenants.settlement.models import Settlement
from tenants.settlement.positions import settlements_of

T = Template
WORDING: dict[Template, Callable[[Paper], list[Block]]] = {
    T.REGULATION: terms.regulation,
    T.AUCTION_NOTICE: terms.auction_notice,
    T.REGISTRATION_FORM: forms.registration_form,
    T.CHANGE_REQUEST: forms.change_request,
    T.POWER_OF_ATTORNEY: forms.power_of_attorney,
    T.REISSUE_REQUEST: forms.reissue_request,
    T.DEPOSIT_RECEIPT: forms.deposit_receipt,
    T.BALLOT: forms.ballot,
    T.ALL_BALLOTS: forms.all_ballots,
    T.CASTING_LIST: registers.casting_list,
    T.TOTALS: registers.totals,
    T.RESULT_MINUTES: minutes.result_minutes,
    T.FAILURE_MINUTES: minutes.failure_minutes,
    T.ANNOUNCEMENT: minutes.announcement,
    T.RESULT_NOTICE: letters.result_notice,
    T.ALL_RESULT_NOTICES: letters.all_result_notices,
    T.POST: letters.post,
    T.NON_PAYMENT_MINUTES: reports.non_payment_minutes,
    T.FINAL_REPORT: reports.final_report,
    T.BUYERS: reports.buyers,
    T.HANDOVER: reports.handover,
    T.ACCOUNT_STATEMENT: accounts.account_statement,
    T.RECONCILIATION: accounts.reconciliation,
    T.PAYMENT_INSTRUCTION: accounts.payment_instruction,
}
REQUESTS = (T.REGISTRATION_FORM, T.CHANGE_REQUEST, T.POWER_OF_ATTORNEY, T.REISSUE_REQUEST)
OF_THE_TERMS = (T.REGULATION, T.AUCTION_NOTICE, *REQUESTS, T.DEPOSIT_RECEIPT, T.BALLOT)
IN_VOLUMES = (T.ALL_BALLOTS, T.ALL_RESULT_NOTICES, T.POST)
PUBLIC = (*OF_THE_TERMS, T.TOTALS, T.ANNOUNCEMENT)  # when made out to nobody


def called_for(scope: Scope, auction: Auction) -> dict[Template, str]:
    """The documents that issue by themselves, each with the basis that it would have now."""
    if not auction.published_at or auction.state is State.CANCELLED:
        return {}
    due = dict.fromkeys(OF_THE_TERMS, f"terms {auction.terms_version}")
    if auction.totals_published_at:
        due[T.TOTALS] = f"totals {auction.totals_published_at.timestamp()}"
    if auction.opened_at:
        due[T.CASTING_LIST] = "opening"
    if result := published_result(scope, auction):
        kinds = (T.FAILURE_MINUTES,) if result.failure else (T.RESULT_MINUTES, T.ANNOUNCEMENT)
        notices = (T.ALL_RESULT_NOTICES,) if volumes(scope, auction) == 1 else ()  # more are printed only if wanted
        due |= dict.fromkeys((*kinds, *notices), f"result {result.version}")
        if auction.settled_at:
            last = scope.session.scalar(
                settlements_of(result).with_only_columns(sa.func.max(Settlement.id)).order_by(None)
            )
            final = (T.NON_PAYMENT_MINUTES, T.FINAL_REPORT, T.BUYERS, T.HANDOVER)
            due |= dict.fromkeys(final, f"settlement {result.version}.{last}")
    return due


def on_request(auction: Auction) -> list[Template]:
    """Lists that change from hour to hour, and so are issued when someone asks."""
    return [
        *([T.ALL_BALLOTS] if auction.state in ISSUING else []),
        *([T.CASTING_LIST, T.POST, T.RECONCILIATION] if auction.published_at else []),
        *([T.ALL_RESULT_NOTICES] if auction.result_version else []),
        *([T.BUYERS] if auction.settled_at else []),
    ]


def volumes(scope: Scope, auction: Auction) -> int:
    last = scope.session.scalar(sa.select(sa.func.max(Registration.number)).filter_by(auction_id=auction.id))
    return ((last or 1) - 1) // INVESTORS_IN_A_VOLUME + 1
