"""Sending queued notices over SMTP. Delivery is at least once, under a Message-ID that never changes."""

import logging
import smtplib
import ssl
from contextlib import suppress
from dataclasses import replace
from datetime import timedelta

import sqlalchemy as sa

from tenants.database.clock import NOW
from tenants.firms.preferences import preferences
from tenants.firms.scope import Scope, Tenant, enter
from tenants.notices.mime import as_email
from tenants.notices.models import Delivery, Notice
from tenants.settings import Settings

log = logging.getLogger(__name__)

BATCH = 100  # then other firms get their turn
MAX_TRIES = 30  # about a day
FIRST_WAIT = timedelta(seconds=30)
LONGEST_WAIT = timedelta(hours=1)
SMTP_TIMEOUT_SECONDS = 20


# The state is written out, so that a prepared statement may use the index of queued letters.
_DUE = sa.select(Notice).where(sa.text("notices.state = 'queued'"), Notice.next_try_at <= sa.bindparam("now"))
_CLAIM = _DUE.order_by(Notice.next_try_at, Notice.id).with_for_update(skip_locked=True, of=Notice)
_NEXT = _CLAIM.add_columns(NOW.scalar_subquery()).limit(sa.literal_column("1"))


def has_mail_due(scope: Scope) -> bool:
    return bool(scope.session.scalar(sa.select(_DUE.exists()), {"now": scope.now}))


def deliver_batch(engine: sa.Engine, firm: Tenant, settings: Settings) -> bool:
    """Sends up to a batch, committing after each message. True if more may be waiting."""
    smtp: smtplib.SMTP | None = None
    with engine.connect() as connection, enter(connection, firm) as batch:
        session, sender, begun = batch.session, preferences(batch).mail_from, {"now": batch.now}
        sent = []  # keeps their auctions and terms loaded for the letters that follow
        try:
            for _ in range(BATCH):
                claimed = session.execute(_NEXT, begun).first()
                if claimed is None:
                    return False
                notice, scope = claimed[0], replace(batch, now=claimed[1])
                try:
                    smtp = smtp or _connect(settings)
                except OSError as error:  # every message would meet the same
                    for waiting in session.scalars(_CLAIM.limit(BATCH), begun):
                        _try_later(scope, waiting, error)
                    return False
                if not _send(scope, smtp, notice, settings, sender):
                    smtp.close()
                    smtp = None
                session.commit()
                sent.append(notice)
            return True
        finally:
            if smtp:
                with suppress(OSError):
                    smtp.quit()


def _connect(settings: Settings) -> smtplib.SMTP:
    address = (settings.smtp_host, settings.smtp_port, settings.mail_from.rpartition("@")[2])
    if settings.smtp_security == "tls":
        smtp: smtplib.SMTP = smtplib.SMTP_SSL(
            *address, timeout=SMTP_TIMEOUT_SECONDS, context=ssl.create_default_context()
        )
    else:
        smtp = smtplib.SMTP(*address, timeout=SMTP_TIMEOUT_SECONDS)
    if settings.smtp_security == "starttls":
        smtp.starttls(context=ssl.create_default_context())
    if settings.smtp_username:
        smtp.login(settings.smtp_username, settings.smtp_password)
    return smtp


def _send(scope: Scope, smtp: smtplib.SMTP, notice: Notice, settings: Settings, sender: str) -> bool:
    try:
        smtp.sendmail(settings.mail_from, [notice.email], as_email(notice, scope.firm, settings, sender))
    except Exception as error:  # one bad letter must not hold up those behind it
        if not isinstance(error, OSError):
            log.exception("notice %s could not be composed", notice.id)
        _try_later(scope, notice, error)
        return False
    notice.state, notice.delivered_at, notice.last_error = Delivery.SENT, scope.now, ""
    notice.tries += 1
    return True


def _try_later(scope: Scope, notice: Notice, error: Exception) -> None:
    code, answer = 0, b""
    if isinstance(error, smtplib.SMTPRecipientsRefused):
        code, answer = next(iter(error.recipients.values()))
    elif isinstance(error, smtplib.SMTPDataError):
        code, answer = error.smtp_code, error.smtp_error if isinstance(error.smtp_error, bytes) else b""
    cause = f"{code} {answer.decode(errors='replace')}" if code else f"{type(error).__name__}: {error}"
    notice.last_error = cause.replace("\0", "")[:300]
    notice.next_try_at = scope.now + min(FIRST_WAIT * 2**notice.tries, LONGEST_WAIT)
    notice.tries += 1
    # Only a 5xx about this recipient or message is final. One about our login or sender is ours to mend.
    if code >= 500 or notice.tries >= MAX_TRIES:
        notice.state = Delivery.FAILED
