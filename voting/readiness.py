"""What stands in the way of a ballot, in words. Services refuse with these, and pages list them."""

from collections.abc import Collection
from datetime import date

from accounts import clock
from accounts.models import Algorithm, Party, timeframe_of
from assessment.impact import staleness
from assessment.impact.effects.briefs import SIMULATED, are_awaited
from assessment.impact.models import ASSESSED, AssessedRequest, Assessment
from core.memo import remembered
from core.wording import counted, in_words, listed
from rfc import timeline
from rfc.choices import State
from rfc.models import TO_ASSESS, Request, Window
from rfc.rules import calendar
from rfc.rules.content import Path
from voting.electorate import all_parties, parties_with_a_voter, present_seats
from voting.models import ATTENDANCE, MOTIONS, PROXIES, UNDER_WAY, VOTES, Ballot, Matter, Motion, Proposal
from voting.rules import contesting
from voting.rules.casting import choices_of
from voting.rules.tally import electorate_faults, is_settled

MOST_UNCALLED = 6  # that are named
AWAITED = "The market effects are still being worked out, so it is not yet known in full who gains and who pays."


@remembered
def _on_windows() -> list[tuple[Ballot, Window]]:
    """The ballots under way on windows, which are few."""
    ballots = Ballot.objects.filter(state__in=UNDER_WAY).exclude(assessment=None).select_related("assessment__window")
    ballots = ballots.only("title", "state", "closes_on", "assessment__window")
    return [(each, each.assessment.window) for each in ballots if each.assessment and each.assessment.window]


def ballot_ahead_of(window: Window) -> Ballot | None:
    """One on this window, or on another that shares days with it. Its other requests go on top of what that accepts."""
    for ballot, its in _on_windows():
        if its.algorithm == window.algorithm and its.starts_on <= window.ends_on and window.starts_on <= its.ends_on:
            return ballot
    return None


def newcomers(window: Window, ballot: Ballot) -> list[Request]:
    """The window's requests that the ballot's assessment did not include."""
    assessed = {each.request_id for each in ASSESSED.load([ballot.assessment_id])}
    return [rfc for rfc in TO_ASSESS.of(window.pk) if rfc.pk not in assessed]


def load_windows(windows: Collection[Window]) -> None:
    """What `window_blockers` reads of all these, for a list."""
    TO_ASSESS.load(windows)
    ASSESSED.load(ballot.assessment_id for ballot in filter(None, map(ballot_ahead_of, windows)))
    staleness.load(staleness.LATEST.load(window for window in windows if not ballot_ahead_of(window)))


def load_ballots(ballots: Collection[Ballot]) -> None:
    """Their motions and votes, and what `why_void` reads, for a list."""
    VOTES.load(MOTIONS.load(ballots))
    PROXIES.load(ballots)
    ATTENDANCE.load(ballot.meeting_id for ballot in ballots if ballot.state == Ballot.State.OPEN)
    assessments = [ballot.assessment for ballot in ballots if ballot.assessment and ballot.state in UNDER_WAY]
    staleness.load(assessments)
    SIMULATED.load(assessments)


def is_free(rfc: Request) -> bool:
    return not (rfc.escalated or rfc.consulted_since)


def votable_requests(assessment: Assessment) -> list[AssessedRequest]:
    undecided = (each for each in ASSESSED.of(assessment) if not each.outcome)
    return [each for each in undecided if each.request.state == State.SUBMITTED and is_free(each.request)]


def unchecked(assessment: Assessment) -> list[Request]:
    return [assessed.request for assessed in votable_requests(assessment) if assessed.request.needs_check]


def window_blockers(window: Window) -> list[str]:
    if ballot := ballot_ahead_of(window):
        return [f"A ballot on {ballot} is under way, and must be closed first."]
    assessment = staleness.latest(window.pk)
    if assessment is None or assessment.state != Assessment.State.DONE:
        return ["The window has no finished assessment."]
    if objections := staleness.objections(assessment):
        return [" ".join(objections)]
    if not votable_requests(assessment):
        return ["No assessed request is waiting for a decision."]
    names = listed(rfc.reference for rfc in unchecked(assessment))
    blockers = [f"The checks of Art. 17(3) are still to be done for {names}."] if names else []
    return blockers + electorate_faults(present_seats(window.algorithm))


def matter_of(rfc: Request) -> Matter | None:
    """What a ballot on this request alone would decide, if it takes one."""
    if rfc.state == State.NEEDS_DEVELOPMENT:
        return Matter.DEVELOPMENT
    if rfc.state != State.SUBMITTED or rfc.path.has_window:
        return None
    return Matter.RESEARCH if rfc.path == Path.RESEARCH else Matter.GO_LIVE


def request_blockers(rfc: Request) -> list[str]:
    matter = matter_of(rfc)
    if matter is None or not is_free(rfc):
        return ["This request is not waiting for a ballot of its own."]
    blockers = electorate_faults(present_seats(rfc.algorithm))
    if rfc.needs_check:
        blockers.append("The checks of Art. 17(3) are still to be done.")
    if matter == Matter.DEVELOPMENT and not rfc.development_ready_by:
        blockers.append("The development has no plan yet (Art. 17(13)(a)).")
    return blockers


def why_void(ballot: Ballot) -> list[str]:
    """Why a ballot under way can no longer lead to a decision. Nothing that follows the end of its voting counts."""
    assessment = ballot.assessment
    if assessment is None or ballot.state not in UNDER_WAY:
        return []
    ended = None if ballot.takes_votes else ballot.closed_at or clock.end_of(ballot.closes_on)
    return staleness.objections(assessment, ended)


def is_in_the_room(ballot: Ballot) -> bool:
    """Whether the ballot is being voted on in its meeting: from the meeting's day until the votes are counted.

    A reopened motion is voted on in writing.
    """
    has_come = ballot.meeting_id and ballot.state == Ballot.State.OPEN and ballot.closes_on <= clock.today()
    return bool(has_come) and not any(motion.reopened_on for motion in MOTIONS.of(ballot))


def attending(ballot: Ballot) -> dict[int, str]:
    """The parties in the room, each with its proxy's name if it has one. A proxy must be in the electorate too."""
    rows = ATTENDANCE.load([ballot.meeting_id]) if is_in_the_room(ballot) else []
    voices = [row for row in rows if row.present or row.holder_id in ballot.parties]
    return {row.party_id: row.holder_name for row in voices if row.party_id in ballot.parties}


def provisional_until(ballot: Ballot) -> date | None:
    """The latest day of any motion.

    A ballot's motions take effect together, since accepted requests are assessed as a set.
    """
    return max(filter(None, (motion.provisional_until() for motion in MOTIONS.of(ballot))), default=None)


def _is_settled(motion: Motion) -> bool:
    """An entry that can still be contested is as uncertain as a missing vote."""
    standing = motion.standing()
    in_doubt = contesting.open_entries(standing, clock.today())
    firm = {party: choice for party, choice in choices_of(standing).items() if party not in in_doubt}
    return is_settled(motion.ballot.rule, motion.ballot.seats, firm)


def reopened(ballot: Ballot) -> list[Motion]:
    """The reopened motions that still take votes.

    They stay open for their whole period, so every party can reconsider.
    """
    return [motion for motion in MOTIONS.of(ballot) if motion.reopened_on and motion.takes_votes]


def why_not_closable(ballot: Ballot) -> list[str]:
    """In a meeting the voting ends with the roll call. In writing it ends early only if no missing vote matters."""
    motions = MOTIONS.of(ballot)
    if in_the_room := attending(ballot):
        entered = [motion.standing() for motion in motions]
        if uncalled := [ballot.parties[party] for party in in_the_room if not all(party in each for each in entered)]:
            who = (
                listed(uncalled) if len(uncalled) <= MOST_UNCALLED else f"{counted(len(uncalled), 'party', 'parties')}"
            )
            return [f"The roll call is not finished. Record a vote, or “No vote”, on every motion for {who}."]
    elif reopened(ballot):
        return [f"A contest has reopened a motion, which takes votes until {in_words(ballot.closes_on)}."]
    elif not all(_is_settled(motion) for motion in motions if motion.takes_votes):
        return [f"Missing votes could still change a result. It is open until {in_words(ballot.closes_on)}."]
    if ballot.state == Ballot.State.COUNTED and (until := provisional_until(ballot)):
        return [f"A result is provisional until the end of {in_words(until)}, or until enough parties confirm."]
    if ballot.assessment and ballot.assessment.state == Assessment.State.RUNNING:
        return ["A set of its requests is being assessed. Close the ballot when that has finished."]
    return []


def warnings(rfc: Request) -> list[str]:
    """What the decision body should know before it accepts this request."""
    assert rfc.go_live
    latest, found = calendar.implement_by(clock.today()), []
    article = "19(2)(a)"
    if own_deadline := timeline.implement_by(rfc):  # a type I deadline runs from submission
        latest, article = own_deadline.day, own_deadline.article
    if rfc.go_live > latest:
        found.append(
            f"If accepted now it must be implemented by {in_words(latest)} (Art. {article}), "
            f"but its go-live date is {in_words(rfc.go_live)}."
        )
    for other in {timeframe_of(market) for market in rfc.touched} - {rfc.algorithm}:
        name = Algorithm(other).label.lower()
        found.append(f"It also changes the {name} market, but the {name} electorate has no vote on this ballot.")
    if rfc.binding_date and rfc.misses_binding_date:
        found.append(f"Its go-live date is after its legally binding date, {in_words(rfc.binding_date)}.")
    if (deadline := timeline.decide_by(rfc)) and deadline.overdue:
        found.append(f"It was due to be decided by {in_words(deadline.day)} (Art. {deadline.article}).")
    return found


def without_a_voter(algorithm: str) -> list[Party]:
    silent = {seat.party for seat in present_seats(algorithm)} - parties_with_a_voter()
    return [party for party in all_parties() if party.pk in silent]


def opening_notes(algorithm: str, window: Window | None = None) -> list[str]:
    """What the secretariat should know before it opens a ballot."""
    silent = without_a_voter(algorithm)
    notes = [f"Nobody can vote for {listed(silent)}: invite a voting member under Set-up."] if silent else []
    if window is None:
        return notes
    if (assessment := staleness.latest(window.pk)) and are_awaited(assessment):
        notes.append(AWAITED)
    if clock.today() <= window.complete_by:
        notes.append(
            f"The window takes type III requests until {in_words(window.complete_by)}. One that is submitted during "
            "the voting has a right to its rank, so the window would have to be assessed and voted on again."
        )
    notes += [
        _overlapping(ballot) for ballot, its in _on_windows() if its.algorithm == algorithm and ballot.takes_votes
    ]
    return notes


def closing_notes(ballot: Ballot) -> list[str]:
    """Closing this ballot can void the votes already cast on a later window."""
    under_way = dict(_on_windows())
    if not (window := under_way.get(ballot)):
        return []
    return [
        _overlapping(other)
        for other, its in under_way.items()
        if its.algorithm == window.algorithm and its.starts_on > window.starts_on and other.takes_votes
    ]


def _overlapping(ballot: Ballot) -> str:
    return (
        f"The ballot on {ballot} takes votes until {in_words(ballot.closes_on)}. If a change is accepted for the "
        "earlier window while the later window's ballot is open, the later window must be assessed and voted on again."
    )


def motion_warnings(motion: Motion) -> list[str]:
    ballot = motion.ballot
    accepts = ballot.state in UNDER_WAY and ballot.matter == Matter.GO_LIVE and motion.proposal == Proposal.ACCEPTED
    awaited = [AWAITED] if ballot.state in UNDER_WAY and ballot.assessment and are_awaited(ballot.assessment) else []
    if not (accepts and motion.request):
        return awaited
    untested = [motion.assessed.untested] if motion.assessed and motion.assessed.untested else []
    return [*awaited, *untested, *warnings(motion.request)]
