"""The one error that users are meant to read."""

import re
from collections.abc import Callable
from datetime import date, datetime

from tenants.rules import notation


class Refused(Exception):
    """Bad input, or a step that the rules do not allow. The message is a translatable template."""

    def __init__(self, message: str, field: str | None = None, **values: object) -> None:
        super().__init__(message)
        self.message = message
        self.field = field
        self.values = values

    def explain(self, translate: Callable[[str], str] = str) -> str:
        return translate(self.message) % {
            name: value.explain(translate) if isinstance(value, Refused) else _show(value)
            for name, value in self.values.items()
        }

    def at(self, field: str) -> "Refused":
        return Refused(self.message, field, **self.values)

    def __str__(self) -> str:
        return f"{self.field}: {self.explain()}" if self.field else self.explain()


def _show(value: object) -> str:
    if isinstance(value, datetime):
        return notation.instant(value)
    if isinstance(value, date):
        return notation.day(value)
    return notation.number(value) if isinstance(value, int) else str(value)


def require_text(text: str, field: str) -> str:
    if not (tidied := notation.tidy(text)):
        raise Refused("Fill this in.", field)
    return tidied


def require_whole(value: object, field: str, least: int = 0, most: int = notation.LARGEST) -> int:
    if not isinstance(value, int) or isinstance(value, bool):
        raise Refused("“%(value)s” is not a whole number.", field, value=str(value))
    if not least <= value <= most:
        raise Refused("%(value)s is not between %(least)s and %(most)s.", field, value=value, least=least, most=most)
    return value


def require_past(at: datetime, now: datetime, field: str) -> None:
    if at > now:
        raise Refused("This is in the future: it is now %(now)s.", field, now=now)


def require_slug(slug: str) -> None:
    if not re.fullmatch(r"[a-z0-9]+(-[a-z0-9]+)*", slug) or len(slug) > 60:
        raise Refused("Use up to 60 small letters without accents, digits and hyphens, like cong-ty-a.", "slug")
