"""The table on a window's page: a row for each request that is still to be decided, or was in the latest assessment."""

from collections import Counter
from dataclasses import dataclass, replace

from assessment.impact.models import ASSESSED, Assessment
from assessment.impact.results import Result, Results, count_proposals, results_of
from changegate.pages import standing as standings
from changegate.pages.standing import Standing
from core.web.lists import Column
from core.wording import counted
from rfc import ranking
from rfc.choices import UNDECIDED, State
from rfc.models import Request, Window
from rfc.rules.priority import Rank
from voting.models import Outcome, Proposal

_RESULTS = ("good", "off", "wait", "bad")  # their tones, best first


@dataclass(frozen=True)
class Row:
    rfc: Request
    position: int | None
    stage: str
    result: Result | None = None
    proposal: str = ""
    rank: Rank[Request] | None = None  # its present one
    is_stale: bool = False
    outcome: str = ""


def columns(results: Results) -> list[Column[Row]]:
    """The columns of results appear once the window has a verdict."""
    always: list[Column[Row]] = [
        Column("rank", "Rank", lambda row: row.position),
        Column("title", "Request", lambda row: row.rfc.title.casefold()),
        Column("stage", "Stage", lambda row: (State.values.index(row.rfc.state), row.stage)),
    ]
    assessed: list[Column[Row]] = [
        Column("result", "Result", lambda row: row.result and _RESULTS.index(row.result.tone)),
        Column("time", results.time_heading, lambda row: row.result and row.result.seconds),
        Column("headroom", "Headroom used", lambda row: row.result and row.result.headroom_percent),
        Column("surplus", "Effect on surplus", lambda row: row.result and row.result.surplus),
        Column("proposal", "Proposal", lambda row: Proposal.values.index(row.proposal) if row.proposal else None),
    ]
    return always + assessed * bool(results.combined)


def with_sets_of(rows: list[Row], results: Results) -> Results:
    """The results, without the figures of the proposed set if a motion or an amendment has changed that set."""
    proposed = {row.result and row.result.assessed for row in rows if row.proposal == Proposal.ACCEPTED}
    kept = {each.assessed for each in results.by_rank.values() if each.proposal == Proposal.ACCEPTED}
    return results if proposed == kept else replace(results, kept=None)


def headline(rows: list[Row]) -> str:
    waiting = [row for row in rows if row.rank]
    voting = any(row.rfc.state == State.VOTING for row in waiting)
    if proposals := count_proposals(row.proposal for row in waiting):
        return f"{'On a ballot' if voting else 'Proposed'}: {proposals}"
    if waiting:
        return f"{counted(len(waiting), 'request')} to assess and decide"
    outcomes = Counter(row.outcome for row in rows)
    decided = ", ".join(f"{outcomes[each]} {each.label.lower()}" for each in Outcome if outcomes[each])
    return f"Decided: {decided}" if decided else "No complete request is waiting for a decision"


def rows_of(window: Window, latest: Assessment | None) -> tuple[list[Row], list[Request]]:
    """The table's rows; and the window's other requests, which were decided earlier or withdrawn."""
    ranks = ranking.ranked(window)
    standings.OPEN_MOTIONS.load(rank.key for rank in ranks if rank.key.state == State.VOTING)
    rows = [_to_decide(rank) for rank in ranks]
    listed = {rank.key.pk for rank in ranks}
    for each in ASSESSED.of(latest) if latest else ():
        if latest and each.outcome and each.request_id not in listed:
            rfc, result = each.request, results_of(latest, as_finished=True).by_rank.get(each.rank)
            stage = Standing(rfc).label if _stands(rfc, window) else Outcome(each.outcome).label
            # Once others are ranked afresh, its rank in that assessment would repeat one of theirs.
            rows.append(Row(rfc, None if ranks else each.rank, stage, result, each.proposal, outcome=each.outcome))
            listed.add(rfc.pk)
    rest = list(window.requests.exclude(pk__in=listed).in_brief())
    rows += [Row(rfc, None, rfc.get_state_display()) for rfc in reversed(rest) if rfc.state in UNDECIDED]
    return rows, [rfc for rfc in rest if rfc.state not in UNDECIDED]


def _stands(rfc: Request, window: Window) -> bool:
    """Whether its present state is still about this window."""
    return rfc.window_id == window.pk and rfc.state != State.SUBMITTED


def _to_decide(rank: Rank[Request]) -> Row:
    standing = Standing(rank.key)
    stage = standing.label
    if standing.proposal and rank.key.state == State.SUBMITTED:
        stage = "Waiting to be checked" if rank.key.needs_check else "Waiting for the ballot"
    return Row(rank.key, rank.position, stage, standing.result, standing.proposal, rank, standing.is_stale)
