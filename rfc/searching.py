"""What a search for requests asks for: words in their text, and zones by code or country."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from django.db.models import Q

from core.search import Word, folded_words
from rfc.affected_zones import reaching
from rfc.zone_names import Zone, zones_called

LONGEST_NAME = 4  # words
LONGEST_CODE = 4  # letters. As part of a word, FR would find “from”


@dataclass(frozen=True)
class Term:
    """A request matches if it has all these words, or affects one of these zones."""

    words: tuple[Word, ...]
    zones: tuple[Zone, ...] = ()

    @property
    def in_text(self) -> Q:
        return Q(*(word.in_column() for word in self.words))

    def condition(self, affecting: Callable[[Iterable[Zone]], Q] = reaching) -> Q:
        return self.in_text | affecting(self.zones) if self.zones else self.in_text


def terms_of(query: str, others: Callable[[str], tuple[Zone, ...]] = lambda name: ()) -> list[Term]:
    """A request must match each. `others` finds, by its name, a zone that is not one of Europe's present ones."""
    words, terms = folded_words(query), []
    while words:
        runs = (words[:size] for size in range(LONGEST_NAME, 0, -1))
        named = ((run, zones_called(" ".join(run)) or others(" ".join(run))) for run in runs)
        run, zones = next(((run, zones) for run, zones in named if zones), (words[:1], ()))
        terms.append(Term(tuple(Word(word, bool(zones) and len(word) <= LONGEST_CODE) for word in run), zones))
        words = words[len(run) :]
    return list(dict.fromkeys(terms))
