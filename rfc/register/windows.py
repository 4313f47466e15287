"""The go-live window that a register's cell names."""

import re
from datetime import date
from functools import cache

from coupling.files.tabular.dates import MONTH_NUMBERS
from coupling.files.tabular.kinds import plain
from rfc import timeline
from rfc.models import Window
from rfc.rules.calendar import DAY, Span, months_after

_YEAR = re.compile(r"(?<!\d)20\d\d(?!\d)")
_PART = re.compile(r"(?:glw|window)?(?:([hsq])([1-4])|([1-4])(?:st|nd|rd|th)?(h|s|q|half|semester|quarter)(?:of)?)")
_DAY = r"(20\d\d-\d\d-\d\d)"
_AD_HOC = re.compile(rf"(.{{1,100}}) \({_DAY} to {_DAY}, complete by {_DAY}, decided by {_DAY}\)")


def span_of(text: str) -> Span | None:
    """Of “H1 2028”, “2028-Q3”, “Jan-Jun 2028” or “March 2028”."""
    if len(years := set(_YEAR.findall(text))) != 1:
        return None
    rest = _YEAR.sub(" ", text).lower()
    words = [plain(word) for word in re.findall(r"\w+", rest) if word != "to"]
    if part := _PART.fullmatch(plain(rest)):
        length = 3 if (part[1] or part[4]).startswith("q") else 6
        last = length * int(part[2] or part[3])
        first = last - length + 1
    elif len(words) in (1, 2) and all(word in MONTH_NUMBERS for word in words):
        first, last = MONTH_NUMBERS[words[0]], MONTH_NUMBERS[words[-1]]
    else:
        return None
    year = int(years.pop())
    return Span(date(year, first, 1), months_after(date(year, last, 1), 1) - DAY) if first <= last <= 12 else None


class Windows:
    """Gives one object for each window, so that the requests of one that is not stored yet share it."""

    def __init__(self) -> None:
        self._known = {(each.algorithm, plain(each.name)): each for each in Window.objects.all()}
        self._calendar = cache(timeline.calendar_of)
        self._regular = cache(lambda algorithm, day: timeline.regular_window(algorithm, day, self._calendar(algorithm)))

    def around(self, algorithm: str, day: date) -> Window:
        return self._regular(algorithm, self._calendar(algorithm).window_of(day).starts_on)

    def named(self, algorithm: str, text: str) -> Window | None:
        """None if it is neither stored, nor in the calendar, nor given with its dates."""
        if dated := _AD_HOC.fullmatch(text):
            days = dict(zip(("starts_on", "ends_on", "complete_by", "decide_by"), dated.groups()[1:], strict=True))
            window = Window(algorithm=algorithm, name=dated[1], ad_hoc=True)
            for name, day in days.items():
                setattr(window, name, date.fromisoformat(day))
            if window.starts_on > window.ends_on or not window.complete_by <= window.decide_by <= window.ends_on:
                raise ValueError("the window's dates are not in order")
            return self._known.setdefault((algorithm, plain(window.name)), window)
        span = span_of(text)
        if span and (regular := self.around(algorithm, span.starts_on)).span == span:
            return regular
        return self._known.get((algorithm, plain(text)))
