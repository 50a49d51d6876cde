"""Setting up an authenticator for one's own account."""

import pyotp
import sqlalchemy as sa
import wtforms
from flask import render_template, request
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l

from tenants.audit.models import Event
from tenants.audit.trail import record
from tenants.files.qr import data_uri
from tenants.firms import second_factor
from tenants.firms.models import User
from tenants.firms.permissions import Permission
from tenants.firms.scope import Scope
from tenants.firms.staff import password_matches
from tenants.rules.refusal import Refused
from webapp.access import found, needs, start_session
from webapp.extensions import current_settings
from webapp.fields import Text
from webapp.forms import Form, attempt
from webapp.rate_limits import limiter
from webapp.staff import staff


class AuthenticatorForm(Form):
    offered = wtforms.HiddenField()  # the secret on the page, encrypted
    code = Text(_l("The code that the app shows"), most=20, render_kw={"inputmode": "numeric"})
    password = wtforms.PasswordField(_l("Password"), render_kw={"autocomplete": "current-password"})


@staff.route("/staff/account", methods=["GET", "POST"])
@limiter.limit("30 per 15 minutes", methods=["POST"])
@needs(Permission.OWN_ACCOUNT)
def authenticator(scope: Scope) -> ResponseReturnValue:
    user, key, form = (
        found(scope, sa.select(User).filter_by(id=scope.actor_id)),
        current_settings().secret_key,
        AuthenticatorForm(),
    )
    secret = second_factor.decrypt(form.offered.data or "", key) or second_factor.new_secret()
    form.offered.data, codes = second_factor.encrypt(secret, key), []

    def run() -> str:
        if not password_matches(user.password_hash, form.data["password"] or ""):
            raise Refused("The password is wrong.", "password")
        codes.extend(second_factor.enrol(user, secret, form.data["code"], key))
        user.session_epoch += 1
        record(scope, Event.AUTHENTICATOR_SET, None)
        return request.path

    if attempt(form, run) and codes:
        start_session(user)
    qr = data_uri(pyotp.TOTP(secret).provisioning_uri(user.email, issuer_name=scope.firm.slug))
    shown = {"user": user, "secret": secret, "qr": qr, "codes": codes, "title": _("Two-step login")}
    return render_template("staff/authenticator.html", form=form, **shown), 422 if form.errors else 200
