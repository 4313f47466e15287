"""The roadmap and the research as plain data that is fit to publish.

Only what has been agreed is here, and it names parties, never people. A request that is now type I has no line, no
dependency and no share of a total. Free text is as it was typed: whoever publishes it removes hidden references.
"""

from datetime import date
from typing import Any

from django.db.models import QuerySet

from accounts.wording import counted, in_words
from assessment.models import Assessment
from rfc.choices import Type
from rfc.models import Request
from roadmap.models import Comparison, Edition, Line, Programme, Solution, Workshop
from roadmap.rules.plan import Move

Data = dict[str, Any]


def editions(algorithm: str | None = None) -> list[Data]:
    """The latest year first. Algorithm and year together name one for good."""
    return [of_edition(each) for each in Edition.agreed(**({"algorithm": algorithm} if algorithm else {}))]


def of_edition(edition: Edition) -> Data:
    shown = edition.lines.exclude(request__type=Type.NON_NOTIFIABLE).select_related("request")
    needed = {reference for line in shown for reference in line.needs}
    hidden = _hidden(needed)
    lines = [_line(line, hidden) for line in shown]
    return {
        "title": str(edition),
        "algorithm": edition.algorithm,
        "year": edition.year,
        "starts_on": date(edition.year, 1, 1),
        "ends_on": edition.ends_on,
        "agreed_on": edition.agreed_on,
        "introduction": edition.introduction,
        "lines": [line for line in lines if line["move"] not in (Move.LIVE, Move.DROPPED)],
        "moved": [line for line in lines if line["move"] != Move.SAME],
        "forecast": _forecast(edition.forecast),
    }


def _hidden(references: set[str]) -> set[str]:
    found = Request.objects.filter(reference__in=references, type=Type.NON_NOTIFIABLE)
    return set(found.values_list("reference", flat=True))


def _line(line: Line, hidden: set[str]) -> Data:
    return {
        "reference": line.request.reference,
        "title": line.title,
        "originator": line.originator,
        "topic": line.get_topic_display(),
        "go_live": line.go_live,
        "window": line.window,
        "needs": [reference for reference in line.needs if reference not in hidden],
        "was": line.was,
        "move": line.move,
        "move_words": move_words(line.move, line.was, line.windows_moved),
    }


def move_words(move: str, was: date | None, windows: int) -> str:
    if was and move in (Move.LATER, Move.EARLIER):
        verb = "Slipped" if move == Move.LATER else "Brought forward"
        how_far = f"by {counted(windows, 'window')}" if windows else "within its window"
        return f"{verb} {how_far}, from {in_words(was)}"
    words: dict[str, str] = {Move.NEW: "New", Move.LIVE: "Went live", Move.DROPPED: "Left the roadmap"}
    return words.get(move, "As planned")


def _forecast(study: Assessment | None) -> Data | None:
    """Its figures are cumulative, so it is withheld whole once one of its requests is type I."""
    if study is None or _hidden(set(study.brief["references"])):
        return None
    return {"made_up": study.data_set.made_up, "engine_version": study.engine_version, **study.findings}


def workshops() -> list[Data]:
    """The latest first."""
    return [dict(each) for each in Workshop.objects.values("id", "day", "venue", "details", "announced_on")]


def programmes(algorithm: str | None = None) -> list[Data]:
    """The latest year first. Algorithm and year together name one for good."""
    return [of_programme(each) for each in Programme.agreed(**({"algorithm": algorithm} if algorithm else {}))]


def shown_solutions(programme: Programme) -> QuerySet[Solution]:
    return programme.solutions.exclude(request__type=Type.NON_NOTIFIABLE).select_related("request__originator")


def of_programme(programme: Programme) -> Data:
    solutions = shown_solutions(programme)
    return {
        "title": str(programme),
        "algorithm": programme.algorithm,
        "year": programme.year,
        "agreed_on": programme.agreed_on,
        "targets": programme.targets,
        "workload_days": sum(each.workload_days for each in solutions),
        "budget": sum(each.budget for each in solutions),
        "budget_added_later": sum(each.budget for each in solutions if each.added_in_id),
        "solutions": [_solution(each) for each in solutions],
        "assessments": list(programme.rounds.values("number", "opened_on", "closed_on", "conclusion")),
    }


def _solution(solution: Solution) -> Data:
    rfc = solution.request
    return {
        "reference": rfc.reference,
        "title": rfc.title,
        "originator": rfc.originator.name,
        "aim": solution.get_aim_display(),
        "expected_impact": solution.expected_impact,
        "starts_on": solution.starts_on,
        "ends_on": solution.ends_on,
        "workload_days": solution.workload_days,
        "budget": solution.budget,
        "added_in_assessment": solution.added_in.number if solution.added_in else None,
        "progress": solution.progress,
        "results": [_result(each) for each in solution.comparisons.filter(study__state=Assessment.State.DONE)],
    }


def _result(comparison: Comparison) -> Data:
    study = comparison.study
    follow_ups = comparison.follow_ups.exclude(request__type=Type.NON_NOTIFIABLE)
    return {
        "assessment": comparison.round.number,
        "prototype": comparison.version,
        "production": study.engine_version,
        "made_up": study.data_set.made_up,
        "verdict": comparison.verdict,
        "marginal": study.findings["marginal"],
        "increase_percent": study.findings["increase_percent"],
        "summary": study.findings["summary"],
        "follow_ups": list(follow_ups.values_list("request__reference", flat=True)),
    }
