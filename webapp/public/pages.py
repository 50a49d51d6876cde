"""The firms, their published auctions and their results. No investor is named here."""

from itertools import pairwise

import sqlalchemy as sa
from flask import Blueprint, abort, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from tenants.auctions.duties import duty_entries
from tenants.auctions.models import Auction, Duty, DutyEntry
from tenants.auctions.prepare import list_auctions
from tenants.changes.amendments import versions
from tenants.documents.catalogue import PUBLIC
from tenants.documents.issue import documents_of
from tenants.documents.models import Document, Template
from tenants.firms.scope import Scope, list_firms
from tenants.results.stored import published_result
from webapp import languages
from webapp.access import found, local_path, public
from webapp.extensions import db
from webapp.presentation import download

pages = Blueprint("public", __name__)


@pages.get("/")
@public
def front() -> str:
    return render_template("public/front.html", firms=list_firms(db.session()))


@pages.get("/language/<any(vi, en):language>")
@public
def choose_language(language: str) -> ResponseReturnValue:
    response = redirect(local_path(request.args.get("next")) or url_for("public.front"))
    response.set_cookie(languages.COOKIE, language, max_age=365 * 86_400, samesite="Lax")
    return response


@pages.get("/<firm>/")
@public
def auctions(scope: Scope) -> str:
    return render_template("public/auctions.html", auctions=[a for a in list_auctions(scope) if a.published_at])


@pages.get("/<firm>/auctions/<slug:slug>")
@public
def auction_page(scope: Scope, auction: Auction) -> str:
    if not auction.published_at:
        abort(404)
    published = [version for version in versions(scope, auction) if version.published_at]
    amendments = [(new, new.terms.changes_from(old.terms)) for old, new in pairwise(published)]
    documents = {document.template: document for document in scope.session.scalars(_public_documents(auction))}
    return render_template(
        "public/auction.html",
        auction=auction,
        amendments=amendments,
        result=published_result(scope, auction),
        documents=[documents[template] for template in PUBLIC if template in documents],
        disclosures=duty_entries(scope, auction)[Duty.DISCLOSURE],
        regulations=scope.session.scalars(_public_documents(auction).filter_by(template=Template.REGULATION)).all(),
    )


def _public_documents(auction: Auction) -> sa.Select[Document]:
    issued = documents_of(auction).where(Document.file_id.is_not(None), Document.template.in_(PUBLIC))
    return issued.filter_by(registration_id=None)


@pages.get("/<firm>/auctions/<slug:slug>/documents/<int:document_id>.pdf")
@public
def document(scope: Scope, auction: Auction, document_id: int) -> ResponseReturnValue:
    return download(found(scope, _public_documents(auction).filter_by(id=document_id)).file)


@pages.get("/<firm>/auctions/<slug:slug>/disclosure/<int:duty_id>")
@public
def disclosure(scope: Scope, auction: Auction, duty_id: int) -> ResponseReturnValue:
    query = sa.select(DutyEntry).filter_by(auction_id=auction.id, id=duty_id, duty=Duty.DISCLOSURE, withdrawn=False)
    return download(found(scope, query).file if auction.published_at else None)
