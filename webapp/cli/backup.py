"""`daugia backup`"""

import os
import tempfile
from argparse import Namespace
from pathlib import Path

from tenants.hosting.backup import write_backup
from webapp.command_error import CommandError
from webapp.stack.data_folder import firm_named, open_database


def run(options: Namespace) -> None:
    try:
        # It takes its name only when whole, so a failure never spoils an earlier backup.
        with open_database(options.data) as engine, tempfile.TemporaryDirectory(dir=options.file.parent) as folder:
            draft = Path(folder, "draft")
            draft.touch(mode=0o600)
            write_backup(engine, draft, firm_named(engine, options.firm) if options.firm else None)
            with draft.open("rb") as written:
                os.fsync(written.fileno())
            draft.replace(options.file)
    except OSError as error:
        raise CommandError(f"{options.file} cannot be written: {error.strerror}") from None
    print(f"Wrote {options.file}. It holds personal data, but not SECRET_KEY: keep that apart.")
