from datetime import date, datetime
from enum import StrEnum

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import ARRAY
from sqlalchemy.orm import Mapped, mapped_column

from tenants.database.base import Base, FirmOwned, refers, unique


class Role(StrEnum):
    ADMINISTRATOR = "administrator"
    CLERK = "clerk"
    ACCOUNTANT = "accountant"
    COMMITTEE = "committee"
    AUDITOR = "auditor"
    SELLER = "seller"


class Firm(Base):
    """The public directory of tenants. The application can read it and no more."""

    __tablename__ = "firms"
    __table_args__ = ({"info": {"grant": "SELECT"}},)

    id: Mapped[int] = mapped_column(sa.Identity(), primary_key=True)
    slug: Mapped[str] = mapped_column(unique=True)
    name: Mapped[str]


class User(FirmOwned):
    __tablename__ = "users"
    __table_args__ = (unique("email"),)

    email: Mapped[str]
    name: Mapped[str]
    roles: Mapped[list[str]] = mapped_column(ARRAY(sa.Text))
    password_hash: Mapped[str]


class CalendarDay(FirmOwned):
    """A day on which the firm departs from the state's calendar."""

    __tablename__ = "calendar_days"
    __table_args__ = (unique("day"), {"info": {"grant": "SELECT, INSERT, UPDATE, DELETE"}})

    day: Mapped[date]
    worked: Mapped[bool]
    note: Mapped[str]


class Letterhead(FirmOwned):
    __tablename__ = "letterheads"
    __table_args__ = (unique(), refers("logo_id", "files"))

    city: Mapped[str]
    address: Mapped[str]
    contact: Mapped[str]
    logo_id: Mapped[int | None]


class StoredFile(FirmOwned):
    __tablename__ = "files"
    __table_args__ = ({"info": {"grant": "SELECT, INSERT"}},)

    name: Mapped[str]
    media_type: Mapped[str]
    stored_at: Mapped[datetime]
    content: Mapped[bytes] = mapped_column(deferred=True)
