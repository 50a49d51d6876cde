"""Staff accounts and their passwords."""

from collections.abc import Iterable
from functools import cache

import sqlalchemy as sa
from argon2 import PasswordHasher
from argon2.exceptions import VerificationError

from tenants.firms.models import Role, User
from tenants.firms.scope import Scope

_hasher = PasswordHasher()


def hash_password(password: str) -> str:
    return _hasher.hash(password)


def add_user(scope: Scope, email: str, name: str, roles: Iterable[Role], password_hash: str) -> User:
    user = User(email=email.lower(), name=name, roles=list(roles), password_hash=password_hash)
    scope.session.add(user)
    scope.session.flush()
    return user


def authenticate(scope: Scope, email: str, password: str) -> User | None:
    user = scope.session.scalar(sa.select(User).filter_by(email=email.lower()))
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
