"""Episodes that are over. Each begins on its day, and has ended two months later."""

from collections.abc import Callable
from datetime import date, timedelta
from typing import Any

from accounts import clock
from assessment.impact.models import Assessment
from assessment.monitoring.models import Breach
from assessment.studies.impact import IMPACT
from benchmarks.load.data.setting import TEXT
from benchmarks.load.data.writer import Writer
from corrective.models import Announcement, Measure, Report, Search
from rfc.choices import State
from rfc.models import Request
from roadmap.choices import Aim, Topic
from roadmap.models import Entry, Line, Solution
from transparency.models import Incident, Response
from voting.models import Consultation, Matter

Episode = Callable[[Writer, date], object]

A_ROUND = 8
VOTED, LIVE = timedelta(20), timedelta(28)
A_FIX = {"type": "II", "purposes": ["bug_fix"], "operations": []}
A_PARAMETER = [{"op": "set_parameter", "name": "shelving_distance", "value": 50}]


def _live(day: date) -> dict[str, Any]:
    return {"go_live": day + LIVE, "implemented_on": day + LIVE, "checked": True}


def passing_round(writer: Writer, day: date, rejected: int = 0) -> None:
    """One round in ten has an ad-hoc window and changes a parameter of the engine, and one in four a consultation."""
    algorithm, number = writer.algorithm, len(writer.batch.rows[Entry])
    window = writer.window(algorithm, day + LIVE, ad_hoc=number % 10 == 0)
    contents = [{"operations": A_PARAMETER} if window.ad_hoc else {}, *[{}] * (A_ROUND - rejected - 1)]
    requests = [
        *(writer.request(State.IMPLEMENTED, day, algorithm, window=window, **_live(day), **each) for each in contents),
        *(writer.request(State.REJECTED, day, algorithm, window=window, checked=True) for _ in range(rejected)),
    ]
    enter_on_roadmap(writer, requests[1])
    if number % 4 == 0:
        consult(writer, requests[2], day + timedelta(14), concluded_on=day + timedelta(15), outcome=TEXT)
    writer.decide(writer.ballot(day + VOTED, writer.assess(day, requests, passes=not rejected)))


def failing_round(writer: Writer, day: date) -> None:
    passing_round(writer, day, rejected=3)


def _alone(writer: Writer, day: date, state: State, matter: str = Matter.GO_LIVE, **fields: Any) -> Request:
    rfc = writer.request(state, day, writer.algorithm, **fields)
    writer.decide(writer.ballot(day + VOTED, [rfc], matter))
    return rfc


def type_i(writer: Writer, day: date) -> None:
    title = f"Internal change {writer.batch.last_id(Request)}"
    _alone(writer, day, State.IMPLEMENTED, type="I", title=title, operations=[], **_live(day))


def bug_fix(writer: Writer, day: date) -> None:
    _alone(writer, day, State.IMPLEMENTED, **A_FIX, **_live(day))


def research(writer: Writer, day: date) -> None:
    rfc = _alone(writer, day, State.IN_RESEARCH, Matter.RESEARCH, type="IV", checked=True)
    programme = writer.setting.programmes[rfc.algorithm, day.year]
    plan = {"starts_on": day, "ends_on": day + LIVE, "workload_days": 20, "budget": 20_000}
    writer.batch.add(Solution, programme=programme, request=rfc, aim=Aim.values[0], expected_impact=TEXT, **plan)


def withdrawn(writer: Writer, day: date) -> Request:
    algorithm = writer.algorithm
    return writer.request(State.WITHDRAWN, day, algorithm, window=writer.window(algorithm, day))


def discarded(writer: Writer, day: date) -> None:
    writer.request(State.DRAFT, day, writer.algorithm, discarded=True)


def corrective_measure(writer: Writer, day: date) -> None:
    first, last, add = day + LIVE, day + timedelta(50), writer.batch.add
    limit = [{"op": "limit_usage", "product": "blocks", "most": 4_000}]
    content = {"type": "II", "purposes": ["corrective_measure"], "operations": limit, "proven_operations": limit}
    rfc = _alone(writer, day, State.IMPLEMENTED, applies_from=first, applies_until=last, **content, **_live(day))
    breach = add(Breach, algorithm=rfc.algorithm, description=TEXT, began_on=day, last_day=day, closed_on=last)
    search = add(Search, breach=breach, study=study(writer, day, brief={"requirements": []}))
    measure = add(Measure, request=rfc, search=search, counts_from=first, end_announced=True)
    for of, about in ((Announcement.Of.START, first), (Announcement.Of.END, last)):
        at = clock.end_of(about - timedelta(8))
        add(Announcement, measure=measure, of=of, day=about, text=TEXT, created_at=at)
        add(Report, measure=measure, is_update=about == last, text=TEXT, created_at=at + timedelta(9))


def trial_run(writer: Writer, day: date) -> None:
    """Of the request submitted last."""
    rfc = next(reversed(writer.revisions.values())).request
    assessment = writer.assessment(day, rfc.algorithm, sessions=8, party=rfc.originator)
    writer.assessed(assessment, [rfc])
    writer.trial(assessment, [1])


def study(writer: Writer, day: date, **fields: Any) -> Assessment:
    fields |= {"study": IMPACT.key, "title": "Impact of each product", "findings": {"summary": TEXT}}
    found = writer.assessment(day, writer.algorithm, sessions=12, **fields)
    for product in ("blocks", "complex", "curves"):
        writer.trial(found, [], key=product, label=f"Without {product}")
    return found


def incident(writer: Writer, day: date) -> None:
    told = {"title": "Late results", "description": TEXT, "cause": TEXT, "remedy": TEXT, "procedure": "backup"}
    writer.batch.add(Incident, algorithm=writer.algorithm, day=day, listed_on=day, minutes=20, **told)


def enter_on_roadmap(writer: Writer, rfc: Request) -> Entry:
    """With a line in the editions of its year and of the year before."""
    rfc.roadmap, topic = "entered", Topic.values[0]
    line = {"title": rfc.title, "originator": rfc.originator.name, "go_live": rfc.go_live, "window": rfc.window.name}
    for year, move in ((rfc.go_live.year - 1, "new"), (rfc.go_live.year, "same")):
        if edition := writer.setting.editions.get((rfc.algorithm, year)):
            writer.batch.add(Line, edition=edition, request=rfc, topic=topic, move=move, **line)
    return writer.batch.add(Entry, request=rfc, topic=topic, entered_on=rfc.issued_on, entered_for=rfc.go_live)


def consult(writer: Writer, rfc: Request, respond_by: date, **fields: Any) -> None:
    fields |= {"key": f"{rfc.reference}-1", "question": TEXT, "opened_on": rfc.issued_on, "respond_by": respond_by}
    consultation = writer.batch.add(Consultation, request=rfc, **fields)
    for number in range(5):
        said = {"organisation": "A trader", "text": TEXT, "public_text": TEXT, "may_be_published": True}
        writer.batch.add(Response, consultation=consultation, receipt=f"{rfc.pk}-{number}", **said)
