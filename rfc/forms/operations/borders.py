"""The control for a list of borders, which are typed one to a row."""

import re
from collections.abc import Collection, Iterable, Sequence
from typing import Any

from django import forms

from coupling import limits

BETWEEN = " / "
# A zone's name may hold any of these too, so a row is cut wherever that leaves a known zone on both sides.
SEPARATORS = re.compile(r"\s*(?:<?->|[/,;\u2013\u2014-])\s*|\s+")
LONGEST_ROW = 500


class Borders(forms.CharField):
    """Cleans to pairs of zones. Its form tells it which `zones` there are."""

    widget = forms.Textarea(attrs={"rows": 2})
    zones: Collection[str] = ()

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(max_length=20 * limits.LINES, **kwargs)

    @staticmethod
    def typed(borders: Iterable[Sequence[str]]) -> str:
        return "\n".join(map(BETWEEN.join, borders))

    def clean(self, value: Any) -> list[tuple[str, str]]:
        rows = filter(None, map(str.strip, super().clean(value).splitlines()))
        return list(dict.fromkeys(map(self._border, rows)))

    def _border(self, row: str) -> tuple[str, str]:
        spelt = {zone.casefold(): zone for zone in self.zones} | {zone: zone for zone in self.zones}
        cuts = [(row[: cut.start()], row[cut.end() :]) for cut in SEPARATORS.finditer(row[:LONGEST_ROW])]
        found = [[spelt.get(name) or spelt.get(name.casefold(), "") for name in cut] for cut in cuts]
        if len(known := [(start, end) for start, end in found if start and end]) == 1:
            return known[0]
        # A request keeps what it names, even if that is no longer on offer. It is checked before it is run.
        if row.count(BETWEEN) == 1:
            start, _, end = row.partition(BETWEEN)
            return start.strip(), end.strip()
        raise forms.ValidationError(f"“{row[:60]}” does not name two known zones. Write a border as FR{BETWEEN}ES.")
