"""Scalability one and three years ahead, Art. 9(3)."""

from datetime import date
from typing import Any

from accounts import clock
from accounts.models import User
from assessment.impact import baseline, fit, holding_up
from assessment.impact.assumptions.comparing import without
from assessment.impact.models import Assessment
from assessment.impact.study_kinds import Kind, Variant
from assessment.market_data.models import DataSet
from assessment.studies import figures, wording
from assessment.studies.planning import Plan, live_in_all, plan_study
from assessment.studies.starting import start
from core.service import secretariat, service
from core.wording import counted
from harness.rules.baseline import undated
from rfc.choices import UNDECIDED, State, Type
from rfc.models import Request
from rfc.rules.calendar import months_after

HORIZONS = {1: "One year ahead", 3: "Three years ahead"}


@service(secretariat)
def study_scalability(actor: User, *, data_set: DataSet) -> Assessment:
    return start(actor, plan(data_set))


def plan(data_set: DataSet) -> Plan:
    horizons = {str(years): _horizon(data_set, months_after(clock.today(), 12 * years)) for years in HORIZONS}
    live = live_in_all(data_set.algorithm, [each["accepted"] for each in horizons.values()])
    return plan_study(SCALABILITY, data_set, "Scalability", {"horizons": horizons}, on_top_of=live)


def _horizon(data_set: DataSet, day: date) -> dict[str, Any]:
    """Type I requests cause no detriment by definition, and this study's figures are published."""
    accepted = baseline.changes_by(data_set.algorithm, day)
    received = (
        Request.objects.touching(data_set.algorithm)
        .filter(state__in=[*UNDECIDED, State.IN_RESEARCH], go_live__lte=day)
        .exclude(type=Type.NON_NOTIFIABLE)
    )
    holding_up.require_none([rfc for rfc in holding_up.in_market(data_set.algorithm) if _is_received(rfc, day)])
    wanted = [rfc for rfc in received.order_by("go_live", "pk") if rfc.operations_in(data_set.algorithm)]
    taken = fit.runnable(data_set, wanted, accepted)
    return {
        "day": day.isoformat(),
        "accepted": accepted,
        "received": [baseline.as_change(rfc, data_set.algorithm) for rfc in taken],
        "left_out": [rfc.reference for rfc in wanted if rfc not in taken],
    }


def _is_received(rfc: Request, day: date) -> bool:
    return rfc.state in UNDECIDED and rfc.type != Type.NON_NOTIFIABLE and (rfc.go_live or date.max) <= day


def _variants(study: Assessment) -> list[Variant]:
    variants = []
    for years, label in HORIZONS.items():
        horizon = study.brief["horizons"][str(years)]
        changes = [*without(horizon["accepted"], study.baseline), undated(study.growth.ahead(years))]
        variants.append(Variant(str(years), f"{label}: growth and accepted changes", changes))
        if received := horizon["received"]:
            more = counted(len(received), "request")
            variants.append(Variant(f"{years}+", f"{label}: with {more} under way too", [*changes, *received]))
    return variants


def _conclude(study: Assessment) -> dict[str, Any]:
    if not figures.can_be_judged(study):
        return {"adequate": None, "summary": wording.CANNOT_BE_JUDGED}
    variants = figures.variants(study)
    adequate = {each["key"]: each["adequate"] for each in variants}
    sentences = []
    for years, label in HORIZONS.items():
        if not adequate[str(years)]:
            sentences.append(f"{label}, performance is not adequate.")
        elif adequate.get(f"{years}+", True):
            sentences.append(f"{label}, performance is adequate.")
        else:
            sentences.append(f"{label}, performance is adequate only without the requests under way.")
    marginal = any(each["marginal"] for each in variants)
    return {"adequate": all(adequate.values()), "summary": wording.finding(study, sentences, marginal)}


SCALABILITY = Kind(
    "scalability",
    "Recent sessions get the anticipated growth and the changes that will be live by then (Art. 9(3)).",
    _variants,
    _conclude,
    "assessment/studies/_scalability.html",
)
