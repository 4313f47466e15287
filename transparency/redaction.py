"""Taking requests that the public may not know of out of plain data."""

import re
from collections.abc import Collection, Iterable, Iterator
from functools import lru_cache
from typing import Any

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
    # A title that a public request also carries gives nothing away.
    public_titles = [report["title"], *(each["title"] for each in (report["assessment"] or {}).get("requests", ()))]
    return dict(scrubbed(report, [name for name in (*hidden, *titles) if name not in public_titles]))


def without_lines(document: dict[str, Any], hidden: Collection[str]) -> dict[str, Any]:
    """A `voting.report.Document` with no block or row that is headed by one of these references."""

    def stays(head: str) -> bool:
        return head.partition(":")[0] not in hidden

    def kept(block: dict[str, Any]) -> dict[str, Any]:
        return block | {"rows": [row for row in block["rows"] if stays(row[0])]}

    sections = [
        section | {"blocks": [kept(block) for block in section["blocks"] if stays(block["heading"])]}
        for section in document["sections"]
    ]
    return document | {"sections": sections}


def words_of(text: str) -> list[str]:
    return _WORD.findall(text)


@lru_cache(maxsize=50_000)
def _parts(name: str) -> tuple[str, ...]:
    return tuple(words_of(name.lower()))


def mentioned(names: Iterable[str], value: Any) -> list[str]:
    """Those of the names whose words stand in a row somewhere in the data."""
    words = words_of(" ".join(_texts(value)).lower())
    present, text = set(words), f" {' '.join(words)} "
    wanted = ((name, _parts(name)) for name in names)
    return [name for name, parts in wanted if parts and present.issuperset(parts) and f" {' '.join(parts)} " in text]


def scrubbed(value: Any, names: Collection[str], as_typed: Collection[str] = ()) -> Any:
    """The same data, with each name replaced wherever a text mentions it, however it is spaced and punctuated.

    Letter case counts only for the names in `as_typed`.
    """
    longest_first = sorted(filter(words_of, {*names, *as_typed}), key=len, reverse=True)
    patterns = [_pattern(name) if name in names else f"(?-i:{_pattern(name)})" for name in longest_first]
    return _replaced(value, re.compile("|".join(patterns), re.IGNORECASE)) if patterns else value


def _pattern(name: str) -> str:
    if REFERENCE.fullmatch(name):
        return name
    words = words_of(name)
    # A title of one word, such as “RFC”, must not spoil a public reference.
    apart = f"(?!{REFERENCE.pattern})(?<!RFC-)" if len(words) == 1 else ""
    return apart + r"(?<![^\W_])" + r"[\W_]+".join(words) + r"(?![^\W_])"


def _replaced(value: Any, pattern: re.Pattern[str]) -> Any:
    if isinstance(value, dict):
        return {key: each if key in _CODES else _replaced(each, pattern) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_replaced(each, pattern) for each in value]
    return pattern.sub(WITHHELD, value) if isinstance(value, str) else value


def _texts(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list | tuple):
        for each in value.values() if isinstance(value, dict) else value:
            yield from _texts(each)


_WORD = re.compile(r"[^\W_]+")
# Our own words and addresses, which a short title might happen to match.
_CODES = {
    *("proposal", "outcome", "verdict", "kind", "key", "result", "day", "decided_on", "go_live", "from", "to"),
    *("algorithm", "type", "status", "state", "path", "report", "pdf", "file", "about", "move", "procedure"),
}
