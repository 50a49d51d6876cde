"""JSON for people to read."""

import msgspec


def indented(value: object) -> bytes:
    """The standard library indents in pure Python, and holds millions of pieces for a large auction."""
    return msgspec.json.format(msgspec.json.encode(value), indent=2) + b"\n"
