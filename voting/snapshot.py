"""The facts of an assessment report (Art. 17(12)) as plain data. A decision stores them, and so freezes its report."""

from dataclasses import asdict
from itertools import groupby
from typing import Any

from accounts.models import Party
from assessment.impact import staleness
from assessment.impact.models import ASSESSED, Assessment
from core.wording import counted, in_words, listed
from coupling.release import RELEASE
from rfc import display
from rfc.choices import UNDECIDED, State
from rfc.models import Request, Window
from voting import evidence, readiness
from voting.models import UNDER_WAY, Decision, Matter, Motion
from voting.rules.casting import DID_NOT_VOTE
from voting.rules.tally import METHODS, enough_to_carry

Snapshot = dict[str, Any]

MOST_NAMED = 6
SILENCE = ", in a written procedure under “silence is consent”"
NO_WINDOW = "None: it is handled continuously"


def of_request(rfc: Request) -> Snapshot:
    """The report as it would read today, before a decision."""
    motion = rfc.motions.filter(ballot__state__in=UNDER_WAY).first()
    assessments = Assessment.objects.filter(assessed__request=rfc, party=None, state=Assessment.State.DONE)
    return _draft(rfc, motion.ballot.assessment if motion else assessments.filter(window=rfc.window).first())


def of_window(window: Window) -> list[list[Snapshot]]:
    """For each of its assessments that was decided on, and for its latest: the requests' reports as they are today."""
    decided = Decision.objects.filter(motion__ballot__assessment__window=window).exclude(challenge__set_aside=True)
    in_order = decided.select_related("motion__ballot__assessment").order_by("motion__ballot__assessment", "pk")
    rounds = {
        assessment: [frozen(each) for each in decisions]
        for assessment, decisions in groupby(in_order, lambda each: each.motion.ballot.assessment)
    }
    ballot = readiness.ballot_ahead_of(window)
    voted_on = ballot.assessment if ballot and ballot.assessment and ballot.assessment.window == window else None
    if latest := voted_on or window.assessments.filter(state=Assessment.State.DONE).first():
        reports = rounds.setdefault(latest, [])
        known = {each["reference"] for each in reports}
        reports += [_draft(each.request, latest) for each in ASSESSED.of(latest) if each.request.reference not in known]
    return list(rounds.values())


def _draft(rfc: Request, assessment: Assessment | None) -> Snapshot:
    motions = rfc.motions.filter(ballot__assessment=assessment).select_related("ballot")
    motion = motions.filter(ballot__state__in=UNDER_WAY).first()
    escalated = motions.last() if rfc.escalated and not motion else None
    matter = motion.ballot.matter if motion else readiness.matter_of(rfc) or Matter.GO_LIVE
    proposal = _proposal(rfc, assessment, motion)
    accepts = proposal and proposal["outcome"] == State.ACCEPTED and matter == Matter.GO_LIVE
    return _snapshot(rfc, assessment, matter, evidence.together(assessment, pending=True)) | {
        "proposal": proposal,
        "no_proposal": "" if proposal else _why_no_proposal(rfc),
        "vote": of_vote(escalated) if escalated else None,
        "objections": _objections(assessment) if assessment else [],
        "cautions": readiness.warnings(rfc) if accepts else [],
    }


def _proposal(rfc: Request, assessment: Assessment | None, motion: Motion | None) -> dict[str, Any] | None:
    if motion:
        by = f"On the ballot whose last day of voting is {in_words(motion.ballot.closes_on)}."
        go_live = motion.go_live.isoformat() if motion.go_live else None
        return {"outcome": motion.proposal, "reasons": motion.reasons, "go_live": go_live, "by": by}
    for each in readiness.votable_requests(assessment) if assessment else ():
        if each.request == rfc:
            by = "This is the assessment's proposal. It is not yet on a ballot."
            return {"outcome": each.proposal, "reasons": each.proposal_reason, "go_live": None, "by": by}
    return None


def _why_no_proposal(rfc: Request) -> str:
    if rfc.escalated:
        return "Escalated, with no decision yet"
    if rfc.consulted_since:
        return "Under consultation, with no decision yet"
    return "There is no proposal yet" if rfc.state in UNDECIDED else f"{rfc.get_state_display()}: no proposal is open"


def _objections(assessment: Assessment) -> list[str]:
    """Under a ballot whose voting has ended, it holds whatever has changed since."""
    ballot = assessment.ballots.filter(state__in=UNDER_WAY).first()
    return readiness.why_void(ballot) if ballot else staleness.objections(assessment)


def of_decision(decision: Decision) -> Snapshot:
    motion = decision.motion
    together = evidence.together(motion.ballot.assessment, deciding=decision)
    return _snapshot(decision.request, motion.ballot.assessment, motion.ballot.matter, together) | {
        "decision": {
            "outcome": decision.outcome,
            "label": str(decision),
            "reasons": decision.reasons,
            "decided_by": decision.get_decided_by_display(),
            "decided_on": decision.decided_on.isoformat(),
            "go_live": decision.go_live.isoformat() if decision.go_live else None,
        },
        "vote": of_vote(motion),
    }


def frozen(decision: Decision, stored: Snapshot | None = None) -> Snapshot:
    """A decision's snapshot, or a stored edition of it.

    What releases up to 0.2.0 did not freeze is read from its revision, ballot and assessment, which never change.
    """
    report = evidence.with_late_effects(stored or decision.report, decision)
    if "outline" in report:
        return report
    motion, facts = decision.motion, dict(decision.report["request"])
    assert motion.revision
    window = "" if facts["Go-live window"] == NO_WINDOW else facts["Go-live window"]
    colleges = {seat.party_name: seat.college for seat in motion.ballot.seats}
    # A name that a public edition withholds has its place in the ballot's order of parties.
    votes = zip(report["vote"]["votes"], motion.ballot.parties.values(), strict=True)
    return report | {
        "outline": evidence.outline(motion.revision.content, facts["Originator"], window, decision.matter),
        "grounds": evidence.grounds(motion.ballot.assessment),
        "vote": report["vote"] | {"votes": [each | {"college": colleges[name]} for each, name in votes]},
    }


def of_vote(motion: Motion) -> dict[str, Any]:
    """The one source of a tally for pages, the API and PDFs. It names parties, never people."""
    ballot, count, votes = motion.ballot, motion.tally(), motion.standing()
    colleges: dict[int, str] = {}
    for seat in ballot.seats:
        colleges[seat.party] = (
            seat.college if colleges.get(seat.party, seat.college) == seat.college else Party.Kind.BOTH.value
        )
    return {
        "proposal": motion.get_proposal_display(),
        "rule": f"{METHODS[ballot.rule.method]} ({ballot.rule_version})" + SILENCE * ballot.silence_is_consent,
        "result": count.result,
        "result_label": Motion.Result(motion.result or count.result).label,
        "still_needed": _still_needed(enough_to_carry(ballot.rule, ballot.seats, motion.choices())),
        "provisional_until": until.isoformat() if (until := motion.provisional_until()) else None,
        "voted": count.voted - sum(vote.by_silence for vote in votes.values()),
        "parties": count.parties,
        "counts": [asdict(each) | {"result_label": Motion.Result(each.result).label} for each in count.counts],
        "votes": [
            {"party": name, "college": colleges[pk], "vote": str(votes.get(pk, DID_NOT_VOTE))}
            | ({"recorded": True} if pk in votes and votes[pk].recorded else {})
            for pk, name in ballot.parties.items()
        ],
    }


def _still_needed(parties: list[str]) -> str:
    if not parties:
        return "The votes cast are enough to carry it."
    if len(parties) > MOST_NAMED:
        return f"To carry, it needs the support of about {counted(len(parties), 'more party', 'more parties')}."
    return f"To carry, it needs more support: that of {listed(parties)} would be enough."


def backing(rfc: Request) -> list[list[str]]:
    facts = [["Originator", rfc.originator.name]]
    if joined := list(rfc.joined_by.all()):
        facts.append(["Joined by", listed(joined)])
    if rfc.common_to and not rfc.yet_to_join:
        facts.append(["Common proposal of", rfc.get_common_to_display()])
    return facts


def _snapshot(rfc: Request, assessment: Assessment | None, matter: str, together: list[str]) -> Snapshot:
    assert rfc.issued_on
    check = rfc.checks.last() if rfc.checked else None
    window = rfc.window.name if rfc.window else ""
    return {
        "release": RELEASE,
        "reference": rfc.reference,
        "title": rfc.title,
        "version": rfc.version,
        "outline": evidence.outline(rfc.content, rfc.originator.name, window, matter, proven=rfc.is_proven),
        "request": [
            *backing(rfc),
            ["Issuing date", in_words(rfc.issued_on)],
            ["Revision", str(rfc.latest_revision.number)],
            ["Go-live window", window or NO_WINDOW],
            *map(list, display.described(rfc.content)),
        ],
        "check": {"items": [list(item) for item in check.items], "note": check.note} if check else None,
        "assessment": evidence.summary(assessment) if assessment else None,
        "grounds": evidence.grounds(assessment),
        "together": together,
        "effects": evidence.effects(assessment, rfc.reference, together) if assessment else [],
        "consultations": [
            {"from": each.opened_on.isoformat(), "to": each.concluded_on.isoformat(), "conclusion": each.outcome}
            for each in rfc.consultations.all()
            if each.concluded_on
        ],
        "decision": None,
        "vote": None,
    }
