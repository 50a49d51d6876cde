"""Vietnamese by default, English a click away. The source strings are English."""

import io
from functools import cache
from pathlib import Path

from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po
from babel.support import NullTranslations, Translations
from flask import Flask, has_request_context, request
from flask_babel import Babel, Domain

from tenants.rules.vocabulary import LANGUAGES

CATALOGUE = Path(__file__).parent / "translations/vi/LC_MESSAGES/messages.po"
COOKIE = "language"


def current_language() -> str:
    chosen = request.cookies.get(COOKIE) if has_request_context() else None
    return chosen if chosen in LANGUAGES else LANGUAGES[0]


@cache
def _vietnamese() -> Translations:
    """Compiled in memory, so that there is no build step to forget."""
    compiled = io.BytesIO()
    with CATALOGUE.open("rb") as source:
        write_mo(compiled, read_po(source))
    return Translations(io.BytesIO(compiled.getvalue()))


class _Catalogue(Domain):  # type: ignore[misc]
    def get_translations(self) -> NullTranslations:
        return _vietnamese() if current_language() == "vi" else NullTranslations()


def install(app: Flask) -> None:
    Babel(app, locale_selector=current_language).domain_instance = _Catalogue()
