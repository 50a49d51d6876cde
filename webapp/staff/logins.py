"""Logging in and out, and choosing a password."""

import wtforms
from flask import abort, redirect, render_template, request, session, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l

from tenants.accounts.team import send_password_link
from tenants.firms.permissions import Permission
from tenants.firms.scope import Actor, Scope
from tenants.firms.staff import authenticate, find_user, set_password
from tenants.notices.links import use_link
from tenants.notices.models import Letter
from webapp.access import home_of, local_path, public, start_session
from webapp.extensions import current_settings
from webapp.fields import Text
from webapp.forms import Form, act, extended
from webapp.languages import current_language
from webapp.login_form import LoginForm
from webapp.rate_limits import limit_emails, limit_guessing
from webapp.staff import staff


class PasswordForm(Form):
    password = wtforms.PasswordField(
        _l("Password"), description=_l("At least 12 characters."), render_kw={"autocomplete": "new-password"}
    )


@staff.route("/login", methods=["GET", "POST"])
@limit_guessing
@public
def login(scope: Scope) -> ResponseReturnValue:
    form = LoginForm()
    if form.validate_on_submit():
        if user := authenticate(scope, *form.credentials, current_settings().secret_key):
            scope.session.commit()
            start_session(user)
            actor = Actor.of(user)
            wanted = local_path(request.args.get("next")) if actor.can(Permission.VIEW) else None
            return redirect(wanted or url_for(home_of(actor)), 303)
        form.refuse()
    return render_template("staff/login.html", form=form, title=_("Log in")), 422 if form.errors else 200


@staff.post("/logout")
@public
def logout(_scope: Scope) -> ResponseReturnValue:
    session.clear()
    return redirect(url_for("staff.login"), 303)


@staff.route("/password", methods=["GET", "POST"])
@limit_emails
@public
def forgot_password(scope: Scope) -> ResponseReturnValue:
    form, back = extended(Form, {"email": Text(_("Email"))}), url_for("staff.login")

    def run() -> str:
        send_password_link(scope, form.data["email"], current_language())
        return back

    done = _("If this address has an account, we have emailed it a link.")
    return act(form, run, done, _("Forgotten password"), button=_("Email me a link"), back=back)


@staff.route("/password/<token>", methods=["GET", "POST"])
@public
def choose_password(scope: Scope, token: str) -> ResponseReturnValue:
    form = PasswordForm()

    def run() -> str:
        email = use_link(scope, token, current_settings().secret_key, Letter.PASSWORD_LINK, Letter.INVITATION)
        set_password(find_user(scope, email) or abort(404), form.data["password"] or "")
        return url_for("staff.login")

    return act(form, run, _("Your password is set."), _("Choose a password"), back=url_for("staff.login"))
