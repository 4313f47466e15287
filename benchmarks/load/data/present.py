"""The 25 requests of each thousand that somebody must still act on.

Both algorithms have some at every size, since a page reads the settings of each algorithm that it shows.
"""

from datetime import timedelta
from typing import Any

import msgspec

from accounts.models import Algorithm
from assessment.impact import baseline
from assessment.impact.assumptions.comparing import Frozen
from assessment.impact.models import AssessedRequest, Assessment
from benchmarks.load.data import past
from benchmarks.load.data.setting import TEXT
from benchmarks.load.data.writer import Writer
from core.memo import remembering
from rfc.choices import Development, State
from rfc.models import Question, Request
from voting.models import CriteriaUpdate, Escalation, Matter


def add_open_work(writer: Writer) -> None:
    today, algorithm, add = writer.setting.today, writer.algorithm, writer.batch.add
    began, voted, closes = today - timedelta(40), today - timedelta(10), today + timedelta(10)
    later = today + timedelta(550)
    (other,) = set(Algorithm.values) - {algorithm}

    def waiting(state: State, algorithm: str = algorithm, **fields: Any) -> Request:
        usual = {"go_live": later, "window": writer.window(algorithm, later), "checked": True}
        return writer.request(state, began, algorithm, **usual | fields)

    def assessed(state: State, algorithm: str, count: int) -> list[Any]:
        window = writer.window(algorithm, today + timedelta(60), ad_hoc=True)
        requests = [waiting(state, algorithm, window=window, go_live=window.starts_on) for _ in range(count)]
        return writer.assess(voted, requests)

    for each in (algorithm, algorithm, other):
        waiting(State.DRAFT, each, window=None, checked=False)
    early = [waiting(State.INCOMPLETE, checked=False, risk_assessment="") for _ in range(2)]
    unchecked = [waiting(State.SUBMITTED, checked=False, common_to=common) for common in ("", "nemo")]
    entries = [past.enter_on_roadmap(writer, rfc) for rfc in (*early, *unchecked)]
    add(type(entries[0]).needs.through, from_entry_id=entries[0].pk, to_entry_id=entries[1].pk)
    add(Question, request=unchecked[0], text=TEXT, answer_by=closes)
    add(CriteriaUpdate, request=waiting(State.SUBMITTED), due_by=closes)
    past.consult(writer, waiting(State.SUBMITTED, consulted_since=began), closes)
    waiting(State.SUBMITTED, other)
    waiting(State.NEEDS_DEVELOPMENT, development=Development.NEEDED)
    developed = waiting(State.IN_DEVELOPMENT, development=Development.STARTED, development_ready_by=later)
    writer.decide(writer.ballot(voted, [developed], Matter.DEVELOPMENT))
    writer.decide(writer.ballot(voted, [waiting(State.AMENDMENT_REQUESTED)]))
    accepted = [waiting(State.ACCEPTED, go_live=today + timedelta(days)) for days in (30, 60, 90)]
    writer.decide(writer.ballot(voted, accepted[:2]))
    writer.decide(writer.ballot(voted, accepted[2:]), publish=False)
    (failed,) = writer.ballot(voted, [waiting(State.SUBMITTED, escalated=True)])
    failed.result = "failed"
    add(Escalation, request=failed.request, motion=failed, cause=Escalation.Cause.FAILED, grounds=TEXT)

    for each in (algorithm, other):
        assessed(State.SUBMITTED, each, 1)
        writer.ballot(closes, assessed(State.VOTING, each, 2))
    for fields in (past.A_FIX, {"type": "I", "title": "Internal change of the logs", "operations": []}):
        writer.ballot(closes, [waiting(State.VOTING, window=None, go_live=closes, **fields)])


@remembering()
def bring_up_to_date() -> None:
    """Freeze the open assessments on what is now stored, or they would be stale and their ballots void."""
    undecided = AssessedRequest.objects.filter(outcome="").values("assessment")
    for assessment in Assessment.objects.filter(pk__in=undecided).exclude(window=None).in_brief():
        window, market = assessment.window, assessment.market
        go_live = baseline.go_live_of([window.starts_on], window)
        assessment.window_starts_on, assessment.window_ends_on = window.starts_on, window.ends_on
        assessment.baseline = baseline.changes_for(market, go_live)
        assessment.setup = baseline.setup_for(market, go_live, ())
        days = assessment.sessions.values_list("delivery_day", flat=True)
        assessment.frozen_values = msgspec.to_builtins(Frozen.of(assessment.baseline, days))
        assessment.save()
