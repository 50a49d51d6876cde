"""Emailed links that expire and work once. The database holds no token: one is signed as its email leaves."""

import uuid
from datetime import UTC, datetime, timedelta

import sqlalchemy as sa
from itsdangerous import BadSignature, Signer

from tenants.firms.scope import Scope
from tenants.notices.models import Delivery, Letter, Link, Notice
from tenants.rules.refusal import Refused

LIFETIMES = {
    Letter.INVESTOR_LINK: timedelta(minutes=30),
    Letter.PASSWORD_LINK: timedelta(hours=1),
    Letter.INVITATION: timedelta(days=7),
}
PATHS = {Letter.INVESTOR_LINK: "me/enter", Letter.PASSWORD_LINK: "password", Letter.INVITATION: "password"}
MOST_UNUSED = 3  # so that nobody can flood a mailbox through us
_FIRST = datetime(2000, 1, 1, tzinfo=UTC)  # ahead of any backlog, as someone is waiting for it


def send_link(scope: Scope, letter: Letter, email: str, language: str, name: str = "") -> None:
    email = email.lower()
    unused = sa.select(sa.func.count()).where(
        Link.email == email, Link.letter == letter, Link.used_at.is_(None), Link.expires_at > scope.now
    )
    if scope.session.scalars(unused).one() >= MOST_UNUSED:
        return
    link = Link(letter=letter, email=email, nonce=uuid.uuid4().hex, expires_at=scope.now + LIFETIMES[letter])
    scope.session.add(link)
    scope.session.add(
        Notice(
            letter=letter,
            key=link.nonce,
            name=name,
            email=email,
            address="",
            payment_code="",
            language=language,
            facts={"expires_at": link.expires_at.isoformat()},
            created_at=scope.now,
            next_try_at=_FIRST,
            state=Delivery.QUEUED,
        )
    )


def link_path(notice: Notice, secret_key: str) -> str:
    return f"{PATHS[notice.letter]}/{Signer(secret_key, salt='link').sign(notice.key).decode()}"


def find_link(scope: Scope, token: str, secret_key: str, *letters: Letter) -> Link:
    """Looking does not use it up, so a mail scanner's visit does no harm."""
    try:
        nonce = Signer(secret_key, salt="link").unsign(token).decode()
    except BadSignature:
        nonce = ""
    live = sa.select(Link).where(
        Link.nonce == nonce, Link.letter.in_(letters), Link.used_at.is_(None), Link.expires_at > scope.now
    )
    link = scope.session.scalar(live.with_for_update())
    if link is None:
        raise Refused("This link has expired or has been used. Ask for a new one.")
    return link


def use_link(scope: Scope, token: str, secret_key: str, *letters: Letter) -> str:
    """Returns the address that it was sent to. That address's other links of the kind end with it."""
    link = find_link(scope, token, secret_key, *letters)
    scope.session.execute(
        sa.update(Link)
        .where(Link.email == link.email, Link.letter.in_(letters), Link.used_at.is_(None))
        .values(used_at=scope.now)
    )
    return link.email
