"""What a report's first page rests on, as plain data for its snapshot."""

from typing import Any

import msgspec

from accounts.models import Market
from assessment.impact.effects import showing
from assessment.impact.models import ASSESSED, Assessment, Basis
from assessment.impact.summary import summarise
from assessment.studies import wording
from core.memo import remembered
from core.policies import DEFAULT_LABEL
from coupling.files.change_reader import change_from_operations
from harness.recipe import VERSIONS
from rfc import display
from rfc.choices import Purpose, State
from rfc.models import touched_by
from rfc.rules.content import Content
from voting.models import UNDER_WAY, Decision, Motion, Proposal

Data = dict[str, Any]

LATE = "These effects were still being worked out when the decision was taken, so it did not rest on them."

summary = remembered(summarise)  # a window's report has it once for each request


def outline(content: Content, originator: str, window: str, matter: str, *, proven: bool = False) -> Data:
    """What a request changes, where and when."""
    operations = change_from_operations(content["operations"]).operations
    corrective = Purpose.CORRECTIVE_MEASURE in content["purposes"]
    return {
        "description": content["description"],
        "operations": [f"{each}." for each in operations],
        "markets": [str(Market(each).label) for each in touched_by(content)],
        "zones": sorted({zone for each in operations for zone, _ in (*each.named_zones(), *each.new_zones())}),
        "areas": content["affected_areas"],
        "go_live": content["go_live"],
        "binding_date": content["binding_date"],
        "window": window,
        "originator": originator,
        "type_label": display.worded("type", content["type"]),
        "matter": matter,
        "corrective": corrective,
        "proven": corrective and proven,
    }


def grounds(assessment: Assessment | None) -> list[Data]:
    """For each market: its limits, and what must be said beside its times."""
    return [
        {
            "market": basis.market,
            "limit_seconds": basis.thresholds.time_limit_seconds,
            "increase_percent": basis.thresholds.increase_percent,
            "notes": _notes(basis),
        }
        for basis in (assessment.bases if assessment else ())
    ]


def _notes(basis: Basis) -> list[str]:
    engine = f"an outside engine, {basis.engine_version}"
    if basis.engine in VERSIONS:
        engine = f"the bundled engine, {basis.engine_version}, which is not Euphemia or XBID"
    defaults = "Changegate's defaults, not from the regulation"
    thresholds = defaults if basis.threshold_version == DEFAULT_LABEL else f"those of {basis.threshold_version}"
    data = wording.grounds(basis) or [wording.what_is_real(basis)]
    assumption = ["Production is assumed to respond as that engine does."] * bool(basis.production)
    return [f"Assessed on {engine}.", *assumption, *filter(None, data), f"The thresholds are {thresholds}."]


def together(assessment: Assessment | None, *, deciding: Decision | None = None, pending: bool = False) -> list[str]:
    """The references of the requests that would go live together, after this decision or all `pending` proposals."""
    if assessment is None:
        return []
    moved = {
        motion.assessed_id: motion.proposal if motion.result in ("", Motion.Result.CARRIED) else ""
        for motion in Motion.objects.filter(ballot__assessment=assessment, ballot__state__in=UNDER_WAY)
        if pending or motion.result
    }
    found = []
    for each in assessment.assessed.select_related("request"):
        rfc = each.request
        if deciding and deciding.request_id == rfc.pk:
            outcome = deciding.outcome
        elif each.pk in moved:
            outcome = moved[each.pk]
        elif each.outcome:
            outcome = each.outcome if rfc.state in (State.ACCEPTED, State.IMPLEMENTED) else ""
        else:
            waits = pending and not moved and rfc.state == State.SUBMITTED and not rfc.escalated
            outcome = each.proposal if waits else ""
        found += [rfc.reference] * (outcome == Proposal.ACCEPTED)
    return found


def awaits_effects(report: Data) -> bool:
    return any(map(_awaited, report.get("effects", ())))


def with_late_effects(report: Data, decision: Decision) -> Data:
    """A decision does not wait for market effects. Those that came after it are added, and say so."""
    if not (awaits_effects(report) and (assessment := decision.motion.ballot.assessment)):
        return report
    rank_of = {each.request.reference: each.rank for each in ASSESSED.of(assessment)}

    def late(then: Data, now: Data) -> Data:
        if not then.get("awaited"):
            return then
        known = now["effects"] and now["effects"] | {"caveats": [LATE, *now["effects"]["caveats"]]}
        return now | {"effects": known}

    def completed(each: Data) -> Data:
        found = _shown(assessment, tuple(map(rank_of.__getitem__, each["requests"])))
        return each | {"markets": list(map(late, each["markets"], found))}

    return report | {"effects": [completed(each) if _awaited(each) else each for each in report["effects"]]}


def _awaited(of_a_set: Data) -> bool:
    return any(market.get("awaited") for market in of_a_set["markets"])


def effects(assessment: Assessment, reference: str, accepted: list[str]) -> list[Data]:
    """The market effects of this request, of the set that would go live, and of all.

    Any signed-in reader may see them.
    """
    rank_of = {each.request.reference: each.rank for each in ASSESSED.of(assessment)}
    proposed = [each.request.reference for each in ASSESSED.of(assessment) if each.proposal == Proposal.ACCEPTED]
    sets = dict.fromkeys(map(tuple, filter(None, ([reference], accepted, proposed, list(rank_of)))))
    return [
        {"requests": list(references), "markets": _shown(assessment, tuple(map(rank_of.__getitem__, references)))}
        for references in sets
    ]


@remembered
def _shown(assessment: Assessment, ranks: tuple[int, ...]) -> list[Data]:
    return list(msgspec.to_builtins(showing.published(assessment, ranks)))
