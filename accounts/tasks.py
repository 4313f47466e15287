import logging
import textwrap
from smtplib import SMTPRecipientsRefused

from celery import shared_task
from django.conf import settings
from django.core.mail import EmailMessage

from accounts import clock
from accounts.models import Notice

logger = logging.getLogger(__name__)


@shared_task
def send_mail() -> None:
    """Mail each waiting notice once. What the mail server does not take now waits for the next run."""
    waiting = Notice.objects.filter(mailed_at=None, user__is_active=True).exclude(user__email="")
    for notice in waiting.select_related("user").order_by("pk"):
        this = Notice.objects.filter(pk=notice.pk)
        if not this.filter(mailed_at=None).update(mailed_at=clock.now()):
            continue  # another worker has it
        try:
            EmailMessage(
                subject="[Changegate] " + textwrap.shorten(notice.text, 120, placeholder=" ..."),
                body=f"{notice.text}\n\n{settings.SITE_URL}{notice.path}\n",
                to=[notice.user.email],
            ).send()
        except (OSError, ValueError) as error:
            this.update(mailed_at=None)
            logger.warning("Could not mail notice %s: %s", notice.pk, error)
            if not isinstance(error, SMTPRecipientsRefused | ValueError):
                return  # the server is at fault, not this address
