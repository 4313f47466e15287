"""The facts of an assessment report (Art. 17(12)) as plain data. A decision stores them, and so freezes its report."""

from dataclasses import asdict
from typing import Any

from assessment.impact import staleness
from assessment.impact.models import Assessment
from assessment.impact.summary import summarise
from core.wording import in_words, listed
from coupling.release import RELEASE
from rfc import display
from rfc.models import Request
from voting import readiness
from voting.models import UNDER_WAY, Decision, Motion
from voting.rules.tally import METHODS, enough_to_carry

Snapshot = dict[str, Any]

MOST_NAMED = 6


def of_request(rfc: Request) -> Snapshot:
    """The report as it would read today, before a decision."""
    assessments = Assessment.objects.filter(assessed__request=rfc, party=None, state=Assessment.State.DONE)
    assessment = assessments.filter(window=rfc.window).first()
    return _snapshot(rfc, assessment) | {"objections": _objections(assessment) if assessment else []}


def _objections(assessment: Assessment) -> list[str]:
    """Under a ballot whose voting has ended, it holds whatever has changed since."""
    ballot = assessment.ballots.filter(state__in=UNDER_WAY).first()
    return readiness.why_void(ballot) if ballot else staleness.objections(assessment)


def of_decision(decision: Decision) -> Snapshot:
    motion = decision.motion
    return _snapshot(decision.request, motion.ballot.assessment) | {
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


def of_vote(motion: Motion) -> dict[str, Any]:
    """The one source of a tally for pages, the API and PDFs. It names parties, never people."""
    ballot, count, votes = motion.ballot, motion.tally(), motion.standing()
    return {
        "proposal": motion.get_proposal_display(),
        "rule": f"{METHODS[ballot.rule.method]} ({ballot.rule_version})",
        "result": count.result,
        "result_label": Motion.Result(motion.result or count.result).label,
        "still_needed": _still_needed(enough_to_carry(ballot.rule, ballot.seats, motion.choices())),
        "voted": count.voted,
        "parties": count.parties,
        "counts": [asdict(each) | {"result_label": Motion.Result(each.result).label} for each in count.counts],
        "votes": [{"party": name, "vote": str(votes.get(pk, "Did not vote"))} for pk, name in ballot.parties.items()],
    }


def _still_needed(parties: list[str]) -> str:
    if not parties:
        return "The votes cast are enough to carry it."
    if len(parties) > MOST_NAMED:
        parties = [*parties[: MOST_NAMED - 1], f"{len(parties) - MOST_NAMED + 1} others"]
    return f"To pass, it needs more support: that of {listed(parties)} would be enough."


def backing(rfc: Request) -> list[list[str]]:
    facts = [["Originator", rfc.originator.name]]
    if joined := list(rfc.joined_by.all()):
        facts.append(["Joined by", listed(joined)])
    if rfc.common_to and not rfc.yet_to_join:
        facts.append(["Common proposal of", rfc.get_common_to_display()])
    return facts


def _snapshot(rfc: Request, assessment: Assessment | None) -> Snapshot:
    assert rfc.issued_on
    check = rfc.checks.last() if rfc.checked else None
    return {
        "release": RELEASE,
        "reference": rfc.reference,
        "title": rfc.title,
        "version": rfc.version,
        "request": [
            *backing(rfc),
            ["Issuing date", in_words(rfc.issued_on)],
            ["Revision", str(rfc.latest_revision.number)],
            ["Go-live window", rfc.window.name if rfc.window else "None: it is handled continuously"],
            *map(list, display.described(rfc.content)),
        ],
        "check": {"items": [list(item) for item in check.items], "note": check.note} if check else None,
        "assessment": summarise(assessment) if assessment else None,
        "consultations": [
            {"from": each.opened_on.isoformat(), "to": each.concluded_on.isoformat(), "conclusion": each.outcome}
            for each in rfc.consultations.all()
            if each.concluded_on
        ],
        "decision": None,
        "vote": None,
    }
