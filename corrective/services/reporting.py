"""The report on a measure, and its update after the end (Art. 12(13))."""

from accounts.models import User
from core import notices
from core.errors import RefusedError
from core.service import require_text, secretariat, service
from corrective import events
from corrective.models import Measure, Stage
from corrective.services.common import at


def _unreported(actor: User, measure: Measure) -> None:
    if measure.report:
        raise RefusedError("Its report has been published.")


@service(secretariat, at(Stage.IN_FORCE, Stage.ENDED), _unreported)
def record_report(actor: User, measure: Measure, *, reasons: str, path: str = "") -> None:
    require_text(reasons, "reasons", "Give the reasons for applying the measure (Art. 12(13)).")
    measure.reports.create(is_update=False, text=reasons, path=path)
    events.REPORTED.record(actor, measure)
    _tell(actor, measure, "The report")


def _to_update(actor: User, measure: Measure) -> None:
    if not measure.report:
        raise RefusedError("Publish the report itself first.")
    if measure.update:
        raise RefusedError("Its report has been updated.")


@service(secretariat, at(Stage.ENDED), _to_update)
def record_update(actor: User, measure: Measure, *, future_measures: str, path: str = "") -> None:
    require_text(future_measures, "future_measures", "Say what is planned to address the cause (Art. 12(13)).")
    measure.reports.create(is_update=True, text=future_measures, path=path)
    events.UPDATED.record(actor, measure)
    _tell(actor, measure, "The update of the report")


def _tell(actor: User, measure: Measure, what: str) -> None:
    text = f"{what} on the corrective measure “{measure}” is published."
    notices.notify(notices.REGULATORS | notices.VOTERS, text, measure.get_absolute_url(), but=actor)
