"""`daugia statement`"""

import sys
from argparse import Namespace

from tenants.files.json_text import indented
from tenants.files.sheets import read_bytes
from tenants.files.statements import read_statement
from tenants.rules.notation import day, number
from tenants.rules.refusal import Refused
from webapp.command_error import CommandError


def run(options: Namespace) -> None:
    try:
        sections = read_statement(read_bytes(options.file), legacy_font=options.font)
    except Refused as error:
        raise CommandError(f"{options.file}: {error}") from None
    discrepancies = [str(found) for section in sections for found in section.discrepancies()]
    for remark in (*(note for section in sections for note in section.notes), *discrepancies):
        print(f"{options.file}: {remark}", file=sys.stderr)
    if options.json:
        lines = [
            {"date": line.day.isoformat(), "amount": line.amount, "memo": line.memo, "account": section.account}
            | {"time": line.at and f"{line.at:%H:%M:%S}", "fee": line.fee, "balance": line.balance}
            | {"reference": line.reference}
            for section in sections
            for line in section.lines
        ]
        print(indented({"lines": lines, "discrepancies": discrepancies}).decode(), end="")
        return
    for section in sections:
        print(f"Account {section.account or 'not stated'}: {len(section.lines)} lines")
        for line in section.lines:
            clock = f"{line.at:%H:%M:%S}" if line.at else ""
            print(f"{day(line.day)} {clock:8} {number(line.amount):>19}  {line.reference:14} {line.memo}")
