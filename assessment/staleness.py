"""When an assessment no longer supports a vote (Art. 17(14) and 18(4))."""

from collections.abc import Collection, Sequence
from datetime import datetime
from typing import Any

from django.db.models import Exists, OuterRef, QuerySet

from accounts import clock
from accounts.memo import Related
from accounts.wording import listed
from assessment import baseline
from assessment.harness.recipe import Setup
from assessment.models import Assessment
from assessment.models.assessments import ENTRIES, PARTS, first_trials
from assessment.policies import thresholds_of
from coupling.auction.clearing import ENGINES
from coupling.changes.specification import UseEngine
from rfc import ranking, timeline
from rfc.models import TO_ASSESS, Request


def why_stale(assessment: Assessment, voting_ended: datetime | None = None) -> list[str]:
    """Empty while it holds. Deciding its requests does not make it stale.

    Changes to the set, its operations or the thresholds after `voting_ended` do not count.
    """
    window = assessment.window
    entries = {entry.request_id: entry for entry in ENTRIES.of(assessment) if not entry.outcome} if window else {}
    if window is None or not entries:
        return []
    present = {rank.key.pk: rank.key for rank in ranking.ranked(window)}
    still_here = [(entry, present[pk]) for pk, entry in entries.items() if pk in present]

    reasons = []
    for requests, what in (
        ([rfc for pk, rfc in present.items() if pk not in entries], "joined the window"),
        ([entry.request for pk, entry in entries.items() if pk not in present], "left the window"),
        (
            [rfc for entry, rfc in still_here if (entry.operations, entry.touched) != (rfc.operations, rfc.touched)],
            "changed what it does to the market",
        ),
    ):
        if names := [rfc.reference for rfc in requests if not voting_ended or rfc.regrouped_at < voting_ended]:
            reasons.append(f"{listed(names)} {what}.")
    # Priority decides who is kept only when not all can be.
    if not reasons and any(first.verdict == "negative" for first in _VERDICTS.of(assessment)):
        if [pk for pk in entries if pk in present] != [pk for pk in present if pk in entries]:
            reasons.append("The order of priority changed.")
        if any(entry.cannot_wait != timeline.cannot_wait(rfc) for entry, rfc in still_here):
            reasons.append("A legally binding date changed.")
    bases = assessment.bases
    if any(thresholds_of(each.market, voting_ended).label != each.threshold_version for each in bases):
        reasons.append("The thresholds changed.")
    assessed = [entry.request for entry in ENTRIES.of(assessment)]
    if any(setup_for(each.market, assessed, each.engine).version != each.engine_version for each in bases):
        reasons.append("The engine version changed.")
    return reasons


def setup_for(algorithm: str, requests: Sequence[Request], engine: str = "production") -> Setup:
    """What will be in production when the last of them goes live, Art. 18(4); or the reference, for a cross-check."""
    day = max(rfc.go_live or clock.today() for rfc in requests)
    setup = baseline.setup_on(algorithm, day, but=[rfc.pk for rfc in requests])
    return setup.after([UseEngine(ENGINES[engine].version)]) if engine == "reference" else setup


def latest(window_id: int | None) -> Assessment | None:
    """The window's newest assessment that has, or may yet have, a verdict."""
    return LATEST.first(window_id) if window_id else None


def _latest() -> QuerySet[Assessment]:
    standing = Assessment.objects.filter(state__in=[Assessment.State.RUNNING, Assessment.State.DONE])
    return standing.filter(~Exists(standing.filter(window=OuterRef("window"), pk__gt=OuterRef("pk")))).in_brief()


LATEST = Related("window", _latest)
_VERDICTS: Related[Any] = Related(
    "assessment", lambda: first_trials().values_list("assessment_id", "verdict", named=True)
)


def load(assessments: Collection[Assessment]) -> None:
    """What `why_stale` reads of all these, for a list."""
    undecided = {entry.assessment_id for entry in ENTRIES.load(assessments) if not entry.outcome}
    TO_ASSESS.load(each.window_id for each in assessments if each.pk in undecided)
    PARTS.load(assessments)
    _VERDICTS.load(assessments)
