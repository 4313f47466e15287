"""A programme's assessments, its prototypes, and the requests that implement them (Art. 11(3) and (5) to (7))."""

from datetime import date

from accounts import clock
from accounts.models import User
from assessment.impact import baseline, fit
from assessment.impact.models import Assessment
from assessment.market_data.models import DataSet
from assessment.studies.starting import start
from core import notices
from core.errors import RefusedError
from core.service import require_text, secretariat, service
from rfc.choices import Purpose, State, Type
from rfc.models import Request
from rfc.services import common, writing
from roadmap import events
from roadmap.choices import Aim, Topic
from roadmap.models import Comparison, FollowUp, Programme, Round, Solution
from roadmap.services import entries
from roadmap.services.programmes import is_agreed
from roadmap.studies import prototype

STANDING = (Assessment.State.RUNNING, Assessment.State.DONE)


def _has_room(actor: User, programme: Programme) -> None:
    if programme.open_round:
        raise RefusedError("An assessment is under way. Conclude it first.")
    if programme.rounds.count() >= Round.MOST:
        raise RefusedError("A programme has at most two assessments a year (Art. 11(3)).")
    if clock.today().year != programme.year:
        raise RefusedError(f"This programme's assessments begin in {programme.year}.")


@service(secretariat, is_agreed, _has_room)
def open_round(actor: User, programme: Programme) -> Round:
    opened = programme.rounds.create(number=programme.rounds.count() + 1)
    events.ROUND_OPENED.record(actor, programme, number=opened.number)
    text = f"The {str(opened).lower()} of the {str(programme).lower()} begins. New type IV requests can be added."
    notices.notify(notices.VOTERS, text, programme.get_absolute_url())
    return opened


def _may_conclude(actor: User, programme: Programme) -> None:
    if not (current := programme.open_round):
        raise RefusedError("No assessment is under way.")
    if current.comparisons.filter(study__state=Assessment.State.RUNNING).exists():
        raise RefusedError("A prototype is still being compared. Wait for it, or cancel its run.")


@service(secretariat, _may_conclude)
def close_round(actor: User, programme: Programme, *, conclusion: str) -> None:
    require_text(conclusion, "conclusion", "Say what the assessment found.")
    current = programme.open_round
    assert current
    current.closed_on, current.conclusion = clock.today(), conclusion
    current.save()
    events.ROUND_CLOSED.record(actor, programme, number=current.number)
    for solution in programme.solutions.all():
        common.tell(actor, solution.request, f"was part of a research assessment, now concluded: {conclusion}")


def prototypes(algorithm: str, solution: Solution | None = None) -> list[tuple[str, str]]:
    """The version in production is one only for a new functionality that the request's operations switch on."""
    production = baseline.setup_on(algorithm, clock.today()).version
    switches_on = solution and solution.aim != Aim.PERFORMANCE and solution.request.operations
    return [each for each in baseline.engine_versions(algorithm) if switches_on or each[0] != production]


def _may_compare(actor: User, solution: Solution) -> None:
    if not solution.programme.open_round:
        raise RefusedError("Prototypes are compared during an assessment. Begin one first.")
    if not solution.is_pursued or solution.request.state != State.IN_RESEARCH:
        raise RefusedError("The decision body must first admit the request to research (Art. 11(5)).")


@service(secretariat, _may_compare)
def compare(actor: User, solution: Solution, *, version: str, data_set: DataSet) -> Assessment:
    algorithm, current = solution.programme.algorithm, solution.programme.open_round
    assert current
    if version not in dict(prototypes(algorithm, solution)):
        raise RefusedError("Choose a registered engine version that is not the one in production.", field="version")
    if data_set.algorithm != algorithm:
        raise RefusedError(f"{data_set} is for another algorithm.", field="data_set")
    # Or one could run it until noise gave a positive result.
    if solution.comparisons.filter(round=current, version=version, study__data_set=data_set, study__state__in=STANDING):
        raise RefusedError("This assessment has compared that version on this data already.", field="version")
    study = start(actor, prototype.plan(solution, version, data_set))
    Comparison.objects.create(solution=solution, round=current, version=version, study=study)
    events.COMPARED.record(actor, solution.programme, version=version, reference=solution.request.reference)
    return study


def _researcher(actor: User, comparison: Comparison) -> None:
    common.originator(actor, comparison.solution.request)


def why_not_implementable(comparison: Comparison) -> str:
    if comparison.verdict != "positive":
        return "Only a prototype that meets the thresholds can be implemented (Art. 11(7))."
    if not fit.can_decide(comparison.study.data_set):
        return fit.DECIDES_NOTHING.format(comparison.study.data_set.name)
    if not comparison.solution.is_pursued:
        return "Its request for research has ended."
    alike = Comparison.objects.filter(solution__request=comparison.solution.request, version=comparison.version)
    if alike.filter(pk__gt=comparison.pk, study__state__in=STANDING).exists():
        return "This prototype has a later comparison, which is the one that counts."
    issued = FollowUp.objects.filter(comparison__in=alike).exclude(request__state__in=FollowUp.ENDED).first()
    return f"{issued.request.reference} implements this prototype already." if issued else ""


def _implementable(actor: User, comparison: Comparison) -> None:
    if reason := why_not_implementable(comparison):
        raise RefusedError(reason)


@service(_researcher, _implementable)
def implement(actor: User, comparison: Comparison, *, type: str, title: str, go_live: date) -> Request:
    """Art. 11(7). The request is complete and submitted at once, and is on the roadmap unless it is type I."""
    if type not in (Type.NON_NOTIFIABLE, Type.FAST_TRACK, Type.STANDARD):
        raise RefusedError("Choose type I, II or III.", field="type")
    research, study = comparison.solution.request, comparison.study
    aim = Purpose.PERFORMANCE if comparison.solution.aim == Aim.PERFORMANCE else Purpose.REQUIREMENT
    content = research.content | {
        "title": title,
        "type": type,
        "go_live": go_live,
        "purposes": [aim.value, Purpose.RELEASE.value],
        "description": f"Implements the prototype {comparison.version} of {research.reference}. {research.description}",
        "operations": study.brief["operations"],
        "performance_impact": f"{study.findings['summary']} Market data: {study.data_set}.",
        "regulator_instructed": False,
    }
    rfc = writing.create_draft(actor, content=content)
    writing.submit(actor, rfc)
    FollowUp.objects.create(comparison=comparison, request=rfc)
    if type != Type.NON_NOTIFIABLE:
        entries.enter(actor, rfc, topic=Topic.RESEARCH)
    events.FOLLOWED_UP.record(actor, comparison.solution.programme, request=rfc.reference, version=comparison.version)
    return rfc
