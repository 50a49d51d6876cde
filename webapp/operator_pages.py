"""The operator's pages. They read the directory of firms, and nothing that a firm owns."""

import time
from collections.abc import Callable
from functools import wraps

import sqlalchemy as sa
from flask import Blueprint, flash, redirect, render_template, request, session, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l

from tenants.firms.scope import list_firms
from tenants.hosting import operators
from tenants.hosting.models import Operator
from tenants.rules.refusal import Refused
from tenants.rules.sealing import fingerprint
from webapp.access import LONGEST_SESSION_SECONDS, View, public
from webapp.extensions import current_settings, db
from webapp.fields import Text
from webapp.forms import Form, show_refusal
from webapp.login_form import LoginForm
from webapp.rate_limits import limit_guessing

operator = Blueprint("operator", __name__, url_prefix="/operator")


class FirmForm(Form):
    name = Text(_l("The firm's name"), most=200)
    slug = Text(_l("Short name for the web address"), most=60)
    administrator = Text(_l("Its first administrator"), most=100)
    email = Text(_l("Email"), _l("An invitation is sent here."))


def _stamp(known: Operator) -> str:
    """A new password ends the sessions made with the old one."""
    return fingerprint(known.password_hash.encode())


def for_operators(view: View) -> View:
    @public
    @wraps(view)
    def guarded() -> ResponseReturnValue:
        stamp, since = session.get("operator", ("", 0))
        if (
            stamp not in map(_stamp, db.session.scalars(sa.select(Operator)))
            or time.time() > since + LONGEST_SESSION_SECONDS
        ):
            return redirect(url_for("operator.login"), 303)
        return view()

    return guarded


@operator.route("/login", methods=["GET", "POST"])
@limit_guessing
@public
def login() -> ResponseReturnValue:
    form = LoginForm()
    if form.validate_on_submit():
        if known := operators.authenticate_operator(db.session(), *form.credentials, current_settings().secret_key):
            session["operator"], session.permanent = (_stamp(known), time.time()), True
            db.session.commit()
            return redirect(url_for("operator.firms"), 303)
        form.refuse()
    return render_template("operator/form.html", form=form, title=_("Log in")), 422 if form.errors else 200


@operator.post("/logout")
@public
def logout() -> ResponseReturnValue:
    session.pop("operator", None)
    return redirect(url_for("operator.login"), 303)


def _firms_page(form: Form, operation: Callable[[], None]) -> ResponseReturnValue:
    if form.validate_on_submit():
        try:
            operation()
        except Refused as refusal:
            db.session.rollback()
            show_refusal(form, refusal)
        else:
            db.session.commit()
            flash(_("It is recorded."))
            return redirect(url_for("operator.firms"), 303)
    page = render_template("operator/form.html", form=form, title=_("Add a firm"), firms=list_firms(db.session()))
    return page, 422 if form.errors else 200


@operator.route("/", methods=["GET", "POST"])
@for_operators
def firms() -> ResponseReturnValue:
    form = FirmForm()
    details = (form.data[key] for key in ("slug", "name", "administrator", "email"))
    return _firms_page(form, lambda: operators.add_firm(db.session(), *details))


@operator.post("/suspension")
@for_operators
def suspension() -> ResponseReturnValue:
    slug, suspended = request.args.get("of", "").replace("\0", ""), request.args.get("to") == "suspended"
    return _firms_page(Form(), lambda: operators.suspend_firm(db.session(), slug, suspended))
