"""Reading and writing many rows at once, in bounded memory. One row takes the same path as 200,000."""

from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from itertools import islice
from typing import Any, TypeVar

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import JSONB, insert
from sqlalchemy.orm import Session

from tenants.database.base import FirmOwned

T = TypeVar("T")
CHUNK = 2000
_MANY = 500


def chunks(items: Iterable[T]) -> Iterator[list[T]]:
    remaining = iter(items)
    while chunk := list(islice(remaining, CHUNK)):
        yield chunk


def stream(session: Session, query: sa.Select[T]) -> Iterator[T]:
    """Holds one chunk at a time. It must be read within the transaction."""
    return iter(session.scalars(query.execution_options(yield_per=CHUNK)))


def side_by_side(registrations: sa.Subquery, sums: sa.Subquery, *columns: sa.ColumnElement[Any]) -> sa.Subquery:
    """Each registration, with `columns` drawn from the row of `sums` that has its `registration_id`.

    A new auction has no statistics, and a nested loop would then add up `sums` again for each registration.
    A full join is never one, and the offset keeps a caller's WHERE from turning it into another kind of join.
    """
    joined = registrations.outerjoin(sums, sums.c.registration_id == registrations.c.id, full=True)
    return sa.select(registrations, *columns).select_from(joined).offset(0).subquery()


def insert_rows(
    session: Session,
    model: type[FirmOwned],
    rows: Iterable[Mapping[str, Any]],
    shared: Mapping[str, Any],
    skip_known: bool = False,
    with_ids: bool = False,
) -> list[int]:
    """Returns the new ids in order, if asked. All rows have the same keys, and `shared` holds what they agree on.

    Row security refuses COPY, and the ORM costs ten times as much. So each chunk travels as one JSON value.
    """
    ids: list[int] = []
    for chunk in chunks(rows):
        if len(chunk) >= _MANY:
            # Foreign keys are checked by cached plans. One made while its table was tiny would scan it for each row.
            session.execute(sa.text("DISCARD PLANS"))
        statement = _insert(model.__tablename__, tuple(chunk[0]), tuple(shared), skip_known, with_ids)
        values = {"rows": chunk, **{f"shared_{name}": shared[name] for name in shared}}
        if with_ids:
            ids += session.scalars(statement, values)
        else:
            session.execute(statement, values)
    return ids


@cache
def _insert(
    name: str, own: tuple[str, ...], shared: tuple[str, ...], skip_known: bool, with_ids: bool
) -> sa.Executable:
    table = FirmOwned.metadata.tables[name]
    unpacked = sa.func.jsonb_to_recordset(sa.bindparam("rows", type_=JSONB))
    source = unpacked.table_valued(*(sa.column(column, table.c[column].type) for column in own))
    constants = (sa.bindparam(f"shared_{column}", type_=table.c[column].type) for column in shared)
    statement = insert(table).from_select(
        [*own, *shared], sa.select(source.render_derived(with_types=True), *constants)
    )
    if skip_known:
        statement = statement.on_conflict_do_nothing()
    return statement.returning(table.c.id) if with_ids else statement
