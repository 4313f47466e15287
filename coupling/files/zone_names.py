"""A misspelt or garbled name makes a zone of its own, which no change and no limit then reaches. So it is queried."""

import re
from collections.abc import Collection, Iterable
from difflib import get_close_matches

from coupling.errors import InputError
from coupling.files.tabular.kinds import plain
from coupling.files.text import CODE_PAGES

MOST_SHOWN = 20


def refuse_garbled(names: Iterable[str], known: Collection[str], guess: str) -> None:
    """`guess` is the code page that their file was detected to be in, if any. A short name can mislead that."""
    outlines = {_outline(zone): zone for zone in known} if guess else {}
    for name in _unknown(names, known) if outlines else ():
        if meant := outlines.get(_outline(name)):
            cause = f"read as {CODE_PAGES[guess]}, it names the unknown zone '{name}'"
            raise InputError(f"{cause}. Is '{meant}' meant? State the code page")


def query_unknown(names: Iterable[str], known: Collection[str]) -> list[str]:
    """A note for the user, if any name is unknown."""
    spellings, new, shown = {plain(zone): zone for zone in known}, _unknown(names, known), []
    for name in new[:MOST_SHOWN]:
        close = get_close_matches(plain(name), spellings, n=1, cutoff=0.75)
        shown.append(f"{name} (is {spellings[close[0]]} meant?)" if close else name)
    more = f" and {len(new) - MOST_SHOWN:,} more" if new[MOST_SHOWN:] else ""
    return [f"No market data has these zones yet: {', '.join(shown)}{more}."] if new else []


def _unknown(names: Iterable[str], known: Collection[str]) -> list[str]:
    folded = {zone.casefold() for zone in known}
    return sorted(name for name in set(names) if name.casefold() not in folded)


def _outline(name: str) -> str:
    """What is the same in every code page."""
    return re.sub(r"[^\x00-\x7f]", "?", name).lower()
