"""What a register's own words stand for: its states, its types, its names for the parties and the like."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from accounts.models import Algorithm, Market, Party
from coupling.files.tabular.kinds import plain
from rfc.choices import DECISIONS, NATURE_CHOICES, CostCategory, LegalBasis, Purpose, State, Type

NOTHING = "Nothing"
CLOSED, POSTPONED = "closed", "postponed"  # states that a register has, and a request has not

_LEGAL_FORMS = frozenset(
    ("ab", "ag", "as", "asa", "bv", "gmbh", "kft", "ltd", "nv", "oy", "oyj", "plc", "sa", "sas", "se", "spa", "zrt")
)
_ACCEPTED = "approved, agreed, adopted, accept, approve, genehmigt, approuvé"
_REJECTED = "refused, declined, denied, not approved, reject, abgelehnt, rejeté"
_POSTPONED = "deferred, postpone, verschoben, reporté"


@dataclass
class Vocabulary:
    labels: Mapping[Any, str]  # ours, by the value that is stored
    also: Mapping[Any, str] = field(default_factory=dict)  # others that leave no doubt, with commas between
    several: bool = False
    optional: bool = False

    @cached_property
    def by_label(self) -> dict[str, Any]:
        return {plain(label): value for value, label in self.labels.items()}

    @cached_property
    def _by_other_word(self) -> dict[str, Any]:
        stored = {plain(value): value for value in self.labels if isinstance(value, str)}
        return stored | {plain(word): value for value, words in self.also.items() for word in words.split(", ")}

    @property
    def choices(self) -> list[str]:
        return [*self.labels.values(), *[NOTHING] * self.optional]

    def chosen(self, label: str) -> Any:
        """The value of one of the `choices`, which is empty for “nothing”. None if there is no such choice."""
        if self.optional and plain(label) == plain(NOTHING):
            return ""
        return self.by_label.get(plain(label)) or self._by_other_word.get(plain(label))

    def guess(self, word: str) -> Any:
        """Also of a numbered word, such as “3 - Approved”."""
        for key in (plain(word), plain(re.sub(r"^\d+\W+", "", word))):
            if (value := self.by_label.get(key, self._by_other_word.get(key))) is not None:
                return value
        return None


class Types(Vocabulary):
    def guess(self, word: str) -> Any:
        numeral = re.fullmatch(r"(?:type?\W*)?(iv|i{1,3}|[1-4])(?:\s*[-\u2013:(].*)?", word.lower(), re.DOTALL)
        return super().guess(numeral[1] if numeral else word)


class Parties(Vocabulary):
    def guess(self, word: str) -> Any:
        """The one party whose name is or begins with these words, whatever its legal form."""
        words, names = _words(word), {pk: _words(name) for pk, name in self.labels.items()}
        same = [pk for pk, name in names.items() if name == words]
        found = same or [pk for pk, name in names.items() if words and name[: len(words)] == words]
        return found[0] if len(found) == 1 else None


def _words(name: str) -> list[str]:
    return [word for word in map(plain, re.split(r"[\s-]+", name)) if word and word not in _LEGAL_FORMS]


def _labels(choices: Iterable[tuple[str, Any]]) -> dict[str, str]:
    return {value: str(label) for value, label in choices}


def vocabularies() -> dict[str, Vocabulary]:
    """By the field of `Entry`."""
    parties = dict(Party.objects.exclude(kind=Party.Kind.REGULATOR).values_list("pk", "name"))
    return {
        "originator": Parties(parties, several=True),
        "joined_by": Parties(parties, several=True, optional=True),
        "algorithm": Vocabulary(
            _labels(Algorithm.choices) | {Market.CONTINUOUS.value: str(Market.CONTINUOUS.label)},
            {
                "day_ahead": "DA, SDAC, Euphemia, price coupling",
                "intraday": "ID, SIDC, IDA, IDAs, intraday auction, intraday auctions",
                "continuous": "XBID, CT, intraday continuous, continuous intraday",
            },
        ),
        "markets": Vocabulary(_labels(Market.choices), several=True, optional=True),
        "type": Types(
            {each.value: each.value for each in Type},
            {"I": "1, non-notifiable", "II": "2, fast-track", "III": "3, standard", "IV": "4, research, R&D"},
        ),
        "state": Vocabulary(
            _labels(State.choices) | {POSTPONED: "Postponed", CLOSED: "Closed, as its decision and go-live show"},
            {
                "submitted": "open, new, received, pending, under assessment, in assessment, under review, in review, "
                "awaiting decision, under consideration, offen",
                "incomplete": "awaiting information, information requested",
                "amendment_requested": "to be amended",
                "accepted": f"{_ACCEPTED}, in implementation, awaiting go-live",
                "implemented": "in production, went live, deployed, delivered, umgesetzt",
                "in_research": "R&D, in R&D, research",
                "rejected": _REJECTED,
                "withdrawn": "cancelled, canceled, zurückgezogen, retiré",
                POSTPONED: _POSTPONED,
                CLOSED: "done, completed",
            },
        ),
        "decision": Vocabulary(
            DECISIONS,
            {"accepted": _ACCEPTED, "rejected": _REJECTED, POSTPONED: _POSTPONED, "": "pending, open, tbd, withdrawn"},
            optional=True,
        ),
        "purposes": Vocabulary(
            _labels(Purpose.choices),
            {"compliance": "legal, regulatory", "bug_fix": "bug, fix", "requirement": "product, new product"},
            several=True,
            optional=True,
        ),
        "natures": Vocabulary(
            _labels(NATURE_CHOICES), {"parameters": "topology, usage parameters"}, several=True, optional=True
        ),
        "legal_basis": Vocabulary(_labels(LegalBasis.choices), {"": "no, n, false, 0"}, optional=True),
        "cost_category": Vocabulary(_labels(CostCategory.choices), optional=True),
    }
