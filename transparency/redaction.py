"""Taking requests that the public may not know of out of plain data."""

import re
from collections.abc import Collection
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


def scrubbed(value: Any, names: Collection[str]) -> Any:
    """The same data, with each name replaced wherever a text mentions it."""
    if isinstance(value, dict):
        return {key: each if key in _CODES else scrubbed(each, names) for key, each in value.items()}
    if isinstance(value, list):
        return [scrubbed(each, names) for each in value]
    if isinstance(value, str) and names:
        return re.sub(rf"(?<!\w)({'|'.join(map(re.escape, names))})(?!\w)", WITHHELD, value, flags=re.IGNORECASE)
    return value


# Our own words, which a short title might happen to match.
_CODES = {"proposal", "outcome", "verdict", "kind", "key", "result", "day", "decided_on", "go_live", "from", "to"}
