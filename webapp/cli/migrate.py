"""`daugia migrate`"""

from argparse import Namespace

from tenants.migrations.upgrade import upgrade
from webapp.stack.data_folder import open_as_owner


def run(options: Namespace) -> None:
    with open_as_owner(options.data) as urls:
        upgrade(*urls)
    print("The schema is current.")
