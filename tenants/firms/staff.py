"""Staff accounts and their passwords."""

from collections.abc import Iterable
from functools import cache

import sqlalchemy as sa
from argon2 import PasswordHasher
from argon2.exceptions import VerificationError

from tenants.firms.models import Role, User
from tenants.firms.scope import Scope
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


def authenticate(scope: Scope, email: str, password: str) -> User | None:
    user = find_user(scope, email)
    if user and user.password_hash == NO_PASSWORD:
        user = None
    try:
        # An unknown address takes as long as a wrong password.
        _hasher.verify(user.password_hash if user else _decoy_hash(), password)
    except VerificationError:
        return None
    return user


@cache
def _decoy_hash() -> str:
    return hash_password("no such user")


def list_staff(scope: Scope, *roles: Role) -> list[User]:
    query = sa.select(User).order_by(User.id)
    return list(scope.session.scalars(query.where(User.roles.overlap(roles)) if roles else query))
