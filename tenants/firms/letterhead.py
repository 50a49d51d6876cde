import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import insert

from tenants.firms.models import Letterhead
from tenants.firms.scope import Scope


def letterhead(scope: Scope) -> Letterhead:
    return scope.session.scalar(sa.select(Letterhead)) or Letterhead(city="", address="", contact="")


def set_letterhead(scope: Scope, city: str, address: str, contact: str) -> None:
    values = {"city": city, "address": address, "contact": contact}
    scope.session.execute(
        insert(Letterhead).values(values).on_conflict_do_update(index_elements=["firm_id"], set_=values)
    )
