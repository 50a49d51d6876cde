from datetime import datetime
from enum import StrEnum, auto

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import ARRAY
from sqlalchemy.orm import Mapped, mapped_column, relationship

from tenants.auctions.models import Auction
from tenants.database.base import FirmOwned, Json, refers


class Progress(StrEnum):
    SUBMITTED = auto()
    SENT_BACK = auto()
    ACCEPTED = auto()
    WITHDRAWN = auto()


class OnlineApplication(FirmOwned):
    """It becomes a registration only when staff accept it."""

    __tablename__ = "online_applications"
    __table_args__ = (refers("auction_id", "auctions"), sa.Index("online_applications_by_email", "firm_id", "email"))

    auction_id: Mapped[int]
    email: Mapped[str]
    form: Mapped[Json]
    shares: Mapped[int]
    file_ids: Mapped[list[int]] = mapped_column(ARRAY(sa.BigInteger))
    consented_at: Mapped[datetime]
    progress: Mapped[Progress]
    remark: Mapped[str] = mapped_column(default="")

    auction: Mapped[Auction] = relationship(viewonly=True)


class SellerAccess(FirmOwned):
    """Lets a seller's representative read one auction."""

    __tablename__ = "seller_access"
    __table_args__ = (
        refers("auction_id", "auctions"),
        refers("user_id", "users"),
        sa.UniqueConstraint("firm_id", "user_id", "auction_id"),
        {"info": {"grant": "SELECT, INSERT, DELETE"}},
    )

    auction_id: Mapped[int]
    user_id: Mapped[int]
