"""`daugia operator`"""

import os
from argparse import Namespace

from sqlalchemy.orm import Session

from tenants.database.connection import connect
from tenants.hosting.operators import appoint_operator
from tenants.migrations.upgrade import upgrade
from webapp.command_error import CommandError
from webapp.stack.data_folder import open_as_owner, secret_key


def run(options: Namespace) -> None:
    if os.environ.get("DATABASE_URL") and not (os.environ.get("SECRET_KEY") or (options.data / "secret_key").exists()):
        raise CommandError("SECRET_KEY: give the service's own, or name its folder with --data.")
    with open_as_owner(options.data, create=True) as urls:
        upgrade(*urls)
        owner = connect(urls[0])
        with Session(owner) as session, session.begin():
            password, secret = appoint_operator(session, options.email, secret_key(options.data))
        owner.dispose()
    print(
        f"Password: {password}\nKey for an authenticator app: {secret}\nNeither is shown again. Log in at /operator/."
    )
