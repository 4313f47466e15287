"""Counts, figures, dates and labels are written one way. docs/internals/developing.md says which."""

import re
from decimal import Decimal
from pathlib import Path

import pytest

from accounts.models import Event
from changegate.places import PLACES
from core import audit, wording

ROOT = Path(__file__).parent.parent
SOURCES = "templates coupling harness accounts core rfc assessment voting roadmap corrective transparency changegate"
# The solver's own log, the layout that reports of the first release keep, and the labels of a narrow chart.
EXEMPT = re.compile("/migrations/|coupling/auction/|first_layout|roadmap/_timeline")

NOUNS = "requests|days|runs|sessions|zones|rows|parties|ballots|periods|files|events|auctions|draws|people|votes"
VAGUE = (
    "go|go to it|ok|submit|save|send|apply|show|open|view|continue|confirm|next|more|read more|details|here|click here"
)

# What to write, for each pattern of a stray, and an example that it must catch.
STRAYS = {
    "counted(), not (s)": (r"\{+[^{}]*\}+ [a-z ]+\(e?s\)|[\"'>][^\"'<(]* [a-z]{3,}\(e?s\)", 'f"{n} request(s)"'),
    "counted() or inflected(), not a bare s": (r"\{['\"]s['\"] (\*|if)", "f\"day{'s' * (n > 1)}\""),
    "counted(), which knows of 1 and of thousands": (
        rf"(?<!\{{)\{{(?![^{{}}]*[A-Z]{{4}}|kind\}}|ballot\}})[^{{}}%]+\}} ({NOUNS})\b(?!\.zip)",
        'f"{len(found)} requests"',
    ),
    "the filter counted": (rf"\}}\}} ({NOUNS})\b|\}}\}} (?!need)[a-z]+\{{\{{ \S+\|pluralize \}}\}}", "{{ n }} days"),
    "floatformat with g, for the thousands": (r"\|floatformat(?!:\"-?\dg\")", "{{ x|floatformat:2 }}"),
    "no space before %": (r"(\}\}|:[^{}\s]*f\})( |&nbsp;)(%(?!\})|per cent)", "{{ share }} %"),
    "EUR before an amount": (r"(\}\}|[,f]\}) (EUR|euros)\b(?!/)|€ ?\{|\} ?€", 'f"{cost:,} EUR"'),
    "the filter duration": (r"seconds[^{}]*\}\} (s|seconds|min)\b", "{{ run.seconds }} s"),
    "in_words(), with the month written out": (r"\{[^{}]*:[^{}]*%(b|d[./])", 'f"{day:%d %b %Y}"'),
    "a date's default form, or one for a calendar's tile, an axis or a field": (
        r"\|date:(?![\"'](l j F Y|F Y|M Y|Y|M|j|Y-m-d)[\"'])",
        '{{ day|date:"d/m/Y" }}',
    ),
    "a label that names its action": (rf"(?i)<(a|button)\b[^<]*>\s*({VAGUE})\s*</\1>", "<button>OK</button>"),
}


@pytest.fixture(scope="module")
def lines():
    paths = (path for folder in SOURCES.split() for path in (ROOT / folder).rglob("*"))
    return [
        (f"{path.relative_to(ROOT)}:{number}", line)
        for path in paths
        if path.suffix in (".py", ".html", ".txt") and not EXEMPT.search(path.as_posix())
        for number, line in enumerate(path.read_text().splitlines(), 1)
        if "{" in line or "<" in line or "s)" in line
    ]


@pytest.mark.parametrize("instead", STRAYS)
def test_there_is_no_stray(lines, instead):
    pattern, example = STRAYS[instead]
    stray = re.compile(pattern)
    assert stray.search(example)
    assert [f"{place}: {found[0]}" for place, line in lines if (found := stray.search(line))] == []


def test_each_action_says_what_it_does():
    titles = {action.title for place in PLACES.values() for action in place.actions}
    assert [title for title in titles if re.fullmatch(VAGUE, title.lower())] == []


def test_counts_and_money():
    assert [wording.counted(count, "party", "parties") for count in (0, 1, 1.5, 83_445_000)] == [
        "0 parties",
        "1 party",
        "1.5 parties",
        "83,445,000 parties",
    ]
    amounts = (Decimal("1200.00"), "1,200.5", -0.001)
    assert [wording.euros(amount) for amount in amounts] == ["EUR 1,200", "EUR 1,200.50", "EUR 0"]


def test_an_event_words_its_stored_figures():
    event = Event(code="research.programme_put", data={"days": 1, "budget": "25000.00"})
    assert audit.sentence(event) == "Put it to a ballot, with 1 day and EUR 25,000."
