"""Reading and writing many rows at once, in bounded memory. One row takes the same path as 200,000."""

import json
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from operator import methodcaller
from typing import Any, TypeVar

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import JSON, insert
from sqlalchemy.orm import Session

from tenants.database.base import FirmOwned

T = TypeVar("T")
CHUNK = 5000
_MANY = 500

_encode = json.JSONEncoder(
    ensure_ascii=False, check_circular=False, separators=(",", ":"), default=methodcaller("isoformat")
)


def chunks(items: Iterable[T]) -> Iterator[list[T]]:
    remaining = iter(items)
    while chunk := list(islice(remaining, CHUNK)):
        yield chunk


def stream(session: Session, query: sa.Select[T]) -> Iterator[T]:
    """Holds one chunk at a time. It must be read within the transaction."""
    return iter(session.scalars(query.execution_options(yield_per=CHUNK)))


def insert_rows(
    session: Session,
    model: type[FirmOwned],
    rows: Iterable[Mapping[str, Any]],
    shared: Mapping[str, Any],
    skip_known: bool = False,
) -> list[int]:
    """Returns the new ids, in order. All rows have the same keys, and `shared` holds what they agree on.

    Row security refuses COPY, and the ORM costs ten times as much. So each chunk travels as one JSON value.
    """
    table = model.__table__
    ids: list[int] = []
    for chunk in chunks(rows):
        if len(chunk) >= _MANY:
            # Foreign keys are checked by cached plans. One made while its table was tiny would scan it for each row.
            session.execute(sa.text("DISCARD PLANS"))
        unpacked = sa.func.json_to_recordset(sa.cast(sa.literal(_encode.encode(chunk), sa.Text), JSON))
        columns = (sa.column(name, table.c[name].type) for name in chunk[0])
        source = unpacked.table_valued(*columns).render_derived(with_types=True)
        constants = (sa.literal(value, table.c[name].type) for name, value in shared.items())
        statement = insert(model.metadata.tables[model.__tablename__]).from_select(
            [*chunk[0], *shared], sa.select(source, *constants)
        )
        if skip_known:
            statement = statement.on_conflict_do_nothing()
        ids += session.scalars(statement.returning(table.c.id))
    return ids
