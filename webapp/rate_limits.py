"""Rate limits, counted in Redis so that every web process shares them."""

import hashlib

from flask import Flask, request
from flask_limiter import Limiter
from flask_limiter.util import get_remote_address

from tenants.heartbeat import connect_redis
from tenants.rules.notation import tidy
from tenants.settings import Settings
from webapp.access import View

limiter = Limiter(get_remote_address)


def install(app: Flask, settings: Settings) -> None:
    app.config.update(
        RATELIMIT_STORAGE_URI="redis://",
        RATELIMIT_STORAGE_OPTIONS={"connection_pool": connect_redis(settings.redis_url).connection_pool},
        RATELIMIT_KEY_PREFIX=settings.redis_prefix,
        RATELIMIT_IN_MEMORY_FALLBACK_ENABLED=True,  # while Redis is down, each process counts alone
        RATELIMIT_HEADERS_ENABLED=True,
    )
    limiter.init_app(app)


def _account() -> str:
    return hashlib.sha256(ascii([request.path, tidy(request.form.get("email", "")).lower()]).encode()).hexdigest()


def limit_guessing(view: View) -> View:
    """Counts failures, for one account from anywhere and for one client at any account."""
    for rate, key in (("10 per 15 minutes", _account), ("100 per 15 minutes", get_remote_address)):
        view = limiter.limit(rate, key_func=key, methods=["POST"], deduct_when=lambda sent: sent.status_code == 422)(
            view
        )
    return view


limit_emails = limiter.limit("60 per hour", methods=["POST"])
limit_uploads = limiter.limit("60 per hour", methods=["POST"])
