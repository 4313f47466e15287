"""Detecting a breach of the thresholds in production, and the steps that follow (Art. 8(2))."""

from datetime import date
from typing import Any

from django.db.models import Max

from accounts import clock, notices
from accounts.errors import RefusedError
from accounts.models import User
from accounts.service import require_text, secretariat, service
from accounts.wording import listed
from assessment import events
from assessment.models import Breach, BreachStep, ProductionDay, TradingDay
from assessment.monitoring import performance
from assessment.policies import thresholds_of

Point = BreachStep.Point


def look_for_breach(sender: type, algorithm: str, **_: Any) -> None:
    """After an import. Days that an earlier breach accounted for do not open another."""
    if sender not in (ProductionDay, TradingDay):
        return
    thresholds = thresholds_of(algorithm).values
    for made_up in (False, True):
        days = performance.recent_days(algorithm, made_up)
        reasons = performance.faults(days, thresholds)
        known = Breach.objects.filter(algorithm=algorithm, made_up=made_up, kind=Breach.Kind.PERFORMANCE)
        accounted_for = known.aggregate(day=Max("last_day"))["day"] or date.min
        failing = [day.day for day in performance.over_the_limit(days, thresholds) if day.day > accounted_for]
        if reasons and failing and not known.filter(closed_on=None).update(last_day=max(failing)):
            breach = Breach(algorithm=algorithm, made_up=made_up, began_on=min(failing), last_day=max(failing))
            breach.description = f"{' '.join(reasons)} The days counted are {days[0].day} to {days[-1].day}."
            _open(None, breach)


@service(secretariat)
def report_non_compliance(actor: User, *, algorithm: str, began_on: date, description: str) -> Breach:
    require_text(description, "description", "Say which functionality does not work as it must.")
    if began_on > clock.today():
        raise RefusedError("It cannot have begun in the future.", field="began_on")
    kind = Breach.Kind.NON_COMPLIANCE
    breach = Breach(algorithm=algorithm, kind=kind, began_on=began_on, last_day=began_on, description=description)
    _open(actor, breach)
    return breach


def _open(actor: User | None, breach: Breach) -> None:
    breach.save()
    events.BREACH_OPENED.record(actor, breach)
    breach.steps.create(point=Point.INFORM, text="Changegate sent a notice to every regulator's account at once.")
    text = f"{breach}{' (made-up data)' * breach.made_up}, under Art. 8(2). {breach.description}"
    notices.notify(notices.REGULATORS | notices.SECRETARIAT | notices.VOTERS, text, breach.get_absolute_url())


def is_open(actor: User | None, breach: Breach) -> None:
    if breach.closed_on:
        raise RefusedError("This has been closed.")


@service(secretariat, is_open)
def record_step(actor: User, breach: Breach, *, point: str, text: str) -> None:
    require_text(text, "text", "Say what was done.")
    add_step(actor, breach, point, text)


def add_step(actor: User | None, breach: Breach, point: str, text: str) -> None:
    step = breach.steps.create(point=point, text=text)
    events.BREACH_STEP.record(actor, breach, step=str(step))
    if point in (Point.INFORM, Point.COMMUNICATE):
        notices.notify(notices.REGULATORS, f"{breach}, under Art. 8(2)({point}): {text}", breach.get_absolute_url())


def _all_steps_taken(actor: User, breach: Breach) -> None:
    if left := breach.steps_left:
        raise RefusedError(f"Art. 8(2) still requires {listed(f'({point})' for point in left)}.")


@service(secretariat, is_open, _all_steps_taken)
def close_breach(actor: User, breach: Breach) -> None:
    breach.closed_on = clock.today()
    breach.save()
    events.BREACH_CLOSED.record(actor, breach)
