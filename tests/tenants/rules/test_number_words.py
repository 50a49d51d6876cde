import unicodedata

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tenants.rules.notation import LARGEST, fold
from tenants.rules.number_words import read_words, write_words
from tenants.rules.refusal import Refused

# Zeros are where the grammar is irregular, so most digits are zero.
sparse = st.text("0000000145", min_size=1, max_size=15).map(int)


@given(st.integers(0, LARGEST) | sparse)
def test_words_survive_a_round_trip_in_any_spelling(value):
    words = write_words(value)
    for spelling in (words, fold(words), words.upper(), unicodedata.normalize("NFD", words) + " đồng chẵn."):
        assert read_words(spelling) == value


@pytest.mark.parametrize(
    ("value", "words"),
    [
        (1_005, "một nghìn không trăm lẻ năm"),
        (40_680_000_000, "bốn mươi tỷ sáu trăm tám mươi triệu"),
        (1_100_000_000_000, "một nghìn một trăm tỷ"),
        (141_115, "một trăm bốn mươi mốt nghìn một trăm mười lăm"),
        (1_000_200, "một triệu không nghìn hai trăm"),
    ],
)
def test_the_writer(value, words):
    assert write_words(value) == words


@pytest.mark.parametrize(
    ("words", "value"),
    [
        ("Một trăm bốn mươi một nghìn một trăm đồng/cổ phần", 141_100),
        ("muoi ba nghin bay tram", 13_700),
        ("mười ba ngàn, bẩy trăm đồng chẵn./.", 13_700),
        ("muoi bon nghin ruoi", 14_500),
        ("một trăm rưỡi", 150),
        ("hai tỉ rưỡi", 2_500_000_000),
        ("hai mươi tư nghìn", 24_000),
        ("ba mươi nhăm ngàn", 35_000),
        ("một nghìn linh năm", 1_005),
        ("một trăm lẽ tư nghìn", 104_000),
        ("một nghìn hai mươi", 1_020),
        ("một triệu năm nghìn", 1_005_000),
        ("một triệu hai trăm đồng", 1_000_200),
        ("mười nghìn Ðồng", 10_000),
    ],
)
def test_the_reader_accepts_regional_and_unaccented_forms(words, value):
    assert read_words(words) == value


@pytest.mark.parametrize(
    "words",
    ["mười ba nghìn bảy", "một trăm năm", "một trăm tư nghìn", "một nghìn hai tỷ", "một triệu hai trăm"],
)
def test_speech_with_two_readings_goes_to_a_person(words):
    with pytest.raises(Refused, match="two different numbers"):
        read_words(words)


def test_figures_confirm_only_what_the_words_literally_spell():
    assert read_words("một triệu hai trăm", figures=1_000_200) == 1_000_200
    for words, figures in (("một triệu hai trăm", 1_200_000), ("mười ba nghìn bảy", 13_700)):
        with pytest.raises(Refused):
            read_words(words, figures)


@pytest.mark.parametrize(
    "words",
    ["đồng", "nghìn", "mười ba ngìn", "13 nghìn", "ba ba", "một nghìn một triệu", "mươi nghìn", "một tỷ tỷ"],
)
def test_what_is_no_number_is_refused(words):
    with pytest.raises(Refused):
        read_words(words)
