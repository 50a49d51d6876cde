import wtforms
from flask import redirect, render_template, request, session, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l
from flask_login import login_user

from tenants.firms.scope import Actor, Scope
from tenants.firms.staff import authenticate
from webapp.access import Login, local_path, public
from webapp.forms import Form, Text
from webapp.staff import staff


class LoginForm(Form):
    email = Text(_l("Email"), render_kw={"autocomplete": "username", "inputmode": "email"})
    password = wtforms.PasswordField(_l("Password"), render_kw={"autocomplete": "current-password"})


@staff.route("/login", methods=["GET", "POST"])
@public
def login(scope: Scope) -> ResponseReturnValue:
    form = LoginForm()
    if form.validate_on_submit():
        if user := authenticate(scope, form.data["email"], form.data["password"] or ""):
            session.clear()
            login_user(Login(Actor.of(user)))
            return redirect(local_path(request.args.get("next")) or url_for("staff.home"), 303)
        form.form_errors.append(_("The email or the password is wrong."))
    return render_template("staff/login.html", form=form, title=_("Log in")), 422 if form.errors else 200


@staff.post("/logout")
@public
def logout(_scope: Scope) -> ResponseReturnValue:
    session.clear()
    return redirect(url_for("staff.login"), 303)
