"""Starting the guided tour, going to its next step, and showing that step above each page."""

from dataclasses import replace

from flask import Blueprint, abort, g, redirect, request, session, url_for
from flask.typing import ResponseReturnValue

from tenants.auctions.prepare import find_auction
from tenants.firms.models import User
from tenants.firms.scope import Actor, Scope
from tenants.firms.staff import find_user
from tenants.rules.refusal import Refused
from webapp.access import enter_firm, public, start_session
from webapp.demo.firms import staff_email
from webapp.demo.tour_steps import FIRM, Place, create_tour, current_place

tour = Blueprint("tour", __name__, url_prefix="/demo/tour")


@tour.app_template_global()
def tour_place() -> Place | None:
    """`tour_step` is the last step that the visitor was taken to. It is absent once they leave the tour."""
    scope: Scope | None = g.get("scope")
    auction = scope and scope.actor and "tour_step" in session and find_auction(scope, session["tour"])
    return current_place(scope, auction) if scope and auction else None


@tour.post("")
@public
def go_on() -> ResponseReturnValue:
    """Logs the visitor in for the step's role. A demo's passwords are on its login page anyway."""
    scope = enter_firm(FIRM, with_login=False)
    scope.lock_firm("tour")
    auction = None if "start" in request.form else find_auction(scope, session.get("tour", ""))
    auction = auction or create_tour(_as(scope, _user(scope, "admin")))
    place = current_place(scope, auction)
    user = _user(scope, place.step.login)
    try:
        target = current_place(_as(scope, user), auction).step.prepare()
    except Refused:  # the visitor has taken the auction elsewhere, and its checklist says what is next
        scope.session.rollback()
        target = url_for("staff.auction_page", firm=FIRM, slug=auction.slug)
    scope.session.commit()
    session.update(tour=auction.slug, tour_step=place.number)
    start_session(user)
    return redirect(target, 303)


@tour.post("/end")
@public
def end() -> ResponseReturnValue:
    session.pop("tour_step", None)
    return redirect(url_for("public.front"), 303)


def _user(scope: Scope, login: str) -> User:
    return find_user(scope, staff_email(FIRM, login)) or abort(404)


def _as(scope: Scope, user: User) -> Scope:
    return replace(scope, actor=Actor.of(user))
