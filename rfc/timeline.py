"""Where a request falls in the calendar, and its deadlines. They are worked out when read."""

from dataclasses import dataclass
from datetime import date

from accounts import clock
from core.memo import remembered
from core.policies import Policy, version_on
from core.wording import in_words
from rfc.choices import MOVABLE, UNDECIDED, State
from rfc.models import Request, Window
from rfc.rules import calendar
from rfc.rules.calendar import DAY, Calendar, Span
from rfc.rules.content import Path


@dataclass(frozen=True)
class Frequency:
    windows_a_year: int = 2


WINDOWS = Policy("windows", "Go-live windows", lambda algorithm: Frequency())


@remembered
def calendar_of(algorithm: str) -> Calendar:
    versions = WINDOWS.versions(algorithm)
    return Calendar(lambda year: version_on(date(year, 1, 1), versions).values.windows_a_year)


def regular_window(algorithm: str, day: date, windows: Calendar | None = None) -> Window:
    """The window of that day. It is stored only once a request is placed in it."""
    windows = windows or calendar_of(algorithm)
    span = windows.window_of(day)
    place = {"algorithm": algorithm, "ad_hoc": False, "starts_on": span.starts_on, "ends_on": span.ends_on}
    return _regular_windows(algorithm).get(span) or Window(
        **place, name=str(span), complete_by=windows.complete_by(span), decide_by=windows.decide_by(span)
    )


@remembered
def _regular_windows(algorithm: str) -> dict[Span, Window]:
    return {window.span: window for window in Window.objects.filter(algorithm=algorithm, ad_hoc=False)}


def next_window(window: Window) -> Span:
    """Where a postponement leads. After an ad-hoc window that is the rest of the regular one around it."""
    starts_on = window.ends_on + DAY
    return Span(starts_on, calendar_of(window.algorithm).window_of(starts_on).ends_on)


def earliest_postponement(rfc: Request) -> date:
    """The first day after its window and its go-live date that it was complete in time for."""
    days = [clock.today(), (rfc.go_live or clock.today()) + DAY]
    if rfc.window:
        days.append(next_window(rfc.window).starts_on)
    if rfc.path == Path.STANDARD:
        days.append(calendar_of(rfc.algorithm).earliest_go_live(rfc.complete_on))
    return max(days)


def earliest_go_live(algorithm: str, path: Path) -> date:
    return calendar_of(algorithm).earliest_go_live(clock.today()) if path == Path.STANDARD else clock.today()


def earliest_reachable(rfc: Request, complete_on: date | None = None) -> date:
    """The first go-live date that its type, its completion and its development leave open."""
    windows, days, standard = calendar_of(rfc.algorithm), [clock.today()], rfc.path == Path.STANDARD
    if standard:
        own = rfc.window.starts_on if rfc.window and not rfc.missed_completion else date.max
        days.append(min(own, windows.earliest_go_live(complete_on or rfc.complete_on)))
    if ready_by := rfc.developed_until:
        days.append((windows.window_of(ready_by).ends_on if standard else ready_by) + DAY)
    return max(days)


def missed_binding_date(rfc: Request) -> str:
    """That it misses its legally binding date, and what can be done. Empty if it does not."""
    if not (rfc.misses_binding_date and rfc.binding_date):
        return ""
    fact = f"Its go-live date is after its legally binding date, {in_words(rfc.binding_date)} (Art. 19(2))."
    if rfc.state not in MOVABLE:
        return fact
    if (earliest := earliest_reachable(rfc)) <= rfc.binding_date:
        return f"{fact} The secretariat can move it to {in_words(earliest)} at the earliest."
    if rfc.path == Path.STANDARD:
        return f"{fact} No regular window is early enough. The secretariat can give it type II, or an ad-hoc window."
    return fact


@dataclass(frozen=True)
class Deadline:
    what: str
    day: date
    article: str
    met: bool | None = False  # None where it is met outside the product

    @property
    def overdue(self) -> bool:
        return self.met is False and self.day < clock.today()


def complete_by(rfc: Request) -> Deadline | None:
    if rfc.window is None or rfc.path != Path.STANDARD:
        return None
    return Deadline("Complete by", rfc.window.complete_by, "16(5)", met=rfc.complete_at is not None)


def decide_by(rfc: Request) -> Deadline | None:
    if rfc.issued_on and rfc.path == Path.NON_NOTIFIABLE:
        day, article = calendar.type_i_decide_by(rfc.issued_on), "14(4)"
    elif rfc.issued_on and rfc.path == Path.BUG_FIX:
        day, article = calendar_of(rfc.algorithm).window_of(rfc.issued_on).ends_on, "16(6)"
    elif rfc.window and rfc.path == Path.FAST_TRACK:
        day, article = rfc.window.decide_by if rfc.window.ad_hoc else rfc.window.ends_on, "16(6)"
    elif rfc.window:
        days = rfc.days_consulted + ((clock.today() - rfc.consulted_since).days if rfc.consulted_since else 0)
        day, article = calendar.after_consultation(rfc.window.decide_by, days), "19(8)" if days else "16(7)"
    else:
        return None
    return Deadline("Decided by", day, article, met=rfc.state not in UNDECIDED)


def implement_by(rfc: Request) -> Deadline | None:
    met = rfc.state == State.IMPLEMENTED
    if rfc.issued_on and rfc.path == Path.NON_NOTIFIABLE:
        return Deadline("Implemented by", calendar.type_i_implement_by(rfc.issued_on), "19(3)", met)
    if rfc.accepted_on:
        return Deadline("Implemented by", calendar.implement_by(rfc.accepted_on), "19(2)(a)", met)
    return None


def binding_from(rfc: Request) -> Deadline | None:
    if not (rfc.legal_basis and rfc.binding_date):
        return None
    return Deadline("Legally binding from", rfc.binding_date, "19(2)", rfc.state == State.IMPLEMENTED)


def deadlines(rfc: Request) -> list[Deadline]:
    if rfc.state == State.DRAFT or rfc.has_ended:
        return []
    found = [complete_by(rfc), decide_by(rfc), implement_by(rfc), binding_from(rfc)]
    # Once a measure is announced, its own page has these.
    if rfc.is_corrective and not rfc.applies_from and (start := rfc.implemented_on or rfc.go_live):
        duties, days = ("Announced by", "Reported on by", "Ended by"), calendar.corrective_measure_dates(start)
        found += [Deadline(what, day, "12", met=None) for what, day in zip(duties, days, strict=True)]
    return [deadline for deadline in found if deadline]


def cannot_wait(rfc: Request) -> bool:
    """Art. 19(2): a legal requirement whose binding date the next window would miss."""
    if not (rfc.legal_basis and rfc.binding_date and rfc.window):
        return False
    return next_window(rfc.window).starts_on > rfc.binding_date
