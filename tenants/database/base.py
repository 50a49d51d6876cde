"""The declarative base, and the shape of a table that a firm owns."""

import enum
from collections.abc import Iterable
from datetime import datetime
from typing import Any

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import ARRAY, JSONB
from sqlalchemy.orm import DeclarativeBase, Mapped, mapped_column

Json = dict[str, Any]


class Base(DeclarativeBase):
    metadata = sa.MetaData(
        naming_convention={
            "pk": "%(table_name)s_pkey",
            "fk": "%(table_name)s_%(column_0_N_name)s_fkey",
            "uq": "%(table_name)s_%(column_0_N_name)s_key",
            "ck": "%(table_name)s_%(constraint_name)s",
        }
    )
    type_annotation_map = {  # noqa: RUF012
        int: sa.BigInteger,
        str: sa.Text,
        datetime: sa.DateTime(timezone=True),
        Json: JSONB,
        list[Any]: JSONB,
        enum.Enum: sa.Enum(enum.Enum, native_enum=False, length=40, values_callable=lambda e: [m.value for m in e]),
    }


class FirmOwned(Base):
    """Row security shows only the transaction's firm, so no query names the firm itself."""

    __abstract__ = True

    firm_id: Mapped[int] = mapped_column(
        sa.ForeignKey("firms.id"), primary_key=True, server_default=sa.text("current_firm()"), sort_order=-2
    )
    id: Mapped[int] = mapped_column(sa.Identity(), primary_key=True, autoincrement=True, sort_order=-1)


def refers(column: str, table: str) -> sa.ForeignKeyConstraint:
    """Foreign keys are checked past row security, so each one carries the firm."""
    return sa.ForeignKeyConstraint(["firm_id", column], [f"{table}.firm_id", f"{table}.id"])


def unique(*columns: str) -> sa.UniqueConstraint:
    return sa.UniqueConstraint("firm_id", *columns)


def any_of(
    values: Iterable[int] | Iterable[str], kind: type[sa.types.TypeEngine[Any]] = sa.BigInteger
) -> sa.ColumnElement[Any]:
    """For `column == any_of(values)`. It is one parameter, where IN stops at 65,535."""
    return sa.any_(sa.literal(list(values), ARRAY(kind)))


def among(column: sa.SQLColumnExpression[Any], ids: Iterable[int] | None) -> sa.ColumnElement[bool]:
    """None stands for all."""
    return sa.true() if ids is None else column == any_of(ids)
