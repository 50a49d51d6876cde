"""Files live in the database, so that any host can serve them and one backup holds them."""

import re

import sqlalchemy as sa

from tenants.firms.models import StoredFile
from tenants.firms.scope import Scope
from tenants.rules.notation import tidy
from tenants.rules.refusal import Refused

MAX_ATTACHMENT_MB = 10
_SCANS = {
    b"%PDF-": ("application/pdf", "pdf"),
    b"\x89PNG": ("image/png", "png"),
    b"\xff\xd8\xff": ("image/jpeg", "jpg"),
}


def store_file(scope: Scope, name: str, media_type: str, content: bytes) -> int:
    name = re.sub(r'[\\/:*?"<>|\x00-\x1f]', "_", tidy(name))[-120:]
    stored = sa.insert(StoredFile).values(name=name, media_type=media_type, content=content, stored_at=scope.now)
    return scope.session.scalars(stored.returning(StoredFile.id)).one()


def store_scan(scope: Scope, name: str, content: bytes) -> int:
    """An attachment. Its type is told from its bytes, and its name made to agree."""
    if len(content) > MAX_ATTACHMENT_MB * 2**20:
        raise Refused("The file is larger than %(most)s MB.", "file", most=MAX_ATTACHMENT_MB)
    for magic, (media_type, extension) in _SCANS.items():
        if content.startswith(magic):
            return store_file(scope, f"{name.rpartition('.')[0] or name}.{extension}", media_type, content)
    raise Refused("Attach a PDF, a JPEG or a PNG.", "file")


def store_upload(scope: Scope, purpose: str, name: str, content: bytes) -> int:
    """A table kept between its preview and its confirmation, and afterwards as the record of what was read."""
    return store_file(scope, name, f"upload/{purpose}", content)


def find_upload(purpose: str, upload_id: int) -> sa.Select[StoredFile]:
    return sa.select(StoredFile).filter_by(id=upload_id, media_type=f"upload/{purpose}")
