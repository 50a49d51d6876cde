import sqlalchemy as sa
from sqlalchemy.orm import Mapped, mapped_column

from tenants.database.base import Base


class Operator(Base):
    """Adds and suspends firms. Only the owner's role can make one."""

    __tablename__ = "operators"
    __table_args__ = ({"info": {"grant": "SELECT, UPDATE (totp_step)"}},)

    id: Mapped[int] = mapped_column(sa.Identity(), primary_key=True)
    email: Mapped[str] = mapped_column(unique=True)
    password_hash: Mapped[str]
    totp_secret: Mapped[str] = mapped_column(default="")  # encrypted
    totp_step: Mapped[int] = mapped_column(default=0)
