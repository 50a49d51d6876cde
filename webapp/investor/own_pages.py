"""An investor's registrations, results and documents."""

import sqlalchemy as sa
from flask import abort, g, redirect, render_template, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _

from tenants.auctions.prepare import list_auctions
from tenants.ballots import online
from tenants.ballots.issue import ballot_of
from tenants.ballots.models import SealedBid
from tenants.documents.issue import documents_of, issue_for
from tenants.documents.models import Document, Template
from tenants.firms.scope import Scope
from tenants.money.models import LedgerEntry
from tenants.portal.applications import OPEN, applications_of, registrations_of
from tenants.portal.models import OnlineApplication
from tenants.registrations.models import Registration
from tenants.registrations.register import window_is_open
from tenants.results.stored import published_result
from tenants.settlement.positions import position_of
from webapp.access import found
from webapp.forms import Form, attempt
from webapp.investor import FORM, REGISTRATION, investor, signed_in
from webapp.presentation import download

SELF_SERVED = (Template.REGISTRATION_FORM, Template.RESULT_NOTICE, Template.ACCOUNT_STATEMENT)


def _documents(registration: Registration) -> sa.Select[Document]:
    """A ballot is valid only on the firm's stamped paper, so it is not offered."""
    return (
        documents_of(registration.auction)
        .filter_by(registration_id=registration.id)
        .where(Document.template != Template.BALLOT)
    )


@investor.get("/")
@signed_in
def home(scope: Scope) -> str:
    return render_template(
        "investor/home.html",
        registrations=scope.session.scalars(registrations_of(g.email)).all(),
        applications=scope.session.scalars(applications_of(g.email).where(OnlineApplication.progress.in_(OPEN))).all(),
        registering=[auction for auction in list_auctions(scope) if window_is_open(scope, auction)],
    )


@investor.get(REGISTRATION)
@signed_in
def registration_page(scope: Scope, registration: Registration) -> str:
    auction, ballot = registration.auction, ballot_of(scope, registration)
    entries = sa.select(LedgerEntry).filter_by(auction_id=auction.id, registration_id=registration.id)
    return render_template(
        "investor/registration.html",
        registration=registration,
        auction=auction,
        position=position_of(scope, registration),
        result=published_result(scope, auction),
        ballot=ballot,
        sealed=ballot and scope.session.scalar(online.live_bids(auction).where(SealedBid.ballot_id == ballot.id)),
        bidding=online.bidding_is_open(scope, auction),
        registering=window_is_open(scope, auction),
        entries=scope.session.scalars(entries.order_by(LedgerEntry.id)).all(),
        documents=scope.session.scalars(_documents(registration)).all(),
        self_served=SELF_SERVED,
    )


@investor.post(f"{REGISTRATION}/documents/<template>")
@signed_in
def make_document(scope: Scope, registration: Registration, template: str) -> ResponseReturnValue:
    form, wanted = Form(), Template(template) if template in SELF_SERVED else abort(404)

    def run() -> str:
        return url_for(
            "investor.document", registration_id=registration.id, document_id=issue_for(scope, registration, wanted).id
        )

    if target := attempt(form, run):
        return redirect(target, 303)
    return render_template(FORM, form=form, title=_("Documents")), 422


@investor.get(f"{REGISTRATION}/documents/<int:document_id>.pdf")
@signed_in
def document(scope: Scope, registration: Registration, document_id: int) -> ResponseReturnValue:
    return download(found(scope, _documents(registration).filter_by(id=document_id)).file)
