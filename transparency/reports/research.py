"""The yearly report on research and development, Art. 11(8)."""

from core.wording import counted, in_words
from harness.rules.verdict import rise, verdict_in_words
from roadmap import reading
from transparency.models import Publication
from transparency.plain_words import engine_in_words
from transparency.public.withholding import Data
from transparency.reports.parts import Chapter, Kind, lacking, number, table
from voting.report import Block


def programme_of(algorithm: str, year: int) -> Data | None:
    return next(iter(reading.programmes(algorithm=algorithm, year=year)), None)


def plan(programme: Data, *, with_budget: bool) -> list[Block]:
    columns = ["Solution", "Period", "Workload (days)", "Budget (EUR)"]
    rows = [
        [
            f"{each['reference']}: {each['title']}",
            f"{in_words(each['starts_on'])} to {in_words(each['ends_on'])}",
            number(each["workload_days"]),
            number(each["budget"]),
        ]
        for each in programme["solutions"]
    ]
    # No row of totals: were a solution later withheld, the difference would give its figures.
    shown = len(columns) - (not with_budget)
    return [
        Block(text=f"{programme['title']}, agreed on {in_words(programme['agreed_on'])}."),
        table(columns[:shown], (row[:shown] for row in rows)),
    ]


def _chapters(publication: Publication) -> list[Chapter]:
    year = publication.year
    present, coming = (programme_of(publication.algorithm, each) for each in (year, year + 1))
    status, future = "Status against the agreed targets", "Plans, workload and budget"
    return [
        Chapter("status", status, "How far the targets were met.", _status(present), required=True)
        if present
        else lacking("status", status, f"agreed research programme for {year}"),
        Chapter("plans", future, "Optional: what lies beyond it.", plan(coming, with_budget=True))
        if coming
        else lacking("plans", future, f"agreed research programme for {year + 1}"),
    ]


def _status(programme: Data) -> list[Block]:
    facts = [["Targets", programme["targets"]]]
    facts += [[f"Assessment {each['number']}", each["conclusion"] or "Under way"] for each in programme["assessments"]]
    return [Block(facts=facts), *map(_solution, programme["solutions"])]


def _solution(solution: Data) -> Block:
    facts = [
        ["Aim", solution["aim"]],
        ["Expected impact", solution["expected_impact"]],
        ["Planned", f"{counted(solution['workload_days'], 'day')} of work, and EUR {number(solution['budget'])}"],
        ["Progress", solution["progress"] or "None reported"],
        *([f"Prototype {each['prototype']}", result_in_words(each)] for each in solution["results"]),
    ]
    return Block(heading=f"{solution['reference']}: {solution['title']}", facts=facts)


def result_in_words(result: Data) -> str:
    verdict = verdict_in_words(result["verdict"]).capitalize() + (", but marginal" if result["marginal"] else "")
    change = rise(result["increase_percent"])
    data = ", on made-up data" if result["made_up"] else ""
    time = f"The {result['rise_in']} changed by {change}{data}, against {engine_in_words(result['production'])}."
    return " ".join([f"{verdict}.", time, *result["quality"]])


KIND = Kind(
    "11(8)",
    "How research on the algorithm went against its targets, and what is planned next, at what cost.",
    _chapters,
    consulted=True,
)
