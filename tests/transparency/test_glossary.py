import re
from pathlib import Path

import pytest
from django.test import Client
from django.utils.html import escape, strip_tags

from transparency.glossary.tags import explain, terms_in
from transparency.glossary.terms import GROUPS, TERMS

TEMPLATES = Path(__file__).parents[2] / "templates"


def marked(text):
    return re.findall(r'popovertarget="term-([^"]+)">([^<]+)<', explain(text))


@pytest.mark.parametrize(
    ("text", "found"),
    [
        ("Type III, not type I", [("type-iii", "Type III"), ("type-i", "type I")]),
        ("NEMOs, and one more NEMO", [("nemo", "NEMOs")]),
        ("Rise in the work of clearing", [("count-of-work", "work of clearing")]),
        ("The type is a non-marginal match", []),
        ("Historical", [("historical-scenario", "Historical")]),
        ("Ask the secretariat for a historical session", []),
    ],
)
def test_a_term_is_marked_once_and_only_as_a_whole_phrase(text, found):
    assert marked(text) == found


def test_the_text_around_a_term_stays_text():
    text = "<b>A TSO's</b> & <script>"
    assert strip_tags(explain(text)) == escape(text)


def test_no_phrase_has_two_meanings():
    phrases = [phrase.lower() for terms in GROUPS.values() for term in terms for phrase in (term.name, *term.also)]
    assert len(phrases) == len(set(phrases))


def test_every_text_that_a_template_explains_has_a_term():
    texts = {text for path in TEMPLATES.rglob("*.html") for text in re.findall(r'explain "(.*?)"', path.read_text())}
    assert len(texts) > 40
    assert [text for text in texts if not marked(text)] == []


def test_a_page_holds_the_meaning_of_each_of_its_terms_once(world):
    page = world.client(world.staff).get("/requests/new/").text
    opened = set(re.findall(r'class="term" popovertarget="([^"]+)"', page))
    assert "term-legal-requirement" in opened  # in a field's help
    assert sorted(re.findall(r'class="meaning" id="([^"]+)"', page)) == sorted(opened)


def test_the_public_glossary_has_every_term(db):
    page = Client().get("/public/glossary/").text
    for slug, term in TERMS.items():
        assert f'<dt id="{slug}">' in page
        assert escape(term.meaning) in page


def test_the_market_terms_in_a_partys_words_are_listed():
    facts = [("Why", "Day-ahead AFRR for the NEMOs"), ("How", "From ATC to flow-based, with aFRR")]
    assert terms_in(facts) == "ATC, Flow-based, aFRR"
