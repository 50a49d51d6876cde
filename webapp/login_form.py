"""The login form of staff and of operators."""

import wtforms
from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l

from webapp.fields import Text
from webapp.forms import Form


class LoginForm(Form):
    email = Text(_l("Email"), render_kw={"autocomplete": "username", "inputmode": "email"})
    password = wtforms.PasswordField(_l("Password"), render_kw={"autocomplete": "current-password"})
    code = Text(
        _l("Authenticator or recovery code"),
        _l("Only if you have set up two-step login."),
        required=False,
        most=40,
        render_kw={"autocomplete": "one-time-code"},
    )

    @property
    def credentials(self) -> tuple[str, str, str]:
        return self.data["email"], self.data["password"] or "", self.data["code"]

    def refuse(self) -> None:
        self.form_errors.append(_("The email, the password or the code is wrong."))
