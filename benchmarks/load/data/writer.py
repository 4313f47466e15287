"""The rows that each step of the procedure leaves, as its service would write them."""

from collections.abc import Sequence
from dataclasses import asdict
from datetime import date, timedelta
from typing import Any

import msgspec

from accounts import clock
from accounts.models import Algorithm
from assessment.impact import projecting
from assessment.impact.assumptions.comparing import Frozen
from assessment.impact.effects.variants import COMBINED, WITHOUT
from assessment.impact.models import AssessedRequest, Assessment, Effect, Simulation, Trial
from assessment.market_data.models import DataSet, StoredSession
from assessment.performance.policies import thresholds_of
from assessment.usage.policies import growth_of
from benchmarks.load.data.bulk import Batch
from benchmarks.load.data.setting import TEXT, Setting, hash_of
from core.wording import in_words
from coupling.effects.method import MOST_SESSIONS
from harness.measuring import SCENARIOS
from harness.recipe import Setup
from harness.rules.projection import Production
from harness.rules.work import CountedDay, Draw, judge_work
from harness.simulation import MarketResult
from rfc import events, timeline
from rfc.choices import State
from rfc.models import Request, Revision, Window
from transparency.models import Report
from transparency.services.decisions import PUBLISHED
from voting import events as voting_events
from voting.models import Ballot, Decision, Matter, Motion

TOPICS = ("More blocks", "New border", "Finer products", "Tighter tolerance", "New hub", "Larger curves", "Ramping")
CONTENT = {
    "type": "III",
    "purposes": ["requirement"],
    "natures": ["products"],
    "operations": [{"op": "scale_usage", "product": "blocks", "factor": 1.01}],
    "cost_category": "common",
    "description": 5 * TEXT,
    **dict.fromkeys(
        ("technical_requirement", "anticipated_usage", "performance_impact", "other_effects", "risk_assessment"), TEXT
    ),
    "affected_areas": "All.",
}


class Writer:
    def __init__(self, setting: Setting) -> None:
        self.setting, self.batch, self.in_full = setting, Batch(), True
        self.algorithm: str = Algorithm.DAY_AHEAD  # of the episode in hand
        self.revisions: dict[int, Revision] = {}
        self.live: dict[str, list[dict[str, Any]]] = {algorithm: [] for algorithm in Algorithm.values}
        self._windows = {(each.algorithm, each.starts_on): each for each in Window.objects.filter(ad_hoc=False)}
        self._sessions = {name: list(each.sessions.all()) for name, each in setting.data_sets.items()}
        self._terms = {name: _terms(each, self._sessions[name]) for name, each in setting.data_sets.items()}
        self._results = {
            (passes, days): _results(setting.days[:days], passes)
            for passes in (True, False)
            for days in (1, len(setting.days))
        }

    def window(self, algorithm: str, day: date, ad_hoc: bool = False) -> Window:
        if ad_hoc:
            dates = {"starts_on": day, "ends_on": day + timedelta(30), "decide_by": day, "complete_by": day}
            name = f"Release {self.batch.last_id(Window) + 1}"
            return self.batch.add(Window, algorithm=algorithm, name=name, ad_hoc=True, **dates)
        key = algorithm, date(day.year, 1 if day.month < 7 else 7, 1)
        if key not in self._windows:
            fields = vars(timeline.regular_window(algorithm, day))
            self._windows[key] = self.batch.add(
                Window, **{k: v for k, v in fields.items() if k not in ("id", "_state")}
            )
        return self._windows[key]

    def request(self, state: State, day: date, algorithm: str, **fields: Any) -> Request:
        """Begun on that day. A third are one party's, whose pages are the ones timed."""
        number, at = self.batch.last_id(Request) + 1, clock.end_of(day)
        author = self.setting.staff[number % len(self.setting.staff) if number % 3 else 0]
        at += timedelta(seconds=number)
        fields = CONTENT | {"title": f"{TOPICS[number % len(TOPICS)]}, no. {number}", "go_live": day} | fields
        rfc = self.batch.add(
            Request, reference=f"RFC-{number:06}", originator=author.party, state=state, algorithm=algorithm, **fields
        )
        revision = {"request": rfc, "content": rfc.content, "author": author, "created_at": at}
        self.batch.add(Revision, version=1, **revision)
        self.batch.record(events.DRAFT_SAVED, author, rfc, at)
        rfc.version = 1
        if state != State.DRAFT:
            rfc.version, rfc.issued_at, rfc.complete_at = 2, at, None if state == State.INCOMPLETE else at
            self.revisions[rfc.pk] = self.batch.add(Revision, version=2, number=1, **revision)
            self.batch.record(events.SUBMITTED, author, rfc, at, type=rfc.type, go_live=str(rfc.go_live))
        if rfc.checked:
            self.batch.record(events.CHECKED, self.setting.secretariat, rfc, at, count=5, total=5, note="")
        if rfc.implemented_on:
            live = str(rfc.implemented_on)
            self.batch.record(events.IMPLEMENTED, self.setting.secretariat, rfc, at, day=live, note="")
            self.live[algorithm] += [{"live_from": live, "operations": rfc.operations}] * bool(rfc.operations)
        return rfc

    def assessment(self, day: date, algorithm: str, sessions: int | None = None, **fields: Any) -> Assessment:
        at, baseline = clock.end_of(day), self.live[algorithm][0 if self.in_full else -1 :]
        stored = self._sessions[algorithm][:sessions]
        fields |= {"data_set": self.setting.data_sets[algorithm], "started_by": self.setting.secretariat}
        found = self.batch.add(
            Assessment,
            state="done",
            started_at=at,
            finished_at=at,
            baseline=baseline,
            frozen_values=msgspec.to_builtins(Frozen.of(baseline, (each.delivery_day for each in stored))),
            **self._terms[algorithm] | fields,
        )
        for session in stored:
            self.batch.add(Assessment.sessions.through, assessment_id=found.pk, storedsession_id=session.pk)
        return found

    def trial(self, assessment: Assessment, ranks: Sequence[int], passes: bool = True, **fields: Any) -> Trial:
        results = self._results[passes, len(self.setting.days) if self.in_full and assessment.window else 1]
        verdict = "positive" if passes else "negative"
        return self.batch.add(Trial, assessment=assessment, ranks=ranks, verdict=verdict, results=results, **fields)

    def assessed(self, assessment: Assessment, requests: Sequence[Request]) -> list[AssessedRequest]:
        fields = {"rank_explanation": TEXT, "cannot_wait": False, "proposal": "accepted", "proposal_reason": TEXT}
        return [
            self.batch.add(
                AssessedRequest, assessment=assessment, request=rfc, revision=self.revisions[rfc.pk], rank=n, **fields
            )
            for n, rfc in enumerate(requests, 1)
        ]

    def assess(self, day: date, requests: Sequence[Request], passes: bool = True) -> list[AssessedRequest]:
        """Together, and then alone if that fails."""
        algorithm, ranks = requests[0].algorithm, list(range(1, len(requests) + 1))
        assessment = self.assessment(day, algorithm, window=requests[0].window)
        self.trial(assessment, ranks, passes)
        for rank in [] if passes else ranks:
            self.trial(assessment, [rank])
        for variant in [WITHOUT, COMBINED, *map(str, ranks)] if self.in_full else []:
            for session in self._sessions[algorithm][:MOST_SESSIONS]:
                outcome = msgspec.to_builtins(MarketResult(1_000, 9e9, 5e3, dict.fromkeys(session.zones, 80.0), 10, {}))
                done = {"key": hash_of(assessment.pk, variant, session.pk), "state": "done", "outcome": outcome}
                simulation = self.batch.add(Simulation, session=session, recipe={}, **done)
                self.batch.add(Effect, assessment=assessment, variant=variant, simulation=simulation)
        return self.assessed(assessment, requests)

    def ballot(
        self, closes_on: date, subjects: Sequence[AssessedRequest | Request], matter: str = Matter.GO_LIVE
    ) -> list[Motion]:
        """Closed, if its day has passed."""
        first, at = subjects[0], clock.end_of(closes_on - timedelta(14))
        assessment = first.assessment if isinstance(first, AssessedRequest) else None
        fields = self.setting.terms | {"title": str(assessment.window if assessment else first), "opened_at": at}
        if closed := closes_on < self.setting.today:
            fields |= {"state": Ballot.State.CLOSED, "closed_at": clock.end_of(closes_on)}
        ballot = self.batch.add(Ballot, assessment=assessment, matter=matter, closes_on=closes_on, **fields)
        self.batch.record(voting_events.OPENED, self.setting.secretariat, ballot, at, closes_on=str(closes_on))
        motions = []
        for subject in subjects:
            assessed, rfc = (subject, subject.request) if isinstance(subject, AssessedRequest) else (None, subject)
            proposal = {State.REJECTED: "rejected", State.AMENDMENT_REQUESTED: "amended"}.get(rfc.state, "accepted")
            on = {
                "request": rfc,
                "assessed": assessed,
                "revision": self.revisions[rfc.pk],
                "result": "carried" * closed,
            }
            motions.append(self.batch.add(Motion, ballot=ballot, proposal=proposal, reasons=TEXT, **on))
            self.batch.record(voting_events.PUT_TO_VOTE, self.setting.secretariat, rfc, at, proposal=proposal)
        return motions

    def decide(self, motions: Sequence[Motion], publish: bool = True) -> None:
        for motion in motions:
            rfc, ballot, by = motion.request, motion.ballot, self.setting.secretariat
            at, said = ballot.closed_at, {"outcome": motion.proposal, "reasons": motion.reasons}
            of = {"request": rfc, "motion": motion, "matter": ballot.matter, "decided_by": Decision.Body.DECISION_BODY}
            decision = self.batch.add(Decision, created_at=at, **of, **said)
            words = {"label": str(decision), "decided_by": "The decision body", "decided_on": str(decision.decided_on)}
            decision.report = self._report(rfc, motion) | {"decision": said | words | {"go_live": None}}
            told = {"decided_by": "the decision body", "decision": str(decision), "reasons": motion.reasons}
            self.batch.record(voting_events.DECIDED, by, rfc, at, **told)
            if motion.assessed:
                motion.assessed.outcome = motion.proposal
            if rfc.state in (State.ACCEPTED, State.IMPLEMENTED):
                rfc.accepted_on = decision.decided_on
            if publish and rfc.type != "I":
                self.batch.add(Report, decision=decision, edition=1, content=decision.report, created_at=at)
                self.batch.record(PUBLISHED, by, rfc, at, decision=str(decision))

    def _report(self, rfc: Request, motion: Motion) -> dict[str, Any]:
        """What lists read of it, and its bulk. It is not enough for the report's own page."""
        scenarios = list(self._results[True, len(self.setting.days) if self.in_full else 1].values())
        trial = {"kind": "combined", "requests": [rfc.reference], "verdict": "positive"}
        trial |= {"market": rfc.algorithm, "scenarios": scenarios}
        return {
            "reference": rfc.reference,
            "title": rfc.title,
            "version": rfc.version,
            "request": [["Issuing date", in_words(rfc.issued_on)], ["General description", rfc.description]],
            "assessment": {"requests": [], "trials": [trial]} if motion.assessed else None,
        }


def _terms(data_set: DataSet, sessions: Sequence[StoredSession]) -> dict[str, Any]:
    algorithm = data_set.algorithm
    thresholds, growth, setup = thresholds_of(algorithm), growth_of(algorithm), Setup.bundled("production")
    return {
        "history": "The sessions of the last twelve full months",
        "seed": 1,
        "engine": setup.engine,
        "engine_version": setup.version,
        "threshold_values": asdict(thresholds.values),
        "threshold_version": thresholds.label,
        "growth_values": vars(growth.values),
        "growth_version": growth.label,
        "drawn_from": len(sessions),
        "production_values": asdict(projecting.production_of(data_set, sessions)),
        "coverage_values": asdict(projecting.coverage_of(data_set, sessions)),
    }


def _results(days: Sequence[date], passes: bool) -> dict[str, Any]:
    factor, thresholds = 1.05 if passes else 1.9, thresholds_of(Algorithm.DAY_AHEAD).values
    works = {str(day): 3_000_000 + 10_000 * day.day for day in days}
    counted = [CountedDay(name, [Draw(work, work, factor * work)]) for name, work in works.items()]
    return msgspec.to_builtins(judge_work(dict.fromkeys(SCENARIOS, counted), thresholds, Production()))
