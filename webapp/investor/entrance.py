"""Asking for a link, using it, and leaving."""

import time

from flask import redirect, render_template, request, session, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l

from tenants.auctions.prepare import find_auction
from tenants.firms.scope import Scope
from tenants.notices.links import send_link, use_link
from tenants.notices.models import Letter
from tenants.registrations.investors import checked_email
from tenants.rules.notation import tidy
from webapp.access import public
from webapp.extensions import current_settings
from webapp.fields import Text
from webapp.forms import Form, act, attempt
from webapp.investor import FORM, investor, session_key
from webapp.languages import current_language
from webapp.rate_limits import limit_emails


class EmailForm(Form):
    email = Text(_l("Email"), render_kw={"autocomplete": "email", "inputmode": "email"})


@investor.route("/login", methods=["GET", "POST"])
@limit_emails
@public
def ask_for_link(scope: Scope) -> ResponseReturnValue:
    form = EmailForm()

    def run() -> str:
        # Every address gets a link, known or not: newcomers apply with it, and the answer gives nothing away.
        send_link(scope, Letter.INVESTOR_LINK, checked_email(form.data["email"], "email"), current_language())
        session["applying_to"] = tidy(request.args.get("auction", ""))[:60]
        return url_for("investor.ask_for_link")

    done = _("We have emailed you a link. It works once, within 30 minutes.")
    return act(form, run, done, _("Investor's page"), "investor/login.html", button=_("Email me a link"))


@investor.route("/enter/<token>", methods=["GET", "POST"])
@public
def enter(scope: Scope, token: str) -> ResponseReturnValue:
    """Only the button uses the link up, and mail scanners press no buttons."""
    form = Form()

    if email := attempt(form, lambda: use_link(scope, token, current_settings().secret_key, Letter.INVESTOR_LINK)):
        session[session_key(scope)], session.permanent = (email, time.time()), True
        wanted = find_auction(scope, session.pop("applying_to", ""))
        return redirect(url_for("investor.apply_online", slug=wanted.slug) if wanted else url_for("investor.home"), 303)
    page = render_template(FORM, form=form, title=_("Investor's page"), button=_("Enter"))
    return page, 422 if form.errors else 200


@investor.post("/logout")
@public
def leave(scope: Scope) -> ResponseReturnValue:
    session.pop(session_key(scope), None)
    return redirect(url_for("public.auctions"), 303)
