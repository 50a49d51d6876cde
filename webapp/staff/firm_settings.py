"""The firm's calendar and letterhead."""

from flask import request, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l

from tenants.auctions.calendar import declare_day, declared_days, forget_day
from tenants.firms.letterhead import letterhead, set_letterhead
from tenants.firms.permissions import Permission
from tenants.firms.scope import Scope
from tenants.rules.reading import YEARS
from tenants.rules.workdays import public_holidays
from webapp.access import needs
from webapp.forms import Choice, Day, Form, Text, Upload, act
from webapp.staff import staff


class DayForm(Form):
    day = Day(_l("Date"))
    status = Choice(
        _l("For this firm it is"),
        {"off": _l("A day off"), "worked": _l("A working day"), "state": _l("As in the state's calendar")},
    )
    note = Text(_l("Note"), required=False)


@staff.route("/staff/calendar", methods=["GET", "POST"])
@needs(Permission.PREPARE)
def calendar(scope: Scope) -> ResponseReturnValue:
    form = DayForm()

    def save() -> str:
        day, status = form.data["day"], form.data["status"]
        if status == "state":
            forget_day(scope, day)
        else:
            declare_day(scope, day, status == "worked", form.data["note"])
        return url_for("staff.calendar", year=day.year)

    year = min(max(request.args.get("year", scope.now.year, type=int), YEARS[0]), YEARS[-1])
    days = {day: (False, name, False) for day, name in public_holidays([year]).items()}
    days |= {own.day: (own.worked, own.note, True) for own in declared_days(scope, range(year, year + 1))}
    return act(form, save, _("The calendar is saved."), _("Calendar"), "staff/calendar.html", year=year, days=days)


class LetterheadForm(Form):
    city = Text(_l("City"), _l("It stands before the date on every document."), most=60)
    address = Text(_l("Postal address"), required=False)
    contact = Text(_l("Telephone and website"), required=False)
    file = Upload(_l("Logo"))


@staff.route("/staff/letterhead", methods=["GET", "POST"])
@needs(Permission.PREPARE)
def edit_letterhead(scope: Scope) -> ResponseReturnValue:
    form = LetterheadForm(obj=letterhead(scope))

    def save() -> str:
        set_letterhead(scope, form.data["city"], form.data["address"], form.data["contact"], form.file.file)
        return url_for("staff.home")

    return act(form, save, _("The details are saved."), _("Letterhead"))
