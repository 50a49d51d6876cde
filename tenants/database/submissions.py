"""Makes a request that arrives twice take effect once."""

from datetime import datetime

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.orm import Mapped, Session

from tenants.database.base import FirmOwned, unique


class Submission(FirmOwned):
    __tablename__ = "submissions"
    __table_args__ = (unique("key"),)

    key: Mapped[str]
    at: Mapped[datetime]
    answer: Mapped[str]


def claim(session: Session, key: str, at: datetime) -> str | None:
    """None if the key is new, or else the first request's answer. Waits while that is still running."""
    fresh = insert(Submission).values(key=key, at=at, answer="").on_conflict_do_nothing()
    if session.scalar(fresh.returning(Submission.id)):
        return None
    return session.scalars(sa.select(Submission.answer).filter_by(key=key)).one()


def remember(session: Session, key: str, answer: str) -> None:
    session.execute(sa.update(Submission).filter_by(key=key).values(answer=answer))
