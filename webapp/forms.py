"""Fields that read what people type, and the one way from a form to an operation."""

import hashlib
import hmac
import secrets
from collections.abc import Callable, Mapping
from datetime import date, datetime
from typing import Any

import wtforms
from flask import flash, g, redirect, render_template, request
from flask.typing import ResponseReturnValue
from flask_babel import gettext
from flask_babel import lazy_gettext as _l
from flask_wtf import FlaskForm
from flask_wtf.file import FileField, MultipleFileField

from tenants.database.submissions import claim, remember
from tenants.firms.scope import Scope
from tenants.rules import notation
from tenants.rules.identity import read_birthday
from tenants.rules.reading import read_amount, read_day, read_instant
from tenants.rules.refusal import Refused
from webapp import labels
from webapp.extensions import current_settings


def new_submission() -> str:
    return secrets.token_urlsafe(16)


class Form(FlaskForm):  # type: ignore[misc]
    submission = wtforms.HiddenField(default=new_submission)


class LastWordForm(Form):
    """For a value that replaces the one before. Sending A, B and then A again must leave A."""

    def filter_submission(self, _sent: str) -> str:
        return new_submission()


class Text(wtforms.StringField):
    """Tidied text. Subclasses turn it into a value, and a refused form shows it again as it was typed."""

    blank: Any = ""
    hints: Mapping[str, str] = {}

    def __init__(self, label: str, hint: str = "", required: bool = True, most: int = 300, **options: Any) -> None:
        options["render_kw"] = {"autocomplete": "off", **self.hints, **options.get("render_kw", {})}
        super().__init__(label, description=hint, **options)
        self.flags.required = required
        self.most = most

    def read(self, text: str) -> Any:
        return text

    def write(self, value: Any) -> str:
        return str(value)

    def process_formdata(self, valuelist: list[Any]) -> None:
        text = notation.tidy(str(valuelist[0])) if valuelist else ""
        self.data = self.blank
        try:
            if len(text) > self.most:
                raise Refused("Use at most %(most)s characters.", most=self.most)
            if text:
                self.data = self.read(text)
            elif self.flags.required:
                raise Refused("Fill this in.")
        except Refused as refusal:
            raise ValueError(explain(refusal)) from None

    def _value(self) -> str:
        if self.raw_data:
            return str(self.raw_data[0])
        return "" if self.data is None else self.write(self.data)


class Amount(Text):
    blank = None
    hints = {"inputmode": "numeric"}  # noqa: RUF012

    def read(self, text: str) -> int:
        return read_amount(text)

    def write(self, value: int) -> str:
        return notation.number(value)


class Day(Text):
    blank = None
    hints = {"placeholder": "dd/mm/yyyy"}  # noqa: RUF012

    def read(self, text: str) -> date:
        return read_day(text)

    def write(self, value: date) -> str:
        return notation.day(value)


class Instant(Text):
    blank = None
    hints = {"placeholder": "dd/mm/yyyy hh:mm"}  # noqa: RUF012

    def read(self, text: str) -> datetime:
        return read_instant(text)

    def write(self, value: datetime) -> str:
        return notation.exact_instant(value.astimezone(notation.VIETNAM))


class Choice(wtforms.SelectField):
    def __init__(self, label: str, choices: Mapping[Any, str], hint: str = "", **options: Any) -> None:
        options.setdefault("default", next(iter(choices), None))
        super().__init__(label, description=hint, **options)
        self.invalid_choice_message = _l("Choose from the list.")
        self.offer(choices)

    def offer(self, choices: Mapping[Any, str]) -> None:
        self.choices = [wtforms.SelectChoice(str(value), label) for value, label in choices.items()]


class Secret(Text):
    """Hidden as it is typed, and never sent back to the browser."""

    widget = wtforms.widgets.PasswordInput()

    def __init__(self, label: str, hint: str = "", **options: Any) -> None:
        super().__init__(label, hint, most=1000, **options)


class Birthday(Day):
    def read(self, text: str) -> date:
        return read_birthday(text)


class Ticks(wtforms.SelectMultipleField):
    def __init__(self, label: str, choices: Mapping[Any, str], hint: str = "", **options: Any) -> None:
        super().__init__(label, description=hint, **options)
        self.invalid_choice_message = _l("Choose from the list.")
        self.choices = [wtforms.SelectChoice(str(value), text) for value, text in choices.items()]


class Upload(FileField):  # type: ignore[misc]
    @property
    def file(self) -> tuple[str, bytes] | None:
        if not self.data:
            return None
        self.data.seek(0)
        return self.data.filename or "", self.data.read()

    def required_file(self) -> tuple[str, bytes]:
        if self.file is None:
            raise Refused("Choose a file.", self.name)
        return self.file


class Uploads(MultipleFileField):  # type: ignore[misc]
    @property
    def files(self) -> list[tuple[str, bytes]]:
        return [(upload.filename or "", upload.read()) for upload in self.data or ()]


def extended(base: type[Form], fields: Mapping[str, Any], **data: Any) -> Form:
    """A form with further fields that depend on the auction."""
    form: Form = type(base.__name__, (base,), dict(fields))(data=data)
    return form


class ReasonForm(Form):
    reason = Text(_l("Reason"))


class VersionForm(Form):
    """Ties a decision to the version that was on the page."""

    version = Amount("", widget=wtforms.widgets.HiddenInput())


def explain(refusal: Refused, with_field: bool = False) -> str:
    text = refusal.explain(gettext)
    name = labels.TERMS.get(refusal.field or "") if with_field else None
    return f"{name}: {text}" if name else text


def show_refusal(form: Form, refusal: Refused) -> None:
    if refusal.field in form:
        form[refusal.field].errors = [explain(refusal)]
    else:
        form.form_errors.append(explain(refusal, with_field=True))


def attempt(form: Form, operation: Callable[[], str]) -> str | None:
    """Runs the operation once and commits. Returns its answer, or None with the errors on the form."""
    if not form.validate_on_submit():
        return None
    scope: Scope = g.scope
    # The same page sent twice is one request. The same page sent again with other values is a new one.
    # The key is stored, so a price or a password must not be guessable from it.
    sent = [request.full_path, *(item for item in request.form.items(multi=True) if item[0] != "csrf_token")]
    sent += [hashlib.sha256(field.file[1]).hexdigest() for field in form if isinstance(field, Upload) and field.file]
    key = hmac.digest(
        current_settings().secret_key.encode(),
        ascii([form.submission.data or new_submission(), sent]).encode(),
        "sha256",
    ).hex()
    try:
        answer = claim(scope.session, key, scope.now)
        if answer is None:
            answer = operation()
            remember(scope.session, key, answer)
        scope.session.commit()
    except Refused as refusal:
        scope.session.rollback()
        show_refusal(form, refusal)
        return None
    return answer


def act(
    form: Form, operation: Callable[[], str], done: str, title: str, template: str = "form.html", **context: Any
) -> ResponseReturnValue:
    """Shows the form, or runs `operation` and goes to the address that it returns."""
    if target := attempt(form, operation):
        flash(done)
        return redirect(target, 303)
    return render_template(template, form=form, title=title, **context), 422 if form.errors else 200
