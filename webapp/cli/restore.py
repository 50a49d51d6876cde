"""`daugia restore`"""

from argparse import Namespace

from tenants.database.connection import connect
from tenants.hosting.backup import restore_backup
from tenants.migrations.upgrade import upgrade
from webapp.command_error import CommandError
from webapp.stack.data_folder import open_as_owner


def run(options: Namespace) -> None:
    try:
        options.file.open("rb").close()
    except OSError as error:
        raise CommandError(f"{options.file} cannot be read: {error.strerror}") from None
    with open_as_owner(options.data, create=True) as urls:
        owner = connect(urls[0])
        restore_backup(owner, options.file)
        owner.dispose()
        upgrade(*urls)
    print("Restored. Start it with the old SECRET_KEY, or authenticator apps and emailed links will not work.")
