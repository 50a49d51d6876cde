"""Sealing bids with HPKE, and splitting the key that opens them by SLIP-39."""

import hashlib
import json
from collections.abc import Sequence

import shamir_mnemonic
from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives import hpke
from cryptography.hazmat.primitives.asymmetric.x25519 import X25519PrivateKey, X25519PublicKey

from tenants.rules.book import Level
from tenants.rules.refusal import Refused

_SUITE = hpke.Suite(hpke.KEM.X25519, hpke.KDF.HKDF_SHA256, hpke.AEAD.CHACHA20_POLY1305)
_PADDED = 512  # every sealed bid has one length, or its length would hint at the price
MOST_HOLDERS = 16


def new_key() -> bytes:
    return X25519PrivateKey.generate().private_bytes_raw()


def public_key(key: bytes) -> bytes:
    return X25519PrivateKey.from_private_bytes(key).public_key().public_bytes_raw()


def encrypt(message: bytes, public: bytes, binding: str) -> bytes:
    return _SUITE.encrypt(message, X25519PublicKey.from_public_bytes(public), info=binding.encode())


def decrypt(sealed: bytes, key: bytes, binding: str) -> bytes:
    try:
        return _SUITE.decrypt(sealed, X25519PrivateKey.from_private_bytes(key), info=binding.encode())
    except (InvalidTag, ValueError):
        raise Refused("What was sealed for %(binding)s does not open with this key.", binding=binding) from None


def bid_binding(firm: str, auction: str, investor: str) -> str:
    """A sealed bid opens only as this investor's, in this auction."""
    return f"daugia/bid/{firm}/{auction}/{investor}"


def seal_bid(levels: Sequence[Level], public: bytes, binding: str) -> bytes:
    return encrypt(json.dumps([level[:2] for level in levels]).encode().ljust(_PADDED), public, binding)


def unseal_bid(sealed: bytes, key: bytes, binding: str) -> tuple[Level, ...]:
    return tuple(Level(*level) for level in json.loads(decrypt(sealed, key, binding)))


def fingerprint(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def secret_hash(secret: str) -> str:
    """What is stored of a random key or code. A password needs a slow hash instead."""
    return fingerprint(secret.encode(errors="replace"))


def split(key: bytes, threshold: int, count: int) -> list[str]:
    return list(shamir_mnemonic.generate_mnemonics(1, [(threshold, count)], key, iteration_exponent=0)[0])


def combine(shares: Sequence[str]) -> bytes:
    try:
        return bytes(shamir_mnemonic.combine_mnemonics([" ".join(share.lower().split()) for share in shares]))
    except shamir_mnemonic.MnemonicError:
        raise Refused("These words are not a key share. One is missing or misspelled.") from None
