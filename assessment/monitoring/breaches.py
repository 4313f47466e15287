"""Detecting a breach of the thresholds in production, and the steps that follow (Art. 8(2))."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from accounts import clock
from accounts.models import Market, Party, PolicyVersion, User
from assessment.market_data.models import ProductionDay, TradingDay
from assessment.monitoring.models import Breach, BreachStep
from assessment.performance import production
from assessment.performance.failing_sessions import Failure, worst
from assessment.performance.headroom import Timed
from assessment.performance.policies import LATENCY, THRESHOLDS
from assessment.usage.policies import MONITORING
from core import notices
from core.audit import EventKind
from core.errors import RefusedError
from core.service import locked, require_text, secretariat, service
from core.wording import counted, listed
from harness.kinds import kind_of
from rfc.models import Request

Point = BreachStep.Point

OPENED = EventKind("breach.opened", "Opened the steps of Art. 8(2).")
STEP_RECORDED = EventKind("breach.step", "Recorded the step {step}.")
CLOSED = EventKind("breach.closed", "Closed it.")
CHANGED = EventKind("breach.changed", "{text}")
WITHDRAWN = EventKind("breach.withdrawn", "Withdrew it. {reason}")


def after_import(sender: type, algorithm: str, reason: str = "", **_: Any) -> None:
    if sender in (ProductionDay, TradingDay):
        _review(algorithm, reason)


def after_setting(instance: PolicyVersion, **_: Any) -> None:
    if instance.name in (THRESHOLDS.name, LATENCY.name, MONITORING.name):
        review_all()


def review_all() -> None:
    for algorithm in Market.values:
        with locked():
            _review(algorithm)


def _review(algorithm: str, correction: str = "") -> None:
    """Bring the open breach into line with the record: it holds each failing session that no closed one does."""
    why = f" Figures were corrected: {correction}" if correction else ""
    for made_up in (False, True):
        failures = production.failures(algorithm, made_up)
        failing = {str(each): each for each in _at_fault(failures)}
        known = Breach.objects.standing().filter(algorithm=algorithm, made_up=made_up, kind=Breach.Kind.PERFORMANCE)
        for closed in known.exclude(closed_on=None):
            dealt_with = [failing.pop(name) for name in closed.sessions if name in failing]
            if correction and not dealt_with:
                text = f"{closed} no longer has a day that misses the thresholds. It can be withdrawn."
                notices.notify(
                    notices.SECRETARIAT, text, closed.get_absolute_url(), key=f"breach-{closed.pk}-unfounded"
                )
        breach = known.filter(closed_on=None).first() or Breach(algorithm=algorithm, made_up=made_up)
        if failing:
            _account_for(breach, [*failing.values()], worst(failures, {*failing.values()}), why)
        elif breach.pk:
            _withdraw(None, breach, f"The figures and settings now on record show no breach.{why}")


def _at_fault(failures: Sequence[Failure]) -> list[Timed]:
    return sorted({each for failure in failures for each in failure.at_fault}, key=str)


def _account_for(breach: Breach, failing: Sequence[Timed], failure: Failure, why: str) -> None:
    before, described = set(breach.sessions), breach.description
    breach.sessions, breach.description = [*map(str, failing)], str(failure)
    breach.began_on, breach.last_day = failing[0].day, failing[-1].day
    if not breach.pk:
        _open(None, breach)
    elif before != (now := set(breach.sessions)):
        breach.save()
        noun = kind_of(breach.algorithm).words.day
        changes = {"It has grown by": now - before, "It no longer includes": before - now}
        text = " ".join(f"{words} {counted(len(each), noun)}." for words, each in changes.items() if each)
        text += f" It now covers {breach.span}.{why}"
        CHANGED.record(None, breach, text=text, added=sorted(now - before), removed=sorted(before - now))
        _tell(breach, text)
    elif described != breach.description:
        breach.save()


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
    OPENED.record(actor, breach, description=breach.description)
    _tell(breach, breach.description)
    reached = Party.objects.filter(people__in=User.objects.filter(notices.REGULATORS, is_active=True)).distinct()
    text = f"Changegate sent a notice to {listed(reached)}." if reached else "No regulator has an account to notify."
    breach.steps.create(point=Point.INFORM, text=text, partial=True)


def _tell(breach: Breach, text: str) -> None:
    text = f"{breach}{' (made-up data)' * breach.made_up}, under Art. 8(2). {text}"
    notices.notify(notices.REGULATORS | notices.SECRETARIAT | notices.VOTERS, text, breach.get_absolute_url())


def is_open(actor: User | None, breach: Breach) -> None:
    if breach.closed_on:
        raise RefusedError("This has been closed.")


@service(secretariat, is_open)
def record_step(actor: User, breach: Breach, *, point: str, text: str) -> None:
    require_text(text, "text", "Say what was done.")
    add_step(actor, breach, point, text)


def add_step(actor: User | None, breach: Breach, point: str, text: str, request: Request | None = None) -> None:
    step = breach.steps.create(point=point, text=text, request=request)
    STEP_RECORDED.record(actor, breach, step=str(step))
    if point in (Point.INFORM, Point.COMMUNICATE):
        notices.notify(notices.REGULATORS, f"{breach}, under Art. 8(2)({point}): {text}", breach.get_absolute_url())


def _all_steps_taken(actor: User, breach: Breach) -> None:
    if left := breach.steps_left:
        raise RefusedError(f"Art. 8(2) still requires {listed(f'({point})' for point in left)}.")


@service(secretariat, is_open, _all_steps_taken)
def close_breach(actor: User, breach: Breach) -> None:
    breach.closed_on = clock.today()
    breach.save()
    CLOSED.record(actor, breach)


def _may_be_mistaken(actor: User, breach: Breach) -> None:
    if breach.withdrawn_on:
        raise RefusedError("This has been withdrawn.")
    if breach.kind == Breach.Kind.PERFORMANCE:
        failing = _at_fault(production.failures(breach.algorithm, breach.made_up))
        if not set(breach.sessions).isdisjoint(map(str, failing)):
            raise RefusedError("Its days still miss the thresholds. If their figures are wrong, correct them first.")


@service(secretariat, _may_be_mistaken)
def withdraw_breach(actor: User, breach: Breach, *, reason: str) -> None:
    """For a non-compliance, or a breach that was closed. An open one is withdrawn with the correction of its days."""
    require_text(reason, "reason", "Say why it was a mistake.")
    _withdraw(actor, breach, reason)


def _withdraw(actor: User | None, breach: Breach, reason: str) -> None:
    breach.withdrawn_on, breach.withdrawn_because = clock.today(), reason
    breach.closed_on = breach.closed_on or breach.withdrawn_on
    breach.save()
    WITHDRAWN.record(actor, breach, reason=reason)
    _tell(breach, f"It is withdrawn. {reason}")
