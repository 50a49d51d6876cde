from datetime import datetime
from enum import StrEnum, auto

import sqlalchemy as sa
from sqlalchemy.orm import Mapped, mapped_column, relationship

from tenants.auctions.models import Auction
from tenants.database.base import FirmOwned, refers, unique
from tenants.firms.models import StoredFile
from tenants.registrations.models import Registration


class Template(StrEnum):
    REGULATION = auto()
    AUCTION_NOTICE = auto()
    REGISTRATION_FORM = auto()
    CHANGE_REQUEST = auto()
    POWER_OF_ATTORNEY = auto()
    REISSUE_REQUEST = auto()
    DEPOSIT_RECEIPT = auto()
    BALLOT = auto()
    ALL_BALLOTS = auto()
    CASTING_LIST = auto()
    TOTALS = auto()
    RESULT_MINUTES = auto()
    FAILURE_MINUTES = auto()
    ANNOUNCEMENT = auto()
    RESULT_NOTICE = auto()
    ALL_RESULT_NOTICES = auto()
    POST = auto()
    NON_PAYMENT_MINUTES = auto()
    FINAL_REPORT = auto()
    BUYERS = auto()
    HANDOVER = auto()
    ACCOUNT_STATEMENT = auto()
    RECONCILIATION = auto()
    PAYMENT_INSTRUCTION = auto()


class Document(FirmOwned):
    """Waiting for a worker until it has a file. From then on a trigger keeps it from changing."""

    __tablename__ = "documents"
    __table_args__ = (
        refers("auction_id", "auctions"),
        refers("registration_id", "registrations"),
        refers("file_id", "files"),
        unique("auction_id", "number"),
        unique("auction_id", "template", "basis"),
        sa.Index("documents_waiting", "firm_id", "claimed_until", postgresql_where=sa.text("file_id IS NULL")),
        {"info": {"grant": "SELECT, INSERT, UPDATE, DELETE"}},
    )

    auction_id: Mapped[int]
    registration_id: Mapped[int | None]  # None for a blank form, or a document of the whole auction
    template: Mapped[Template]
    basis: Mapped[str]  # the version of the facts that it shows: one document for each
    number: Mapped[int]
    dated: Mapped[datetime]
    claimed_until: Mapped[datetime]
    parts: Mapped[int] = mapped_column(default=0)
    parts_done: Mapped[int] = mapped_column(default=0)
    last_error: Mapped[str] = mapped_column(default="")
    file_id: Mapped[int | None]

    auction: Mapped[Auction] = relationship(viewonly=True)
    registration: Mapped[Registration | None] = relationship(viewonly=True)
    file: Mapped[StoredFile | None] = relationship(viewonly=True)
