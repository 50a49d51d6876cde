"""The firm's working days: the state's holidays, and the firm's own departures from them."""

from datetime import date

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import insert

from tenants.audit.models import Event
from tenants.audit.trail import record
from tenants.firms.models import CalendarDay
from tenants.firms.scope import Scope
from tenants.rules import notation
from tenants.rules.workdays import Calendar, public_holidays


def firm_calendar(scope: Scope, around: date) -> Calendar:
    years = range(around.year - 2, around.year + 3)
    declared = declared_days(scope, years)
    off = {*public_holidays(years), *(day.day for day in declared)}
    worked = frozenset(day.day for day in declared if day.worked)
    return Calendar(frozenset(off - worked), worked)


def declared_days(scope: Scope, years: range) -> list[CalendarDay]:
    within = CalendarDay.day.between(date(years[0], 1, 1), date(years[-1], 12, 31))
    return list(scope.session.scalars(sa.select(CalendarDay).where(within).order_by(CalendarDay.day)))


def declare_day(scope: Scope, day: date, worked: bool, note: str) -> None:
    values = {"worked": worked, "note": note}
    declared = insert(CalendarDay).values(day=day, **values)
    scope.session.execute(declared.on_conflict_do_update(index_elements=["firm_id", "day"], set_=values))
    record(scope, Event.CALENDAR_CHANGED, None, day=notation.day(day), worked=worked, note=note)


def forget_day(scope: Scope, day: date) -> None:
    scope.session.execute(sa.delete(CalendarDay).filter_by(day=day))
    record(scope, Event.CALENDAR_CHANGED, None, day=notation.day(day))
