"""Keeping the calendar of go-live windows (Art. 16(4) and 17(3)(f))."""

from datetime import date
from typing import Any

from accounts.models import PolicyVersion, User
from core.errors import RefusedError
from core.policies import Policy, set_policy
from core.service import require_text, secretariat, service
from core.wording import in_words
from rfc import events, timeline
from rfc.choices import MOVABLE, State
from rfc.models import Request, Window
from rfc.rules.calendar import FREQUENCIES
from rfc.rules.content import Path
from rfc.services import common
from rfc.services.common import in_state, not_consulted_on, not_escalated


def _ad_hoc(actor: User, window: Window | None = None) -> None:
    if window and not window.ad_hoc:
        raise RefusedError("A regular window follows the calendar. Change that under Settings.")
    if window and window.requests.exclude(state__in=[*MOVABLE, State.WITHDRAWN]).exists():
        raise RefusedError("A request in this window is on a ballot, or decided.")


@service(secretariat, _ad_hoc)
def save_window(actor: User, window: Window | None = None, **fields: Any) -> Window:
    saved = Window(pk=window.pk if window else None, ad_hoc=True, **fields)
    for name in ("starts_on", "ends_on", "decide_by"):
        if getattr(saved, name) != getattr(window, name, None):
            common.require_future(getattr(saved, name), name)
    held = list(window.requests.filter(state__in=MOVABLE)) if window else []
    namesakes = Window.objects.filter(algorithm=saved.algorithm, name=saved.name).exclude(pk=saved.pk)
    for wrong, field, message in (
        (saved.starts_on > saved.ends_on, "ends_on", "The window cannot end before it starts."),
        (saved.complete_by > saved.decide_by, "complete_by", "Requests must be complete before they are decided."),
        (saved.decide_by > saved.ends_on, "decide_by", "Requests must be decided before the window ends."),
        (namesakes.exists(), "name", "Another window has this name."),
        (window and window.algorithm != saved.algorithm, "algorithm", "A window keeps its algorithm."),
        (
            any(rfc.go_live and not saved.starts_on <= rfc.go_live <= saved.ends_on for rfc in held),
            "ends_on",
            "The go-live dates of its requests must stay within it.",
        ),
    ):
        if wrong:
            raise RefusedError(message, field=field)
    saved.save()
    events.WINDOW_SAVED.record(actor, saved, **fields)
    for rfc in saved.requests.filter(state__in=MOVABLE):
        _announce(actor, rfc, "The window's name or dates have changed.")
    return saved


def _unused(actor: User, window: Window) -> None:
    if window.requests.exists() or window.assessments.exists():
        raise RefusedError("The window has been used, and so stays on record.")


@service(secretariat, _ad_hoc, _unused)
def remove_window(actor: User, window: Window) -> None:
    events.WINDOW_REMOVED.record(actor, window, name=window.name)
    window.delete()


def _assessed_in_a_window(actor: User, rfc: Request) -> None:
    if not rfc.path.has_window:
        raise RefusedError("This request goes straight to a ballot, and has no window.")


@service(secretariat, in_state(*MOVABLE), _assessed_in_a_window, not_escalated, not_consulted_on)
def assign_window(actor: User, rfc: Request, *, window: Window | None, go_live: date, reason: str) -> None:
    """With no `window`, the regular one of the go-live date."""
    require_text(reason, "reason", "Give a reason. The originator will read it.")
    common.require_future(go_live, "go_live")
    common.require_no_needless_delay(rfc, go_live)
    window = window or timeline.regular_window(rfc.algorithm, go_live)
    if window.algorithm != rfc.algorithm:
        raise RefusedError("That window is for another algorithm.", field="window")
    if not window.starts_on <= go_live <= window.ends_on:
        raise RefusedError(
            f"Choose a day in the window, {in_words(window.starts_on)} to {in_words(window.ends_on)}.", field="go_live"
        )
    if window != rfc.window:
        common.require_in_time(rfc, window, rfc.complete_on)
    common.move_to(rfc, window)
    if moved := go_live != rfc.go_live:
        common.require_timely(rfc, go_live)
        rfc.go_live = go_live
        common.add_revision(actor, rfc, reason)
    rfc.save()
    _announce(actor, rfc, reason, moved=moved)


@service(secretariat)
def set_frequency(
    actor: User, *, policy: Policy[timeline.Frequency], algorithm: str, starts_on: date, values: timeline.Frequency
) -> PolicyVersion:
    """Undecided requests move to the new windows. One that was complete in time stays so."""
    if (starts_on.month, starts_on.day) != (1, 1):
        raise RefusedError("The number of windows can change only on 1 January.", field="starts_on")
    if values.windows_a_year not in FREQUENCIES:
        raise RefusedError("A year has at least two windows, of whole months (Art. 16(4)).", field="windows_a_year")
    version = set_policy(actor, policy=policy, algorithm=algorithm, starts_on=starts_on, values=values)
    calendar = timeline.calendar_of(algorithm)
    for window in Window.objects.filter(algorithm=algorithm, ad_hoc=False, ends_on__gte=starts_on):
        dates = (calendar.complete_by(window.span), calendar.decide_by(window.span))
        still_a_window = calendar.window_of(window.starts_on) == window.span
        if still_a_window and dates == (window.complete_by, window.decide_by):
            continue
        if window.requests.filter(state=State.VOTING).exists():
            raise RefusedError(f"A ballot on {window} is open. Close or cancel it first.")
        if still_a_window:
            window.complete_by, window.decide_by = dates
            window.save()
        for rfc in window.requests.filter(state__in=MOVABLE):
            assert rfc.go_live
            day = rfc.go_live if rfc.path == Path.STANDARD else max(window.starts_on, min(rfc.go_live, window.ends_on))
            common.move_to(rfc, timeline.regular_window(algorithm, day, calendar))
            rfc.save()
            _announce(actor, rfc, "The number of windows a year has changed, and with it the deadlines.")
    return version


def _announce(actor: User, rfc: Request, reason: str, *, moved: bool = False) -> None:
    event = events.PLACED if moved else events.WINDOW_CHANGED
    event.record(actor, rfc, window=str(rfc.window), go_live=rfc.go_live, reason=reason)
    common.tell(actor, rfc, f"was placed in {rfc.window}. {reason}")
