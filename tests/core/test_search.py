import unicodedata

import pytest

from core.search import matches


@pytest.mark.parametrize(
    ("query", "text"),
    [
        ("ceps", "ČEPS, a.s."),
        ("ČEPS", "Ceps"),
        ("lodz", unicodedata.normalize("NFD", "Łódź")),
        ("GROSSE", "Große Wartung"),
        ("αλλαγη", "ΑΛΛΑΓΉ"),
        ("“orders”, block", "Block orders"),
        ("50%", "A rise of 50%"),
    ],
)
def test_case_accents_order_and_quotes_do_not_count(query, text):
    assert matches(query, "Another field", text)


def test_every_word_must_be_there():
    assert not matches("block curves", "Block orders")
    assert not matches("%", "Block orders")
