"""Taking requests that the public may not know of out of plain data."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator
from functools import lru_cache
from typing import Any

from anyascii import anyascii

WITHHELD = "[withheld]"
REFERENCE = re.compile(r"RFC-[0-9A-Z]{6}", re.IGNORECASE)


def references_in(value: Any) -> set[str]:
    return {reference.upper() for reference in REFERENCE.findall(str(value))}


def without(report: dict[str, Any], hidden: Collection[str]) -> dict[str, Any]:
    """The report with no line, figure or mention of these names. They stay within the combined figures."""
    summary, titles = report["assessment"], []
    if summary:
        shown = [each for each in summary["requests"] if each["reference"] not in hidden]
        titles = [each["title"] for each in summary["requests"] if each["reference"] in hidden]
        trials = [
            trial | {"requests": [reference for reference in trial["requests"] if reference not in hidden]}
            for trial in summary["trials"]
            if trial["kind"] == "combined" or set(trial["requests"]).isdisjoint(hidden)
        ]
        ranked = [each | {"rank": rank} for rank, each in enumerate(shown, 1)]
        report = report | {"assessment": summary | {"requests": ranked, "trials": trials}}
    if "together" in report:
        report = report | {"together": [reference for reference in report["together"] if reference not in hidden]}
    if "effects" in report:  # beside the others' own effects, those of a set would tell of its hidden member's
        report = report | {"effects": [each for each in report["effects"] if set(each["requests"]).isdisjoint(hidden)]}
    # A title that a public request also carries gives nothing away.
    public_titles = [report["title"], *(each["title"] for each in (report["assessment"] or {}).get("requests", ()))]
    return dict(scrubbed(report, [name for name in (*hidden, *titles) if name not in public_titles]))


def findings_only(report: dict[str, Any]) -> dict[str, Any]:
    """The report without the summary's market figures, which do not show that they rest on enough days to publish."""
    if not (summary := report["assessment"]):
        return report
    requests = [each | {"effect": None} for each in summary["requests"]]
    return report | {"assessment": summary | {"effect": None, "requests": requests}}


def without_lines(document: dict[str, Any], hidden: Collection[str]) -> dict[str, Any]:
    """A `voting.report.Document` with no block or row that is headed by, or sums up, one of these references."""

    def stays(head: str) -> bool:
        return head.partition(":")[0] not in hidden

    def shown(block: dict[str, Any]) -> bool:
        return stays(block["heading"]) and all(map(stays, block.get("sums_up", ())))

    def kept(block: dict[str, Any]) -> dict[str, Any]:
        return block | {"rows": [row for row in block["rows"] if stays(row[0])]}

    sections = [
        section | {"blocks": [kept(block) for block in section["blocks"] if shown(block)]}
        for section in document["sections"]
    ]
    return document | {"sections": sections}


@lru_cache(maxsize=50_000)
def words_of(name: str) -> tuple[str, ...]:
    return tuple(word for word, _, _ in _placed_words(name))


def _placed_words(text: str) -> Iterator[tuple[str, int, int]]:
    """Each word without its case and accents, however they are encoded, with where it starts and ends."""
    for found in _WORD.finditer(text):
        if word := _folded(found.group()):
            yield word, *found.span()


@lru_cache(maxsize=50_000)
def _folded(word: str) -> str:
    return "".join(filter(str.isalnum, anyascii(word).lower()))


def mentioned(names: Iterable[str], value: Any) -> list[str]:
    """Those of the names whose words stand in a row somewhere in the data."""
    words = [*filter(None, map(_folded, _WORD.findall(" ".join(dict.fromkeys(_texts(value))))))]
    present, text = set(words), f" {' '.join(words)} "
    wanted = ((name, words_of(name)) for name in names)
    return [name for name, parts in wanted if parts and present.issuperset(parts) and f" {' '.join(parts)} " in text]


def scrubbed(value: Any, names: Collection[str]) -> Any:
    """The same data, with each name replaced wherever a text mentions it, however it is written and punctuated."""
    references = {name.upper() for name in names if REFERENCE.fullmatch(name)}
    phrases = {words_of(name) for name in names if name.upper() not in references} - {()}
    return _replaced(value, lambda text: _scrub(text, references, phrases)) if references or phrases else value


def _scrub(text: str, references: Collection[str], phrases: Collection[tuple[str, ...]]) -> str:
    mentions, placed = list(REFERENCE.finditer(text)), list(_placed_words(text)) if phrases else []
    spans = [each.span() for each in mentions if each.group().upper() in references]
    words = tuple(word for word, _, _ in placed)
    for at, (_, start, _) in enumerate(placed):
        ends = (placed[at + len(each) - 1][2] for each in phrases if words[at : at + len(each)] == each)
        # A title of one word, such as “RFC”, must not spoil a public reference.
        spans += [(start, end) for end in ends if not any(it.start() <= start and end <= it.end() for it in mentions)]
    pieces, copied = [], 0
    for start, end in sorted(spans):
        pieces += [text[copied:start], WITHHELD] if start >= copied else []
        copied = max(copied, end)
    return "".join(pieces) + text[copied:]


def _replaced(value: Any, scrub: Callable[[str], str]) -> Any:
    if isinstance(value, dict):
        return {key: each if key in _CODES else _replaced(each, scrub) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_replaced(each, scrub) for each in value]
    return scrub(value) if isinstance(value, str) else value


def _texts(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list | tuple):
        for each in value.values() if isinstance(value, dict) else value:
            yield from _texts(each)


# Letters and digits, with the combining accents and the unseen joiners that pasted text has among them.
_WORD = re.compile(r"(?:[^\W_]|[\u0300-\u036f\u00ad\u200b-\u200d\u2060])+")
# Our own words and addresses, which a short title might happen to match.
_CODES = {
    *("proposal", "outcome", "verdict", "kind", "key", "result", "day", "decided_on", "go_live", "from", "to"),
    *("algorithm", "type", "status", "state", "path", "report", "pdf", "file", "about", "move", "procedure"),
    *("stage", "rise_in", "market", "market_verdict", "matter", "college", "binding_date", "finished_on"),
    *("days", "per"),
}
