"""The way to an investor's page, and the search above each list."""

import sqlalchemy as sa
from flask import request, url_for

from tenants.database.base import among
from tenants.firms.scope import Scope
from tenants.registrations.investors import matching
from tenants.registrations.models import Investor, Registration
from tenants.rules.notation import fold

_FEW = 400


def investor_url(registration: Registration) -> str:
    return url_for("staff.investor", code=registration.number)


def searched(scope: Scope, query: sa.Select[Registration]) -> sa.Select[Registration]:
    """Narrows a list to the `q` of the address: a code, or part of a name or number, without accents."""
    wanted = fold(request.args.get("q", ""))
    if not wanted:
        return query
    if wanted.isascii() and wanted.isdigit() and len(wanted) < 7:
        return query.where(Registration.number == int(wanted))
    # Row security hides from the planner how many match, so we look. A few are fetched by id. Where there are
    # many, walking the list in order soon fills a page.
    ids = scope.session.scalars(sa.select(Investor.id).where(matching(wanted)).limit(_FEW + 1)).all()
    if len(ids) <= _FEW:
        return query.where(among(Registration.investor_id, ids))
    return query.where(sa.select(matching(wanted)).where(Investor.id == Registration.investor_id).scalar_subquery())
