"""What a seller's representative sees: their own auctions, and nothing before it is published."""

import sqlalchemy as sa
from flask import render_template
from flask.typing import ResponseReturnValue

from tenants.auctions.models import Auction
from tenants.documents.catalogue import PUBLIC
from tenants.documents.issue import documents_of
from tenants.documents.models import Document
from tenants.firms.permissions import Permission
from tenants.firms.scope import Scope
from tenants.money.balances import total_balance
from tenants.portal.sellers import auctions_of
from tenants.results.stored import published_result
from webapp.access import found, needs
from webapp.presentation import download
from webapp.staff import staff
from webapp.staff.paperwork import dossier_response

OWN = "/seller/auctions/<slug:slug>"


def _require_own(scope: Scope, auction: Auction) -> None:
    found(scope, auctions_of(scope.actor_id).where(Auction.id == auction.id))


def _documents(auction: Auction) -> sa.Select[Document]:
    """Lists of investors stay with the organiser until there is a result."""
    issued = documents_of(auction).filter_by(registration_id=None).where(Document.file_id.is_not(None))
    return issued if auction.result_version else issued.where(Document.template.in_(PUBLIC))


@staff.get("/seller/")
@needs(Permission.VIEW_AS_SELLER)
def seller_home(scope: Scope) -> str:
    return render_template("staff/seller_home.html", auctions=scope.session.scalars(auctions_of(scope.actor_id)).all())


@staff.get(OWN)
@needs(Permission.VIEW_AS_SELLER)
def seller_auction(scope: Scope, auction: Auction) -> str:
    _require_own(scope, auction)
    return render_template(
        "staff/seller_auction.html",
        result=published_result(scope, auction),
        total=total_balance(scope, auction),
        documents=scope.session.scalars(_documents(auction)).all(),
    )


@staff.get(f"{OWN}/documents/<int:document_id>.pdf")
@needs(Permission.VIEW_AS_SELLER)
def seller_document(scope: Scope, auction: Auction, document_id: int) -> ResponseReturnValue:
    _require_own(scope, auction)
    return download(found(scope, _documents(auction).filter_by(id=document_id)).file)


@staff.get(f"{OWN}/dossier.zip")
@needs(Permission.VIEW_AS_SELLER)
def seller_dossier(scope: Scope, auction: Auction) -> ResponseReturnValue:
    _require_own(scope, auction)
    return dossier_response(scope, auction, "staff.seller_auction")
