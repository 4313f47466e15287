"""Starting the runs that give a measure its evidence (Art. 12(1), (3) and (7))."""

from typing import Any

from accounts import clock
from accounts.models import User
from assessment.impact import baseline, staleness
from assessment.impact.models import Assessment
from assessment.market_data.models import DataSet
from assessment.monitoring import breaches
from assessment.monitoring.models import Breach, BreachStep
from assessment.studies import figures
from assessment.studies.planning import Plan, plan_study
from assessment.studies.starting import start
from assessment.studies.usage_range import range_of, range_study
from assessment.usage.history import UsageHistory
from core.errors import RefusedError
from core.service import secretariat, service
from core.wording import in_words, listed
from corrective import causes, events
from corrective.causes import Cause
from corrective.models import Measure, Search
from corrective.policies import SHARING
from corrective.rules import kinds
from corrective.services.common import require_real_evidence
from corrective.study import SEARCH, caps_within
from harness.measuring import SCENARIOS
from harness.rules.baseline import undated
from harness.rules.functionalities import USAGE_NAMES
from rfc.choices import State, Type
from rfc.models import Request
from rfc.services.common import in_state, not_held_back

# A legal requirement is tried again just as it failed.
_AS_ASSESSED = (
    *("data_set", "history", "baseline", "seed", "engine", "engine_version", "setup_values"),
    *("threshold_values", "threshold_version", "growth_values", "growth_version"),
    *("drawn_from", "production_values", "coverage_values"),
)


def _calls_for_a_measure(actor: User, cause: Cause) -> None:
    if not causes.stands(cause):
        raise RefusedError(
            "A corrective measure needs an open breach of the performance thresholds, or a legal requirement that "
            "cannot wait and failed its latest assessment (Art. 12(1))."
        )
    if isinstance(cause, Assessment) and (reasons := staleness.why_stale(cause)):
        raise RefusedError(f"The assessment is stale, and must be run again. {' '.join(reasons)}")
    if cause.searches.filter(study__state=Assessment.State.RUNNING).exists():
        raise RefusedError("A search for a measure is running already.")


@service(secretariat, _calls_for_a_measure)
def find_measure(actor: User, cause: Cause) -> Search:
    return _search(actor, cause, own=[])


def _lacks_evidence(actor: User, rfc: Request) -> None:
    if not rfc.is_corrective:
        raise RefusedError("Its purpose is not to apply a corrective measure.")
    if rfc.is_proven:
        raise RefusedError("It has its evidence.")
    if Measure.objects.filter(request=rfc, search__study__state=Assessment.State.RUNNING).exists():
        raise RefusedError("The runs for its evidence are under way.")


@service(secretariat, in_state(State.SUBMITTED, State.ACCEPTED), _lacks_evidence, not_held_back)
def run_evidence(actor: User, rfc: Request, *, cause: Cause) -> Measure:
    """For a measure that a party wrote itself, or amended. The other measures are run beside it."""
    if faults := kinds.faults(rfc.operations):
        raise RefusedError(f"{' '.join(faults)} Ask the originator to amend the request.")
    if rfc.type != Type.FAST_TRACK:
        raise RefusedError("A corrective measure is a type II change (Art. 14(3)(b)). Recategorise it first.")
    if len(rfc.touched) > 1:
        raise RefusedError("A corrective measure touches one algorithm. Ask the originator to amend the request.")
    if cause not in causes.of_algorithm(rfc.touched[0]):
        raise RefusedError("This calls for no measure on the request's algorithm.", field="cause")
    _calls_for_a_measure(actor, cause)
    search = _search(actor, cause, own=rfc.operations)
    require_real_evidence(search)
    measure, _ = Measure.objects.update_or_create(request=rfc, defaults={"search": search})
    rfc.proven_operations = []
    rfc.save()
    events.TESTED.record(actor, measure)
    note_on_breach(actor, measure)
    return measure


def note_on_breach(actor: User, measure: Measure) -> None:
    """Art. 8(2)(e)."""
    if breach := measure.search.breach:
        text = f"A corrective measure is proposed, as {measure.request}."
        if not breach.steps.filter(request=measure.request).exists():
            breaches.add_step(actor, breach, BreachStep.Point.CORRECT, text, measure.request)


def _search(actor: User, cause: Cause, own: list[kinds.Stored]) -> Search:
    study = start(actor, plan(cause, own))
    return Search.objects.create(study=study, **{"breach" if isinstance(cause, Breach) else "failed": cause})


def plan(cause: Cause, own: list[kinds.Stored]) -> Plan:
    return _plan_for_breach(cause, own) if isinstance(cause, Breach) else _plan_for_requirements(cause, own)


def _brief(data_set: DataSet, own: list[kinds.Stored]) -> dict[str, Any]:
    setting = SHARING.in_force(data_set.algorithm)
    return {
        "urgent": True,  # its runs do not wait behind other studies'
        "own": own,
        "usage": {line.key: line.effective for line in UsageHistory(data_set).lines()},
        "safeguard_percent": setting.values.safeguard_percent,
        "safeguard_version": setting.label,
    }


def _plan_for_breach(breach: Breach, own: list[kinds.Stored]) -> Plan:
    study = range_study(causes.data_set_of(breach))
    if study is None:
        raise RefusedError(
            "Find the usage range first, on the data set that counts: a measure needs usage to be above it "
            "(Art. 12(1))."
        )
    data_set, found = study.data_set, range_of(study)
    if not data_set.sessions.filter(delivery_day__gte=breach.began_on).exists():
        raise RefusedError(f"Import the sessions since {in_words(breach.began_on)} into {data_set} first.")
    brief: dict[str, Any] = _brief(data_set, own) | {
        "range": {} if found.at_least else found.counts,
        "requirements": [],
        "context": [],
    }
    caps = caps_within(brief["range"], brief["usage"], brief["safeguard_percent"])
    if not caps:
        found_on = in_words(clock.day_of(study.started_at))
        raise RefusedError(
            f"No functionality's effective usage is above the usage range found on {found_on}, "
            "so Art. 12(1) allows no measure. If that range is out of date, find it again."
        )
    _require_sharing_rule(own, caps)
    title = f"Corrective measures for the {str(breach)[0].lower()}{str(breach)[1:]}"
    planned = plan_study(SEARCH, data_set, title, brief, on_top_of=baseline.changes_by(breach.algorithm, clock.today()))
    if not figures.can_be_judged(planned.study):
        raise RefusedError("Whether a measure works cannot be judged: no recent production time is on record.")
    return planned


def _require_sharing_rule(operations: list[kinds.Stored], caps: dict[str, int]) -> None:
    for operation in operations:
        key = kinds.product_of(operation)
        if kinds.kind_of(operation) != kinds.Kind.USAGE:
            continue
        if key not in caps:
            raise RefusedError(
                f"The usage of {USAGE_NAMES[key]} is within its range, so it cannot be limited (Art. 12(8))."
            )
        if operation["most"] != caps[key]:
            raise RefusedError(
                f"The limit on {USAGE_NAMES[key]} must be {caps[key]:,}: the usage range less the safeguard "
                "(Art. 12(9)). Ask the originator to amend the request."
            )


def _plan_for_requirements(failed: Assessment, own: list[kinds.Stored]) -> Plan:
    assessed = list(failed.assessed.filter(cannot_wait=True).select_related("request", "revision"))
    basis = causes.failing_basis(failed)
    references = [each.request.reference for each in assessed]
    study = Assessment(
        study=SEARCH.key,
        title=f"Corrective measures for {listed(references)}"[:200],
        brief=_brief(basis.data_set, own)
        | {
            "range": None,
            "requirements": references,
            "context": [undated(each.operations_in(basis.market)) for each in assessed],
            "scenarios": list(SCENARIOS),
        },
        **{name: getattr(basis, name) for name in _AS_ASSESSED},
    )
    return Plan(study, list(basis.sessions.all()))
