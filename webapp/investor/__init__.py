"""The investor's own pages. An emailed link proves an address, and the address decides what may be seen."""

import importlib
import pkgutil
import time
from collections.abc import Callable
from functools import wraps
from typing import Any

from flask import Blueprint, g, redirect, session, url_for
from flask.typing import ResponseReturnValue

from tenants.firms.scope import Scope
from tenants.portal.applications import registrations_of
from tenants.registrations.models import Registration
from webapp.access import LONGEST_SESSION_SECONDS, View, found, public

investor = Blueprint("investor", __name__, url_prefix="/<firm>/me")
REGISTRATION = "/registrations/<int:registration_id>"
FORM = "investor/form.html"


def session_key(scope: Scope) -> str:
    return f"investor:{scope.firm.id}"


def signed_in(view: Callable[..., ResponseReturnValue]) -> View:
    """The view receives the registration that its address names, and only if it is the visitor's own."""

    @public
    @wraps(view)
    def guarded(scope: Scope, **arguments: Any) -> ResponseReturnValue:
        email, since = session.get(session_key(scope), ("", 0))
        g.email = email if time.time() < since + LONGEST_SESSION_SECONDS else ""
        if not g.email:
            return redirect(url_for("investor.ask_for_link", auction=g.auction.slug if "auction" in g else None), 303)
        if "registration_id" in arguments:
            own = registrations_of(g.email).where(Registration.id == arguments.pop("registration_id"))
            arguments["registration"] = g.registration = found(scope, own)
        return view(scope, **arguments)

    guarded.for_investors = True  # type: ignore[attr-defined]
    return guarded


def investor_blueprint() -> Blueprint:
    for module in pkgutil.iter_modules(__path__):
        importlib.import_module(f"{__name__}.{module.name}")
    return investor
