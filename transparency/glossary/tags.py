"""Help beside a term. It is the browser's own popover, so it needs no script, and opens by key or by touch."""

import re
from collections.abc import Iterable, Iterator

from django import template
from django.template.loader import render_to_string
from django.utils.html import escape, format_html
from django.utils.safestring import SafeString, mark_safe

from transparency.glossary.terms import MARKET, TERMS

register = template.Library()

_PHRASES = {phrase.lower(): term for term in TERMS.values() for phrase in (term.name, *term.also)}
_LONGEST_FIRST = "|".join(map(re.escape, sorted(_PHRASES, key=len, reverse=True)))
# A plural counts too, but "type is" is none.
_PHRASE = re.compile(rf"(?<![\w-])({_LONGEST_FIRST})(?:(?<! i)s)?(?![\w-])", re.IGNORECASE | re.ASCII)
_BUTTON = '<button type="button" class="term" popovertarget="term-{}">{}</button>'
_OPENED = re.compile(r'popovertarget="term-([\w-]+)"')

# Inside a sentence these would be marked on nearly every line, or mean something else.
_ONLY_ALONE = {"secretariat", "originator", "session", "day-ahead", "intraday", "historical", "roadmap", "priority"}


@register.simple_tag
def explain(text: object) -> SafeString:
    """Plain text, in which each term opens its meaning where it first stands. Not for use in a link or a label."""
    return mark_safe("".join(_pieces(str(text))))


def _pieces(text: str) -> Iterator[str]:
    seen, done = set(), 0
    for found in _PHRASE.finditer(text):
        phrase = found[1].lower()
        term = _PHRASES[phrase]
        if term in seen or (phrase in _ONLY_ALONE and found[0] != text):
            continue
        yield escape(text[done : found.start()])
        yield format_html(_BUTTON, term.slug, found[0])
        seen.add(term)
        done = found.end()
    yield escape(text[done:])


@register.filter
def terms_in(facts: Iterable[tuple[str, object]]) -> str:
    """The names of the market's terms that the facts use."""
    used = {_PHRASES[found[1].lower()] for _, text in facts for found in _PHRASE.finditer(str(text))}
    return ", ".join(term.name for term in MARKET if term in used and term.name.lower() not in _ONLY_ALONE)


@register.simple_block_tag
def with_meanings(content: SafeString) -> SafeString:
    """Adds each term's meaning, once. It reads the HTML, since forms are drawn with no request to collect them on."""
    terms = [TERMS[slug] for slug in dict.fromkeys(_OPENED.findall(content)) if slug in TERMS]
    return content + render_to_string("glossary/_meanings.html", {"terms": terms})
