"""The search for a measure as a study: each measure that is tried is one variant, which the engine runs.

Its brief has `context`, the changes that every variant gets first; `usage`; `range`, which is None where the study
must find its own; `safeguard_percent`; the references of the legal `requirements`; and `own`, a party's own measure.
"""

import hashlib
import json
import math
from typing import Any

from assessment.impact.models import Assessment, Trial
from assessment.impact.study_kinds import Kind, Variant
from assessment.studies import figures, wording
from corrective.models import Measure
from corrective.rules import kinds, search, sharing
from corrective.rules.search import Candidate, Conditions, Performance
from coupling.files.change_reader import change_from_operations
from harness.rules.baseline import undated
from harness.rules.functionalities import FUNCTIONALITIES, USAGE_NAMES
from harness.rules.verdict import duration, rise

Data = dict[str, Any]

# The usage range on record knows nothing of a new legal requirement, so these parts of the usage are tried instead.
RANGES_TRIED = (0.75, 0.5, 0.25)


def key_of(candidate: Candidate) -> str:
    return hashlib.sha256(json.dumps(candidate, sort_keys=True).encode()).hexdigest()[:12]


def describe(candidate: Candidate) -> str:
    first, *rest = [str(operation) for operation in change_from_operations(candidate).operations] or ["No measure"]
    return "; ".join([first, *(words[0].lower() + words[1:] for words in rest)])


def caps_within(usage_range: dict[str, int], usage: dict[str, float], safeguard_percent: float) -> dict[str, int]:
    """Art. 12(8): only for a functionality whose effective usage is above its range."""
    return {
        key: sharing.overall_limit(most, sharing.safeguard_of(most, safeguard_percent))
        for key, most in usage_range.items()
        if usage.get(key, 0) > most
    }


def _trials(study: Assessment) -> dict[str, Trial]:
    return {trial.key: trial for trial in figures.judged_trials(study)}


def _usage(study: Assessment, trials: dict[str, Trial]) -> dict[str, float]:
    """Of the stored zones, which the parties' limits are shares of. A legal requirement's own effect is in it."""
    without = trials.get(key_of([])) if study.brief["range"] is None else None
    return (without and figures.stored_usage_of(without)) or study.brief["usage"]


def _conditions(study: Assessment, trials: dict[str, Trial]) -> Conditions:
    brief, without = study.brief, trials.get(key_of([]))
    usage, ranges = _usage(study, trials), [brief["range"]]
    if brief["range"] is None:
        used = [key for key in FUNCTIONALITIES if usage.get(key)]
        ranges = [{key: math.floor(usage[key] * part) for key in used} for part in RANGES_TRIED]
    caps = [caps_within(each, usage, brief["safeguard_percent"]) for each in ranges]
    if brief["range"] is None and without:  # whatever was cleared can be withdrawn
        usage = figures.usage_of(without) or usage
    return Conditions(usage, caps, tunable=(without.setup if without else study.setup).engine == "production")


def _performance(trial: Trial) -> Performance:
    """The rise is that of its worse scenario."""
    rises = [each.increase_percent for each in trial.scenarios.values() if each.increase_percent is not None]
    return Performance(trial.verdict == "positive", trial.marginal, max(rises, default=None))


def _variants(study: Assessment) -> list[Variant]:
    trials = _trials(study)
    known = {key: _performance(trial) for key, trial in trials.items()}
    candidates = search.next_round(_conditions(study, trials), lambda candidate: known.get(key_of(candidate)))
    if (own := study.brief["own"]) and own not in candidates:
        candidates.append(own)
    return [
        Variant(key_of(each), describe(each)[:300], [*study.brief["context"], undated(each, measure=True)])
        for each in candidates
    ]


def _conclude(study: Assessment) -> Data:
    trials = _trials(study)
    usage = _usage(study, trials)
    tried = [(trial.changes[-1]["operations"], _performance(trial)) for trial in trials.values()]
    tried.sort(key=lambda pair: (bool(pair[0]), search.restrictiveness(pair[0], usage)))
    without, *measures = [
        _row(candidate, performance, search.objection(candidate, performance, tried))
        | _projections(trials[key_of(candidate)])
        for candidate, performance in tried
    ]
    allowed = [row for row in measures if not row["objection"]]
    proposed = min(allowed, key=lambda row: row["marginal"], default=None)
    _settle_own(study, allowed)

    if proposed:
        summary = f"{proposed['words']}. Of the measures that restore performance, this is the least restrictive."
    elif without["works"] and not without["marginal"]:
        summary = "On these sessions performance is adequate with no measure, so none can be applied."
    else:
        summary = "None of the measures that were tried restores performance. A party can write one of its own."
    return {
        "summary": wording.finding(study, [summary], (proposed or without)["marginal"]),
        "rise_in": wording.rise_in(study),
        "without": without,
        "measures": measures,
        "proposed": proposed and proposed["key"],
        "impact": _impact(without, measures, dict(usage)),
    }


def _row(candidate: Candidate, performance: Performance, objection: str) -> Data:
    return vars(performance) | {
        "key": key_of(candidate),
        "operations": candidate,
        "words": describe(candidate),
        "kinds": [f"{kind.label}, Art. 12(6)({kind})" for kind in kinds.kinds_of(candidate)],
        "legal": kinds.limits_legal_requirement(candidate),
        "objection": objection,
    }


def _projections(trial: Trial) -> Data:
    """Those of its slower scenario. A study that projects no times has none."""
    projected = [each for each in trial.scenarios.values() if each.projected and each.mean_after_seconds]
    return figures.projections(max(projected, key=lambda each: each.mean_after_seconds or 0)) if projected else {}


def rise_in(study: Assessment) -> str:
    """What the rises of a finished search are changes in. Earlier releases timed them all."""
    return study.findings.get("rise_in", study.market_kind.words.time)


def figures_in_words(study: Assessment, row: Data) -> str:
    words = f"{rise_in(study)} {rise(row['increase_percent'])}"
    if not row.get("production_seconds"):
        return words
    mean, slowest = duration(row["production_seconds"]), duration(row["slowest_seconds"])
    return f"{words}; projected time {mean} on average and {slowest} at most"


def _impact(without: Data, measures: list[Data], usage: dict[str, float]) -> list[Data]:
    """Art. 12(7): the part of the work that goes when one product is taken out, the largest first."""
    found = []
    for row in measures:
        operation, *others = row["operations"]
        rises = (row["increase_percent"], without["increase_percent"])
        if operation["op"] in search.WITHDRAWALS and not others and None not in rises:
            key, saving = operation["product"], 100 * (1 - (100 + rises[0]) / (100 + rises[1]))
            found.append(
                {"product": key, "name": USAGE_NAMES[key], "usage": usage.get(key, 0), "saving_percent": saving}
            )
    return sorted(found, key=lambda each: -each["saving_percent"])


def _settle_own(study: Assessment, allowed: list[Data]) -> None:
    for measure in Measure.objects.filter(search__study=study).select_related("request"):
        if any(row["operations"] == study.brief["own"] for row in allowed):
            measure.request.proven_operations = study.brief["own"]
            measure.request.save()


SEARCH = Kind(
    "corrective",
    "Each product is taken out in turn, to measure its impact. Milder limits are then tried on those that cost enough "
    "time, and on legal requirements only if nothing else suffices (Art. 12(7)).",
    _variants,
    _conclude,
    "corrective/_findings.html",
)
