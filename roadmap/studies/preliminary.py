"""An entry's impact on performance, for its preliminary assessment (Art. 10(4) and 17(3)(d))."""

from typing import Any

from assessment.impact import baseline
from assessment.impact.fit import problems
from assessment.impact.models import Assessment
from assessment.impact.study_kinds import Kind, Variant
from assessment.market_data.models import DataSet
from assessment.performance.policies import thresholds_of
from assessment.studies import figures, wording
from assessment.studies.planning import Plan, plan_study
from core.errors import RefusedError
from harness.rules.baseline import operations_of, undated
from harness.rules.totals import untested
from harness.rules.verdict import rise
from rfc import tables
from rfc.choices import State
from roadmap.models import Entry


def plan(entry: Entry, data_set: DataSet) -> Plan:
    rfc = entry.request
    needed = [each.request for each in entry.prerequisites if each.request.state != State.ACCEPTED]
    accepted = baseline.changes_by(data_set.algorithm, entry.go_live)
    if found := problems(data_set, [*needed, rfc], accepted):
        raise RefusedError("\n".join(found), field="data_set")
    title, thresholds = f"Preliminary run of {rfc.reference}", thresholds_of(data_set.algorithm).values
    brief = {"reference": rfc.reference, "operations": rfc.operations}
    before = [*accepted, *(undated(each.operations_in(data_set.algorithm)) for each in needed)]
    planned = plan_study(PRELIMINARY, data_set, title, brief, whole_year=True, thresholds=thresholds, on_top_of=before)
    days = [session.delivery_day for session in planned.sessions]
    if lacking := list(tables.lacking_days([*needed, rfc], data_set.algorithm, days)):
        raise RefusedError("\n".join(lacking), field="data_set")
    return planned


def _variants(study: Assessment) -> list[Variant]:
    return [Variant("entry", f"With {study.brief['reference']}", [undated(study.brief["operations"])])]


def _conclude(study: Assessment) -> dict[str, Any]:
    trial = study.combined
    found = figures.of_variant(trial)
    sentences = [
        f"{study.brief['reference']} {'keeps to' if found['adequate'] else 'breaches'} the thresholds.",
        f"The change in the {wording.rise_of(trial)} is {rise(found['increase_percent'])}.",
        *["The verdict is marginal."] * found["marginal"],
        *wording.projection_sentences(trial),
        *untested(operations_of(trial.changes), [session.usage for session in study.sessions.all()]),
    ]
    return {"summary": " ".join(sentences)}


PRELIMINARY = Kind(
    "preliminary",
    "The entry's change is run on past sessions, on top of the accepted changes and the entries that it needs "
    "(Art. 10(4)). Its window's assessment adds the other requests and the near-future scenario.",
    _variants,
    _conclude,
)
