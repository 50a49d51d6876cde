"""The one clock. It is the database's, so web and workers on any host agree."""

from datetime import datetime, timedelta

import sqlalchemy as sa
from sqlalchemy.orm import Mapped, Session, mapped_column

from tenants.database.base import Base
from tenants.rules.notation import VIETNAM
from tenants.rules.refusal import Refused


class Installation(Base):
    __tablename__ = "installation"
    __table_args__ = (
        sa.CheckConstraint("only_row", "one_row"),
        sa.CheckConstraint("is_demo OR clock_offset = interval '0'", "true_clock"),
        {"info": {"grant": "SELECT, UPDATE (clock_offset)"}},
    )

    only_row: Mapped[bool] = mapped_column(primary_key=True)
    is_demo: Mapped[bool]
    clock_offset: Mapped[timedelta]


NOW: sa.Select[datetime] = sa.select(sa.func.clock_timestamp() + Installation.clock_offset)


def read_clock(session: Session) -> datetime:
    return session.scalars(NOW).one().astimezone(VIETNAM)


def is_demo(session: Session) -> bool:
    return session.execute(sa.select(Installation.is_demo)).scalar_one()


def move_clock(session: Session, to: datetime | None) -> None:
    """Makes it `to` now, or the true time again if `to` is None."""
    offset = timedelta() if to is None else to - sa.func.clock_timestamp()
    moved = sa.update(Installation).where(Installation.is_demo).values(clock_offset=offset)
    if session.scalar(moved.returning(Installation.only_row)) is None:
        raise Refused("Only a demo installation can move its clock.")
