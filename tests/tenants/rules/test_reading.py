from datetime import datetime

import pytest

from tenants.rules.notation import VIETNAM
from tenants.rules.reading import read_amount, read_instant
from tenants.rules.refusal import Refused
from tenants.rules.rulebook import Rulebook


@pytest.mark.parametrize(
    "text",
    [
        *("1.234.567", "1,234,567", "1 234 567", "1\u00a0234\u00a0567", "1.234.567,00", "1,234,567.00"),
        *("1234567.0", "1.234.567 đ", "1234567₫", "VND 1,234,567", "\t1234567 "),
    ],
)
def test_amounts_as_people_write_them(text):
    assert read_amount(text) == 1_234_567


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("141.1", "fractions"),
        ("0.500", "fractions"),
        ("1.234,5", "fractions"),
        ("1500.000", "thousands or decimals"),
        ("-5", "negative"),
        ("(5)", "negative"),
        ("1.23457E+11", "scientific"),
        ("1" * 16, "15 digits"),
        ("1.23.456", "not a number"),
        ("12k", "not a number"),
    ],
)
def test_a_doubtful_amount_is_refused_with_its_cause(text, cause):
    with pytest.raises(Refused, match=cause):
        read_amount(text)


def test_instants_are_day_first_or_iso_and_in_vietnam_time():
    expected = datetime(2013, 10, 3, 15, 30, tzinfo=VIETNAM)
    assert read_instant("3/10/2013 15h30") == read_instant("2013-10-03T15:30:00") == expected
    for text in ("31/02/2013 08:00", "03/10/2013", "03/10/2013 24:00", "03/10/0013 08:00"):
        with pytest.raises(Refused):
            read_instant(text)


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("deposit_pct", 10),
        ("deposit_percent", 0),
        ("deposit_percent", 101),
        ("starting_price", 141.1),
        ("starting_price", 10**15),
        ("price_step", True),
        ("foreign_cap", -1),
        ("min_shares", 1001),
        ("max_shares", 1001),
        ("unwon_deposit", "keep"),
        ("require_full_subscription", "yes"),
    ],
)
def test_an_unknown_key_or_impossible_value_in_a_rulebook_is_refused_by_name(key, value):
    with pytest.raises(Refused) as refusal:
        Rulebook.read({"shares_offered": 1000, "starting_price": 10_000, key: value})
    assert refusal.value.field == key
