from celery import shared_task
from django.core.management import call_command

from accounts import clock
from accounts.services import tokens
from assessment.monitoring import breaches
from changegate.operating import health
from changegate.steps import to_remind_of
from core import notices
from core.imports import importer
from core.wording import in_words

DAYS_AHEAD = (1, 7, 30)


@shared_task
def watch() -> None:
    health.watch()


@shared_task
def tend_access() -> None:
    tokens.warn_of_expiry()
    call_command("clearsessions")
    importer.clear_up()  # a workbook may hold people's addresses


@shared_task
def look_for_breaches() -> None:
    """Thresholds that were scheduled come into force with no import to notice it."""
    breaches.review_all()


@shared_task
def send_reminders() -> None:
    """A month, a week and a day before each deadline, and when it is missed. The key makes each go out once."""
    for step in to_remind_of():
        if step.due is None or step.actor.people is None:
            continue
        days_left = (step.due - clock.today()).days
        stage = "missed" if days_left < 0 else next((days for days in DAYS_AHEAD if days_left <= days), None)
        if stage:
            when = f"{'was' if days_left < 0 else 'is'} due by {in_words(step.due)}"
            text = f"“{step.what}” {when} ({step.article}), for {step.subject}."
            notices.notify(step.actor.people, text, step.path, key=f"{step.key}-{step.due}-{stage}")
