"""Corrective measures as plain data that is fit to publish (Art. 12(12), (13) and 20(4)).

A measure is here from its first public notice. Nothing names a person, or gives one party's usage or limit. Free text
is as it was typed: whoever publishes it removes hidden references.
"""

from collections import defaultdict
from typing import Any

from django.db.models import Exists, OuterRef

from assessment.impact.models import AssessedRequest
from assessment.studies import wording
from core.wording import in_words
from corrective.models import Announcement, Measure, MeasureQuerySet, Report, Search
from corrective.rules.kinds import limits_legal_requirement
from corrective.study import rise_in
from rfc.choices import Type

Data = dict[str, Any]


def shown() -> MeasureQuerySet:
    noticed = Exists(Announcement.objects.filter(measure=OuterRef("pk")))
    return Measure.objects.filter(noticed).exclude(request__type=Type.NON_NOTIFIABLE).whole()


def measures() -> list[Data]:
    """The newest first. `reference`, its request's, names one for good."""
    hidden = _hidden_by_assessment()
    return [_measure(each, hidden) for each in shown()]


def of_measure(measure: Measure) -> Data:
    return _measure(measure, _hidden_by_assessment())


def _hidden_by_assessment() -> dict[int | None, set[str]]:
    assessed = AssessedRequest.objects.filter(
        request__type=Type.NON_NOTIFIABLE, assessment__corrective_measure_needed=True
    )
    hidden: dict[int | None, set[str]] = defaultdict(set)
    for assessment, reference in assessed.values_list("assessment", "request__reference"):
        hidden[assessment].add(reference)
    return hidden


def _measure(measure: Measure, hidden: dict[int | None, set[str]]) -> Data:
    """`state` is `announced`, `in_force`, `ended` or `called_off`. `last_day` is None while it is extended."""
    rfc, search = measure.request, measure.search
    named = search.study.brief["requirements"]
    requirements = [reference for reference in named if reference not in hidden.get(search.failed_id, ())]
    return {
        "reference": rfc.reference,
        "title": rfc.title,
        "algorithm": rfc.algorithm,
        "originator": rfc.originator.name,
        "made_up": search.made_up,
        "state": measure.stage.value if measure.starts_on else "called_off",
        "state_words": measure.stage.label if measure.starts_on else "Called off",
        "kinds": [{"article": f"12(6)({kind})", "words": kind.label} for kind in measure.kinds],
        "what": [str(operation) for operation in rfc.change.operations],
        "limits_legal_requirement": limits_legal_requirement(rfc.operations),
        "cause": cause_words(search),
        "requirements": requirements,
        # Its figures include those of every requirement, so they are withheld once one is type I.
        "evidence": _evidence(measure) if requirements == named else None,
        "accepted_on": rfc.accepted_on,
        "starts_on": measure.starts_on,
        "last_day": measure.last_day,
        "end_announced": measure.end_announced,
        "end_by": measure.end_by,
        "amendment_submitted_on": measure.amendment_submitted_on,
        "notices": [_notice(each) for each in measure.announcements.all()],
        "report": _report(measure.report),
        "update": _report(measure.update),
    }


def cause_words(search: Search) -> str:
    if search.breach and search.breach.withdrawn_on:
        return f"The breach that called for it was withdrawn on {in_words(search.breach.withdrawn_on)}."
    if search.breach:
        return (
            f"From {in_words(search.breach.began_on)} the algorithm was slower than its thresholds allow, "
            "with usage above the range that it supports."
        )
    return "A change that the law requires cannot wait, and would make the algorithm slower than its thresholds allow."


def _evidence(measure: Measure) -> Data | None:
    study, own = measure.search.study, measure.evidence
    return own and {
        "engine_version": study.engine_version,
        "sessions": study.history,
        "allowed_percent": study.thresholds.increase_percent,
        "without_percent": study.findings["without"]["increase_percent"],
        "with_percent": own["increase_percent"],
        "rise_in": rise_in(study),
        "without_seconds": study.findings["without"].get("production_seconds"),
        "with_seconds": own.get("production_seconds"),
        "works_if": wording.passes_if(study) if study.production else "",
        "grounds": " ".join(wording.grounds(study)),
        "marginal": own["marginal"],
        "measures_tried": len(study.findings["measures"]),
        "least_restrictive": own["key"] == study.findings["proposed"],
    }


def _notice(notice: Announcement) -> Data:
    return {"id": notice.pk, "of": notice.of, "announced_at": notice.created_at, "day": notice.day, "text": notice.text}


def _report(report: Report | None) -> Data | None:
    return {"published_on": report.published_on, "text": report.text, "path": report.path} if report else None
