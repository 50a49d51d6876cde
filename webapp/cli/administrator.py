"""`daugia administrator`"""

from argparse import Namespace

from tenants.firms.scope import enter
from tenants.hosting.operators import restore_administrator
from webapp.stack.data_folder import firm_named, open_database


def run(options: Namespace) -> None:
    with open_database(options.data) as engine, enter(engine, firm_named(engine, options.firm)) as scope:
        restore_administrator(scope, options.email)
    print(f"An invitation to choose a password is queued for {options.email}.")
