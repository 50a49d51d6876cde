"""Authenticator codes (TOTP) and recovery codes."""

import base64
import hmac
import secrets
import time
from contextlib import suppress

import pyotp
from cryptography.fernet import Fernet, InvalidToken

from tenants.firms.models import User
from tenants.rules.refusal import Refused
from tenants.rules.sealing import secret_hash
from tenants.rules.transfers import bare

RECOVERY_CODES = 8
_STEP_SECONDS = 30


def new_secret() -> str:
    return pyotp.random_base32()


def _cipher(secret_key: str) -> Fernet:
    return Fernet(base64.urlsafe_b64encode(hmac.digest(secret_key.encode(), b"stored credentials", "sha256")))


def encrypt(secret: str, secret_key: str) -> str:
    return _cipher(secret_key).encrypt(secret.encode()).decode()


def decrypt(stored: str, secret_key: str) -> str:
    """Blank under another key, which leaves the recovery codes working."""
    with suppress(InvalidToken, ValueError):
        return _cipher(secret_key).decrypt(stored).decode()
    return ""


def step_of(code: str, secret: str) -> int:
    """The time step that the code belongs to, or 0. It goes by the true time, as the telephone does."""
    now = int(time.time()) // _STEP_SECONDS
    steps = (now + 1, now, now - 1) if secret else ()
    return next((step for step in steps if hmac.compare_digest(pyotp.HOTP(secret).at(step), bare(code))), 0)


def enrol(user: User, secret: str, code: str, secret_key: str) -> list[str]:
    """Returns the recovery codes, which are shown once."""
    if not (step := step_of(code, secret)):
        raise Refused("This code is wrong. Check the telephone's clock.", "code")
    codes = [secrets.token_hex(10) for _ in range(RECOVERY_CODES)]
    user.totp_secret, user.totp_step = encrypt(secret, secret_key), step
    user.recovery_hashes = [secret_hash(bare(code)) for code in codes]
    return codes


def accept_code(user: User, code: str, secret_key: str) -> bool:
    """Each code works once."""
    if (step := step_of(code, decrypt(user.totp_secret, secret_key))) > user.totp_step:
        user.totp_step = step
        return True
    unused = [known for known in user.recovery_hashes if known != secret_hash(bare(code))]
    accepted, user.recovery_hashes = len(unused) < len(user.recovery_hashes), unused
    return accepted
