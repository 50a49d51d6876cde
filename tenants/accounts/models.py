from datetime import datetime
from enum import StrEnum

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import ARRAY
from sqlalchemy.orm import Mapped, mapped_column

from tenants.database.base import FirmOwned, unique


class KeyScope(StrEnum):
    AUCTIONS = "auctions:read"
    REGISTRATIONS = "registrations:write"
    RECEIPTS = "receipts:write"
    RESULTS = "results:read"


class ApiKey(FirmOwned):
    __tablename__ = "api_keys"
    __table_args__ = (unique("key_hash"),)

    name: Mapped[str]
    key_hash: Mapped[str]
    scopes: Mapped[list[str]] = mapped_column(ARRAY(sa.Text))
    issued_at: Mapped[datetime]
    revoked_at: Mapped[datetime | None]
