"""The report on a corrective measure, and its update, each in one step (Art. 12(13))."""

from accounts.models import User
from core.service import require_text, service
from corrective.models import Measure
from corrective.reading import of_measure
from corrective.services.reporting import record_report, record_update
from transparency.models import Publication
from transparency.services import reporting


@service(record_report.check)
def publish_measure_report(actor: User, measure: Measure, *, reasons: str) -> None:
    require_text(reasons, "reasons", "Give the reasons for applying the measure (Art. 12(13)).")
    _publish(actor, measure, reporting.start_measure_report(actor, measure=measure), reasons=reasons)


@service(record_update.check)
def publish_measure_update(actor: User, measure: Measure, *, future_measures: str) -> None:
    require_text(future_measures, "future_measures", "Say what is planned to address the cause (Art. 12(13)).")
    assert measure.report
    publication = reporting.start_measure_report(actor, measure=measure)
    if not publication.drafting:
        reporting.begin_edition(
            actor, publication, reason="The measure has ended. This edition adds what is planned next."
        )
    reasons = publication.texts.get("reasons") or measure.report.text
    _publish(actor, measure, publication, reasons=reasons, future=future_measures)


def _publish(actor: User, measure: Measure, publication: Publication, **texts: str) -> None:
    facts = of_measure(measure)
    summary = publication.texts.get("summary") or f"{facts['cause']} The measure: {'; '.join(facts['what'])}."
    reporting.write(actor, publication, texts={"summary": summary, **texts})
    reporting.publish_report(actor, publication)
