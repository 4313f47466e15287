"""Proposing a measure that a search has shown to work, as a type II request (Art. 12(2))."""

from datetime import date
from typing import Any

from accounts import clock
from accounts.models import User, timeframe_of
from assessment.impact.models import Assessment
from assessment.studies import wording
from core.errors import RefusedError
from core.service import party_staff, require_text, service
from core.wording import in_words, listed
from corrective import causes, events
from corrective.models import Measure, Search, Stage
from corrective.reading import cause_words
from corrective.rules import dates
from corrective.services.common import require_real_evidence
from corrective.services.searching import note_on_breach
from corrective.study import figures_in_words
from rfc.choices import CostCategory, Purpose, Type
from rfc.services import writing


def _has_a_proposal(actor: User, search: Search) -> None:
    if search.study.state != Assessment.State.DONE or not search.study.findings["proposed"]:
        raise RefusedError("This search has found no measure that could be proposed.")
    require_real_evidence(search)
    if not causes.stands(search.cause):
        raise RefusedError("What called for this search has since been closed, withdrawn or assessed again.")
    if search.cause.searches.filter(pk__gt=search.pk, study__state=Assessment.State.DONE).exists():
        raise RefusedError("A newer search has taken the place of this one.")


@service(party_staff, _has_a_proposal)
def propose(
    actor: User,
    search: Search,
    *,
    measure: str,
    go_live: date,
    other_effects: str,
    risk_assessment: str,
    reason: str = "",
) -> Measure:
    """`measure` is the key of one that the search tried."""
    findings = search.study.findings
    row = next((each for each in findings["measures"] if each["key"] == measure), None)
    if row is None or row["objection"]:
        raise RefusedError(row["objection"] if row else "The search did not try this measure.", field="measure")
    if measure != findings["proposed"]:
        require_text(reason, "reason", "This is not the least restrictive measure that works. Say why it is better.")
    if go_live < (earliest := dates.earliest_after_notice(clock.today())):
        raise RefusedError(
            f"It needs seven days' public notice, so it can start on {in_words(earliest)} at the earliest "
            "(Art. 12(12)).",
            field="go_live",
        )
    _require_new(search, row)

    own = {"go_live": go_live, "other_effects": other_effects, "risk_assessment": risk_assessment}
    rfc = writing.create_draft(actor, content=_content(search, row, reason) | own)
    writing.submit(actor, rfc)
    rfc.proven_operations = rfc.operations
    rfc.save()
    proposed = Measure.objects.create(request=rfc, search=search)
    events.PROPOSED.record(actor, proposed, reference=rfc.reference)
    note_on_breach(actor, proposed)
    return proposed


def _require_new(search: Search, row: dict[str, Any]) -> None:
    for other in Measure.objects.filter(search__study__data_set__algorithm=search.algorithm).select_related("request"):
        if other.request.operations == row["operations"] and other.stage not in (Stage.DROPPED, Stage.ENDED):
            raise RefusedError(f"{other.request.reference} is this very measure already.", field="measure")


def _content(search: Search, row: dict[str, Any], reason: str) -> dict[str, Any]:
    """All of Art. 15(2) that the search can answer."""
    study = search.study
    others = [
        f"{each['words']}: {figures_in_words(study, each)}. {each['objection'] or 'It would work.'}"
        for each in study.findings["measures"]
        if each["key"] != row["key"]
    ]
    timeframe, grounds = timeframe_of(search.algorithm), wording.grounds(study) or [wording.what_is_real(study)]
    chosen = f"It is preferred to the least restrictive measure that works: {reason}"
    if row["key"] == study.findings["proposed"]:
        chosen = "Of the measures that were tried, this is the least restrictive that restores performance."
    return {
        "title": row["words"] if len(row["words"]) <= 200 else f"{row['words'][:199]}…",
        "algorithm": timeframe,
        "markets": [] if search.algorithm == timeframe else [search.algorithm],
        "type": Type.FAST_TRACK,
        "purposes": [Purpose.CORRECTIVE_MEASURE],
        "description": f"{cause_words(search)} {chosen}",
        "technical_requirement": f"{row['words']}. {listed(row['kinds'])}.",
        "operations": row["operations"],
        "anticipated_usage": "It applies to every session while it is in force, for eight months at most (Art. 12(4)).",
        "performance_impact": (
            f"On {study.engine_version}, with the measure: {figures_in_words(study, row)}. "
            f"Without it: {figures_in_words(study, study.findings['without'])}. {' '.join(grounds)}"
        ).strip(),
        "affected_areas": "All bidding zones, alike (Art. 12(11)).",
        "cost_category": CostCategory.COMMON,
        "options_considered": "\n".join(others),
    }
