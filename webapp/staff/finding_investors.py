"""The way to an investor's page, and the search above each list."""

import sqlalchemy as sa
from flask import request, url_for

from tenants.registrations.investors import matching
from tenants.registrations.models import Investor, Registration
from tenants.rules.notation import fold


def investor_url(registration: Registration) -> str:
    return url_for("staff.investor", code=registration.number)


def searched(query: sa.Select[Registration]) -> sa.Select[Registration]:
    """Narrows a list to the `q` of the address: a code, or part of a name or number, without accents."""
    wanted = fold(request.args.get("q", ""))
    if not wanted:
        return query
    if wanted.isascii() and wanted.isdigit() and len(wanted) < 7:
        return query.where(Registration.number == int(wanted))
    # One pass over the register, rather than a look-up for each registration.
    matches = sa.func.array(sa.select(Investor.id).where(matching(wanted)).correlate(None).scalar_subquery())
    return query.where(Registration.investor_id == sa.any_(matches))
