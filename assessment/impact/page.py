"""The page of an assessment of requests."""

from typing import Any

from accounts.models import User
from assessment.impact import misfits, staleness, summary
from assessment.impact.effects import explanation
from assessment.impact.effects.briefs import Evidence
from assessment.impact.effects.variants import COMBINED
from assessment.impact.models import Assessment
from assessment.impact.results import results_of
from rfc.choices import State

TEMPLATE = "assessment/assessment.html"


def context(assessment: Assessment, user: User) -> dict[str, Any]:
    found = summary.summarise(assessment)
    effects = {str(each["rank"]): each["effect"] for each in found["requests"]}
    return {
        "summary": found,
        "quality": found["quality"],
        "quality_tables": summary.quality_tables(found),
        **explained(assessment, effects | ({COMBINED: found["effect"]} if len(effects) > 1 else {})),
        "assessed_requests": assessment.assessed.select_related("request__originator"),
        "results": results_of(assessment),
        "undecided": assessment.assessed.filter(outcome="", request__state=State.SUBMITTED).exists(),
        "stale": staleness.why_stale(assessment),
        "on_a_ballot": staleness.on_a_ballot(assessment),
        "misfits": misfits.in_words(assessment),
        "made_up": staleness.why_made_up(assessment),
        "newer_days": staleness.newer_days(assessment),
    }


def explained(assessment: Assessment, effects: dict[str, Any]) -> dict[str, Any]:
    """Of some effects, by their variants' keys."""
    simulated = {each.key: each for each in Evidence(assessment).variants}
    known = [(simulated[key], effect) for key, effect in effects.items() if effect]
    return {
        "has_effects": bool(simulated),
        "effects": known,
        "effect_charts": explanation.charts({variant.label: effect for variant, effect in known}),
        "simulations_left": explanation.simulations_left(assessment),
    }
