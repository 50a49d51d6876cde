"""Staff accounts and their passwords."""

from collections.abc import Iterable
from functools import cache

import sqlalchemy as sa
from argon2 import PasswordHasher
from argon2.exceptions import VerificationError

from tenants.firms.models import Role, User
from tenants.firms.scope import Scope
from tenants.firms.second_factor import accept_code
from tenants.rules.refusal import Refused

_hasher = PasswordHasher()
NO_PASSWORD = ""  # invited, and yet to choose one
SHORTEST_PASSWORD = 12


def hash_password(password: str) -> str:
    return _hasher.hash(password)


def add_user(scope: Scope, email: str, name: str, roles: Iterable[Role], password_hash: str) -> User:
    user = User(email=email.lower(), name=name, roles=list(roles), password_hash=password_hash)
    scope.session.add(user)
    scope.session.flush()
    return user


def find_user(scope: Scope, email: str) -> User | None:
    return scope.session.scalar(sa.select(User).filter_by(email=email.lower()))


def set_password(user: User, password: str) -> None:
    if not SHORTEST_PASSWORD <= len(password) <= 200:
        raise Refused("Use from %(least)s to 200 characters.", "password", least=SHORTEST_PASSWORD)
    user.password_hash = hash_password(password)
    user.session_epoch += 1


def password_matches(password_hash: str, password: str) -> bool:
    """Takes as long with no account, or no password yet, as with a wrong one."""
    try:
        return _hasher.verify(password_hash or _decoy_hash(), password) and password_hash != NO_PASSWORD
    except VerificationError:
        return False


def authenticate(scope: Scope, email: str, password: str, code: str, secret_key: str) -> User | None:
    """The caller commits, which uses the code up."""
    user = scope.session.scalar(
        sa.select(User).filter_by(email=email.lower(), disabled=False).with_for_update(key_share=True)
    )
    if not password_matches(user.password_hash if user else NO_PASSWORD, password) or user is None:
        return None
    return user if not user.totp_secret or accept_code(user, code, secret_key) else None


@cache
def _decoy_hash() -> str:
    return hash_password("no such user")


def list_staff(scope: Scope, *roles: Role) -> list[User]:
    """Everyone, or those who can act in one of these roles."""
    query = sa.select(User).order_by(User.id)
    return list(scope.session.scalars(query.where(User.roles.overlap(roles), ~User.disabled) if roles else query))
