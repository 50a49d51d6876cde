"""`daugia export`"""

from argparse import Namespace

from tenants.auctions.prepare import find_auction
from tenants.documents.dossier import dossier, still_rendering
from tenants.documents.render import render
from tenants.firms.scope import enter
from webapp.cli import CommandError
from webapp.stack.data_folder import firm_named, open_database


def run(options: Namespace) -> None:
    with open_database(options.data) as engine:
        firm = firm_named(engine, options.firm)
        with enter(engine, firm) as scope:
            auction = find_auction(scope, options.slug)
            if auction is None:
                raise CommandError(f'{firm.slug} has no auction "{options.slug}"')
            unfinished = still_rendering(scope, auction) if auction.result_version else []
        for document_id in unfinished:  # no worker need be running
            render(engine, firm, document_id)
        with enter(engine, firm) as scope:
            files = dossier(scope, scope.session.merge(auction, load=False))
    try:
        # An earlier export's files would make this one fail `verify`.
        for stale in (*options.out.glob("documents/*.pdf"), *options.out.glob("evidence/*")):
            if (options.out / "manifest.json").exists() and stale.relative_to(options.out).as_posix() not in files:
                raise CommandError(f"{options.out} holds another dossier. Choose an empty folder.")
        for name, content in files.items():
            path = options.out / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
            print(path)
    except OSError as error:
        raise CommandError(f"{options.out} cannot be written: {error.strerror}") from None
