"""An installation's settings, read from the environment by web, workers and commands alike."""

import os
from collections.abc import Mapping
from dataclasses import MISSING, dataclass, field, fields
from typing import Any, Self
from urllib.parse import urlsplit

from tenants.rules.refusal import Refused

_LOOPBACK = ("127.0.0.1", "::1", "localhost")


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Each field is the environment variable of the same name in capitals."""

    database_url: str = field(repr=False)
    redis_url: str = field(repr=False)
    redis_prefix: str = "daugia:"
    secret_key: str = field(repr=False)
    base_url: str
    smtp_host: str
    smtp_port: int = 25
    smtp_security: str = "none"
    smtp_username: str = ""
    smtp_password: str = field(default="", repr=False)
    mail_from: str = "daugia@example.com"
    proxy_hops: int = 0
    metrics_token: str = field(default="", repr=False)
    demo_inbox: str = ""
    demo_shares: str = ""

    @classmethod
    def from_environment(cls, environment: Mapping[str, str] = os.environ) -> Self:
        values: dict[str, Any] = {}
        for setting in fields(cls):
            name = setting.name.upper()
            if not (text := environment.get(name)):
                if setting.default is MISSING:
                    raise Refused("This setting is missing.", name)
            elif setting.type is int and not (text.isascii() and text.isdigit()):
                raise Refused("“%(value)s” is not a whole number.", name, value=text)
            else:
                values[setting.name] = int(text) if setting.type is int else text
        if values.get("smtp_security", "none") not in ("none", "starttls", "tls"):
            raise Refused("Choose one of: %(choices)s.", "SMTP_SECURITY", choices="none, starttls, tls")
        return cls(**values)

    def require_safe(self) -> None:
        """For any installation but a demo."""
        site = urlsplit(self.base_url)
        if len(self.secret_key) < 32 or len(set(self.secret_key)) < 10:
            raise Refused("Use at least 32 random characters.", "SECRET_KEY")
        if not site.hostname or site.path or (site.scheme != "https" and site.hostname not in _LOOPBACK):
            raise Refused("Write it like https://daugia.example.com. Plain http is only for this machine.", "BASE_URL")
        if self.smtp_password and self.smtp_security == "none" and self.smtp_host not in _LOOPBACK:
            raise Refused("The password would travel in the clear. Choose starttls or tls.", "SMTP_SECURITY")
        if site.scheme == "https" and not self.proxy_hops:
            raise Refused("Say how many proxies are in front, or all clients share one rate limit.", "PROXY_HOPS")
        if site.scheme == "https" and self.mail_from == Settings.mail_from:
            raise Refused("This setting is missing.", "MAIL_FROM")
        if self.demo_inbox or self.demo_shares:
            raise Refused("This is only for a demo.", "DEMO_INBOX" if self.demo_inbox else "DEMO_SHARES")
