"""The next steps of corrective measures, from what calls for one to the update of its report (Art. 12)."""

from collections.abc import Iterator
from datetime import date, timedelta

from django.db.models import Q

from accounts.models import Party, Role
from assessment.impact.actions import ASSESSMENT
from assessment.impact.fit import can_decide
from assessment.impact.models import Assessment
from assessment.monitoring.actions import BREACH
from assessment.monitoring.models import Breach, BreachStep
from core import notices
from core.action import general_path
from core.steps import SECRETARIAT, WORKERS, Actor, Step, secretariat_step, staff_of
from corrective import causes, usage
from corrective.actions import MEASURE, SEARCH
from corrective.causes import Cause
from corrective.models import Measure, Stage
from corrective.rules import dates
from corrective.services import checking
from rfc.actions import REQUEST
from rfc.choices import State, Type
from rfc.models import Request

PARTIES = Actor("Any NEMO or TSO", Q(role=Role.STAFF) | notices.VOTERS)


def open_steps() -> Iterator[Step]:
    """Until a measure has gone live, its steps are among its request's."""
    for cause in causes.unanswered():
        yield from of_cause(cause)
    live = Measure.objects.announced().filter(request__state=State.IMPLEMENTED)
    unfinished = live.exclude(reports__is_update=True)
    for measure in (
        unfinished.whole() if unfinished.exists() else ()
    ):  # there is seldom one, and `whole` is a long query
        yield from _of_announced(measure)
    exceeded = checking.unanswered().select_related("limit__measure__request", "limit__party")
    for measure, party in dict.fromkeys((excess.limit.measure, excess.limit.party) for excess in exceeded):
        yield remedy_step(measure, party)


def of_cause(cause: Cause) -> Iterator[Step]:
    needed_from = causes.needed_from(cause)
    due = dates.announce_by(needed_from) if needed_from else None
    search = cause.searches.filter(study__state__in=[Assessment.State.RUNNING, Assessment.State.DONE]).first()
    if search and search.study.state == Assessment.State.RUNNING:
        yield Step(cause, WORKERS, "Search for a corrective measure", search.get_absolute_url(), "Art. 12(7)", due)
    elif search and search.study.findings["proposed"] and can_decide(search.study.data_set):
        path = SEARCH.path("propose", search)
        yield Step(search, PARTIES, "Propose a corrective measure", path, "Art. 12(2)", due)
    elif isinstance(cause, Breach):
        yield from _of_breach(cause, searched=search is not None)
    elif not (search and search.study.findings["without"]["works"]):
        path = search.get_absolute_url() if search else ASSESSMENT.path("find-measure", cause)
        yield Step(cause, SECRETARIAT, "Find a corrective measure", path, "Art. 12(1)", due)


def _of_breach(breach: Breach, searched: bool) -> Iterator[Step]:
    """A measure is optional here. Where none is found or wanted, the breach's own last step says why."""
    if searched or BreachStep.Point.CORRECT not in breach.steps_left:
        return
    if causes.range_is_exceeded(breach):
        yield secretariat_step(BREACH, breach, "Find a corrective measure", "find-measure", "Art. 12(1)")
    elif causes.range_is_wanted(breach):
        data_set = causes.data_set_of(breach)
        path = general_path("study-usage-range") + (f"?data_set={data_set.pk}" if data_set else "")
        yield Step(breach, SECRETARIAT, "Find the usage range", path, "Art. 12(1)")


def of_request(rfc: Request) -> Iterator[Step]:
    if rfc.applies_from:
        yield from _of_announced(Measure.objects.whole().get(request=rfc))
    elif rfc.is_corrective and rfc.state in (State.SUBMITTED, State.ACCEPTED):
        yield from _toward_the_notice(rfc)


def _toward_the_notice(rfc: Request) -> Iterator[Step]:
    due = dates.announce_by(rfc.go_live) if rfc.go_live else None
    measure = Measure.objects.filter(request=rfc).first()
    if rfc.type != Type.FAST_TRACK:
        yield secretariat_step(REQUEST, rfc, "Recategorise it as type II", "recategorise", "Art. 14(3)(b)", due)
    elif measure and measure.is_unfounded:
        what = "Withdraw the measure, whose breach was withdrawn"
        yield Step(measure, staff_of(rfc.originator), what, rfc.get_absolute_url(), "Art. 12(1)")
    elif measure and rfc.is_proven:
        if rfc.state == State.ACCEPTED:
            yield _secretariat(measure, "Announce the start", "announce-start", "12(12)", due)
    elif measure and measure.search.study.state == Assessment.State.RUNNING:
        yield Step(rfc, WORKERS, "Run the evidence", measure.search.get_absolute_url(), "Art. 12(3)", due)
    elif measure and measure.objection:
        what = "Amend or withdraw the measure, which its evidence does not support"
        yield Step(measure, staff_of(rfc.originator), what, rfc.get_absolute_url(), "Art. 12(3)", due)
    else:
        yield secretariat_step(REQUEST, rfc, "Run the evidence", "run-evidence", "Art. 12(3)", due)


def _of_announced(measure: Measure) -> Iterator[Step]:
    if not measure.starts_on:
        return
    stage, report_by = measure.stage, dates.report_by(measure.starts_on)
    if measure.is_unfounded and stage == Stage.ANNOUNCED:
        yield _secretariat(
            measure, "Call it off: its breach was withdrawn", "call-off", "12(1)", measure.starts_on - timedelta(1)
        )
    if stage == Stage.ANNOUNCED:
        yield Step(measure, WORKERS, "Put it in force", measure.get_absolute_url(), "Art. 12(12)", measure.starts_on)
        return
    if not measure.update and (unchecked := usage.unchecked_days(measure)):
        what, path = "Import the parties' usage, to check their limits", general_path("upload-data")
        yield Step(measure, SECRETARIAT, what, path, "Art. 12(10)", unchecked[0] + timedelta(1))
    if not measure.report:
        yield _secretariat(measure, "Publish the report", "publish-report", "12(13)", report_by)
    elif stage == Stage.ENDED and measure.last_day and not measure.update:
        due = dates.update_by(measure.last_day)
        yield _secretariat(measure, "Publish the report's update", "publish-update", "12(13)", due)
    if stage == Stage.IN_FORCE and not measure.end_announced:
        if measure.is_unfounded:
            yield _secretariat(measure, "Announce the end: its breach was withdrawn", "announce-end", "12(1)", None)
        elif measure.end_by:
            what = "Announce the end, unless an amendment proposal extends the measure"
            yield _secretariat(measure, what, "announce-end", "12(4)", dates.announce_by(measure.end_by))
        else:
            yield _secretariat(measure, "Announce the end, once performance is restored", "announce-end", "12(5)", None)


def remedy_step(measure: Measure, party: Party) -> Step:
    """Only that party may see it."""
    path = MEASURE.path("state-remedy", measure)
    return Step(measure, staff_of(party), "Answer for exceeding your limit", path, "Art. 12(10)")


def _secretariat(measure: Measure, what: str, slug: str, article: str, due: date | None) -> Step:
    return secretariat_step(MEASURE, measure, what, slug, f"Art. {article}", due)
