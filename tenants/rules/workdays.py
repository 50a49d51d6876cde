"""Counting working days."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta

import holidays


def public_holidays(years: Iterable[int]) -> dict[date, str]:
    return dict(holidays.country_holidays("VN", years=list(years), language="vi"))


@dataclass(frozen=True)
class Calendar:
    """Monday to Friday, less the days off, plus the days declared worked."""

    off: frozenset[date] = frozenset()
    worked: frozenset[date] = frozenset()

    def is_working(self, day: date) -> bool:
        return day in self.worked or (day.weekday() < 5 and day not in self.off)

    def shift(self, start: date, days: int, count_first_day: bool = False) -> date:
        """The working day so many after `start`, or before it if `days` is negative."""
        step = timedelta(days=1 if days > 0 else -1)
        left = abs(days)
        if left and count_first_day and self.is_working(start):
            left -= 1
        while left:
            start += step
            left -= self.is_working(start)
        return start

    def count(self, after: date, through: date) -> int:
        return sum(self.is_working(after + timedelta(days=n + 1)) for n in range((through - after).days))
