"""Names are dated, so that a record keeps calling a party or a person what they were called at the time."""

from collections.abc import Collection
from datetime import date, datetime, timedelta

from accounts import clock
from accounts.models import FormerName, Party, User
from core import audit
from core.memo import remembered

NAMING = {"name", "username", "first_name", "last_name"}


def keep_former_name(instance: Party | User, update_fields: Collection[str] | None, **_: object) -> None:
    """Runs on every save, as a sign-in provider can rename a person too."""
    if update_fields and NAMING.isdisjoint(update_fields):
        return
    stored = instance._meta.model._default_manager.filter(pk=instance.pk).first()
    if stored and str(stored) != str(instance):
        FormerName.objects.create(subject=audit.key_of(instance), name=str(stored))


def name_at(subject: Party | User, when: datetime | date) -> str:
    """For a date, the name at the start of that day."""
    moment = when if isinstance(when, datetime) else clock.end_of(when - timedelta(days=1))
    former = _former_names().get(audit.key_of(subject), [])
    return next((each.name for each in former if moment <= each.created_at), str(subject))


@remembered
def _former_names() -> dict[str, list[FormerName]]:
    found: dict[str, list[FormerName]] = {}
    for each in FormerName.objects.order_by("created_at", "pk"):
        found.setdefault(each.subject, []).append(each)
    return found
