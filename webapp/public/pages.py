"""The firms, their published auctions and their results. No investor is named here."""

from itertools import pairwise

from flask import Blueprint, abort, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from tenants.auctions.models import Auction
from tenants.auctions.prepare import list_auctions
from tenants.firms.scope import Scope, list_firms
from tenants.registrations.amendments import versions
from tenants.results.stored import published_result
from webapp import languages
from webapp.access import local_path, public
from webapp.extensions import db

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
    return render_template(
        "public/auction.html", auction=auction, amendments=amendments, result=published_result(scope, auction)
    )
