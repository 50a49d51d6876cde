"""`daugia workday`"""

from argparse import Namespace

from tenants.rules.reading import YEARS
from tenants.rules.workdays import Calendar, public_holidays
from webapp.command_error import CommandError


def run(options: Namespace) -> None:
    days = options.after if options.before is None else -options.before
    reach = (abs(days) + len(options.off)) // 200 + 1  # every year has over 200 working days
    years = range(options.date.year - reach, options.date.year + reach + 1)
    calendar = Calendar(frozenset((*public_holidays(years), *options.off)), frozenset(options.worked))
    found = calendar.shift(options.date, days, options.count_first_day)
    if found.year not in YEARS:
        raise CommandError(f"the count leaves the years {YEARS[0]} to {YEARS[-1]}, whose holidays are known")
    print(found.isoformat())
