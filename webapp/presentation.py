"""What templates may call: formats, labels and paging."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any, Generic, TypeVar

import sqlalchemy as sa
from flask import Flask, request, url_for
from flask_babel import gettext as _

from tenants.firms.scope import Scope
from tenants.rules import notation, vocabulary
from tenants.rules.refusal import Refused
from tenants.rules.timetable import Milestone, Timetable
from webapp import labels
from webapp.access import may_open
from webapp.forms import explain, new_submission
from webapp.languages import current_language

T = TypeVar("T")
PAGE_SIZE = 50


def install(app: Flask) -> None:
    app.jinja_env.trim_blocks = app.jinja_env.lstrip_blocks = True
    app.jinja_env.filters.update(
        number=lambda value: "–" if value is None else notation.number(value),
        day=notation.day,
        instant=notation.instant,
        term=term,
        explain=lambda refusal: explain(refusal, with_field=True) if isinstance(refusal, Refused) else refusal,
        term_value=term_value,
    )
    app.jinja_env.globals.update(
        labels=labels,
        may_open=may_open,
        current_language=current_language,
        new_submission=new_submission,
        deadline=deadline,
        page_url=page_url,
    )


def term(value: str) -> str:
    return vocabulary.label(value, current_language())


def deadline(timetable: Timetable, milestone: Milestone) -> str:
    at = notation.instant(timetable[milestone])
    return _("before %(at)s", at=at) if milestone in timetable.before else at


def term_value(value: object, key: str) -> str:
    """One value of an auction's terms, as a reader sees it."""
    if key in labels.TERM_CHOICES:
        return str(labels.TERM_CHOICES[key][str(value)])
    if isinstance(value, bool) or value is None:
        return str({True: _("Yes"), False: _("No"), None: _("No limit")}[value])
    if isinstance(value, datetime):
        return notation.instant(value)
    return notation.number(value) if isinstance(value, int) else str(value) or "–"


@dataclass(frozen=True)
class Page(Generic[T]):
    items: list[T]
    number: int
    has_next: bool


def paginate(scope: Scope, query: sa.Select[T]) -> Page[T]:
    number = min(max(request.args.get("page", 1, type=int), 1), 10**6)
    items = list(scope.session.scalars(query.limit(PAGE_SIZE + 1).offset((number - 1) * PAGE_SIZE)))
    return Page(items[:PAGE_SIZE], number, len(items) > PAGE_SIZE)


def page_url(**changes: Any) -> str:
    """This page's address with its search and filter kept."""
    kept = {key: request.args[key] for key in ("q", "show") if key in request.args}
    return url_for(request.endpoint or "", **{**kept, **(request.view_args or {}), **changes})
