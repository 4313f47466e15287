"""The roadmap and the research as plain data that is fit to publish.

Only what has been agreed is here, and it names parties, never people. A request that is now type I has no line, no
dependency and no share of a total. Free text is as it was typed: whoever publishes it removes hidden references.
"""

from collections import defaultdict
from collections.abc import Collection
from datetime import date
from typing import Any

from django.db.models import F, QuerySet

from assessment.impact.models import Assessment
from assessment.impact.quality.figures import PAIRS
from core.wording import counted, in_words
from rfc.choices import Type
from rfc.models import Request, prose
from roadmap.models import Comparison, Edition, Line, Programme, Solution, Workshop
from roadmap.rules.plan import Move

Data = dict[str, Any]


def headings(kind: type[Edition | Programme]) -> list[Data]:
    """Each agreed paper, without its content."""
    return [_heading(paper) for paper in kind.agreed().prefetch_related("ballots__motions")]


def _heading(paper: Edition | Programme) -> Data:
    text = {"introduction": paper.introduction} if isinstance(paper, Edition) else {"targets": paper.targets}
    return {"title": str(paper), "algorithm": paper.algorithm, "year": paper.year, "agreed_on": paper.agreed_on, **text}


def _shown_lines() -> QuerySet[Line]:
    return Line.objects.exclude(request__type=Type.NON_NOTIFIABLE).annotate(reference=F("request__reference"))


def _lines(found: Collection[Line]) -> list[Data]:
    hidden = _hidden({reference for line in found for reference in line.needs})
    return [_line(line, hidden) for line in found]


def planned_lines() -> QuerySet[Line]:
    """Of all agreed editions, for `of_lines`."""
    found = _shown_lines().filter(edition__in=Edition.agreed()).exclude(move__in=[Move.LIVE, Move.DROPPED])
    return found.select_related("edition").order_by("-edition__year", "edition__algorithm", "pk")


def of_lines(found: Collection[Line]) -> list[Data]:
    papers = ({"algorithm": line.edition.algorithm, "year": line.edition.year} for line in found)
    return [paper | line for paper, line in zip(papers, _lines(found), strict=True)]


def of_edition(edition: Edition) -> Data:
    lines = _lines(list(_shown_lines().filter(edition=edition)))
    return _heading(edition) | {
        "starts_on": date(edition.year, 1, 1),
        "ends_on": edition.ends_on,
        "lines": [line for line in lines if line["move"] not in (Move.LIVE, Move.DROPPED)],
        "moved": [line for line in lines if line["move"] != Move.SAME],
        "forecast": _forecast(edition.forecast),
    }


def _hidden(references: set[str]) -> set[str]:
    found = Request.objects.filter(reference__in=references, type=Type.NON_NOTIFIABLE)
    return set(found.values_list("reference", flat=True))


def _line(line: Any, hidden: set[str]) -> Data:
    return {
        "reference": line.reference,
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


def programmes(**conditions: object) -> list[Data]:
    """The latest year first. Algorithm and year together name one for good."""
    return [of_programme(each) for each in Programme.agreed(**conditions)]


def _solutions() -> QuerySet[Solution]:
    found = Solution.objects.exclude(request__type=Type.NON_NOTIFIABLE).defer(*prose("request__"))
    return found.select_related("request__originator", "added_in", "programme")


def planned_solutions() -> QuerySet[Solution]:
    """Of all agreed programmes, for `of_solutions`."""
    found = _solutions().filter(programme__in=Programme.agreed())
    return found.order_by("-programme__year", "programme__algorithm", "starts_on", "pk")


def of_solutions(found: Collection[Solution]) -> list[Data]:
    return [{"algorithm": each.programme.algorithm, "year": each.programme.year, **_solution(each)} for each in found]


def of_programme(programme: Programme) -> Data:
    solutions, results = _solutions().filter(programme=programme), defaultdict(list)
    compared = Comparison.objects.filter(solution__programme=programme, study__state=Assessment.State.DONE)
    compared = compared.select_related("round", "study__data_set").prefetch_related(
        "study__trials", "follow_ups__request"
    )
    PAIRS.load(each.study_id for each in compared)
    for each in compared:
        results[each.solution_id].append(_result(each))
    return _heading(programme) | {
        "workload_days": sum(each.workload_days for each in solutions),
        "budget": sum(each.budget for each in solutions),
        "budget_added_later": sum(each.budget for each in solutions if each.added_in_id),
        "solutions": [_solution(each) | {"results": results[each.pk]} for each in solutions],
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
    }


def _result(comparison: Comparison) -> Data:
    study = comparison.study
    follow_ups = (each.request for each in comparison.follow_ups.all())
    return {
        "assessment": comparison.round.number,
        "prototype": comparison.version,
        "production": study.engine_version,
        "made_up": study.data_set.made_up,
        "verdict": comparison.verdict,
        "marginal": study.findings["marginal"],
        "increase_percent": study.findings["increase_percent"],
        "rise_in": study.findings.get("rise_in", "mean time"),
        "summary": study.findings["summary"],
        "quality": comparison.quality,
        "follow_ups": [rfc.reference for rfc in follow_ups if rfc.type != Type.NON_NOTIFIABLE],
    }
