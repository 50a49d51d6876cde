"""The firms, their published auctions and their results. No investor is named here."""

from datetime import UTC
from itertools import pairwise

import icalendar
import sqlalchemy as sa
from flask import Blueprint, Response, abort, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _

from tenants.auctions.duties import duty_entries
from tenants.auctions.models import Auction, Duty, DutyEntry, State
from tenants.auctions.prepare import list_auctions
from tenants.ballots.online import fingerprints
from tenants.changes.amendments import versions
from tenants.documents.catalogue import PUBLIC
from tenants.documents.issue import documents_of
from tenants.documents.models import Document, Template
from tenants.firms.letterhead import letterhead
from tenants.firms.models import StoredFile
from tenants.firms.scope import Scope, list_firms
from tenants.registrations.register import window_is_open
from tenants.results.stored import published_result
from tenants.rules.notation import number
from tenants.rules.reading import read_amount
from tenants.rules.refusal import Refused
from tenants.rules.rulebook import Rulebook
from tenants.rules.timetable import INTERNAL, Milestone
from webapp import languages
from webapp.access import found, local_path, public
from webapp.application_form import limits_hint
from webapp.explanations import explain
from webapp.extensions import db
from webapp.labels.terms import MILESTONES
from webapp.presentation import deadline, download
from webapp.public.kept_pages import kept_for_strangers

pages = Blueprint("public", __name__)


@pages.get("/")
@public
def front() -> str:
    return render_template("public/front.html", firms=[firm for firm in list_firms(db.session()) if not firm.suspended])


@pages.get("/language/<any(vi, en):language>")
@public
def choose_language(language: str) -> ResponseReturnValue:
    response = redirect(local_path(request.args.get("next")) or url_for("public.front"))
    response.set_cookie(languages.COOKIE, language, max_age=365 * 86_400, samesite="Lax")
    return response


@pages.get("/<firm>/")
@public
def auctions(scope: Scope) -> str:
    groups: dict[str, list[Auction]] = {"open": [], "coming": [], "past": []}
    for auction in list_auctions(scope):
        if auction.published_at:
            over = auction.result_version or auction.state is State.CANCELLED
            begun = auction.terms.timetable[Milestone.REGISTRATION_OPENS] <= scope.now
            groups["past" if over else "open" if begun else "coming"].append(auction)
    return render_template("public/auctions.html", groups=groups)


@pages.get("/<firm>/logo")
@public
def logo(scope: Scope) -> ResponseReturnValue:
    return download(found(scope, sa.select(StoredFile).filter_by(id=letterhead(scope).logo_id or 0)))


@pages.get("/<firm>/auctions/<slug:slug>")
@kept_for_strangers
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
        registering=window_is_open(scope, auction),
        calculated=_calculate(auction.terms.rulebook, request.args.get("shares", "")[:30]),
        result=published_result(scope, auction),
        documents=[documents[template] for template in PUBLIC if template in documents],
        disclosures=duty_entries(scope, auction)[Duty.DISCLOSURE],
        regulations=scope.session.scalars(_public_documents(auction).filter_by(template=Template.REGULATION)).all(),
    )


def _calculate(rules: Rulebook, typed: str) -> str:
    try:
        shares = read_amount(typed) if typed else 0
    except Refused as refusal:
        return explain(refusal)
    if typed and rules.allows_registering(shares):
        return str(_("The deposit is %(amount)s đồng.", amount=number(rules.deposit_up(shares))))
    return limits_hint(rules)


@pages.get("/<firm>/auctions/<slug:slug>/timetable.ics")
@public
def calendar_file(scope: Scope, auction: Auction) -> ResponseReturnValue:
    if not auction.published_at:
        abort(404)
    calendar = icalendar.Calendar(prodid="-//daugia//timetable//VI", version="2.0")
    for milestone in Milestone:
        if milestone not in INTERNAL:
            event, at = icalendar.Event(), auction.terms.timetable[milestone].astimezone(UTC)
            values = {
                "uid": f"{scope.firm.slug}-{auction.slug}-{milestone}@daugia",  # so that an amendment replaces it
                "sequence": auction.terms_version,
                "dtstamp": scope.now.astimezone(UTC),
                "dtstart": at,
                "summary": f"{auction.terms.particulars.issuer}: {MILESTONES[milestone]}",
                "description": deadline(auction.terms.timetable, milestone),
                "status": "CANCELLED" if auction.state is State.CANCELLED else "CONFIRMED",
            }
            for name, value in values.items():
                event.add(name, value)
            calendar.add_component(event)
    return Response(calendar.to_ical(), mimetype="text/calendar")


@pages.get("/<firm>/auctions/<slug:slug>/fingerprints.txt")
@public
def fingerprint_list(scope: Scope, auction: Auction) -> ResponseReturnValue:
    if not auction.fingerprints_published_at:
        abort(404)
    return Response("".join(f"{one}\n" for one in fingerprints(scope, auction)), mimetype="text/plain")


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
