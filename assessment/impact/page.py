"""The page of an assessment of requests: a short summary, and the detail in further tabs."""

from typing import Any

from assessment.impact import misfits, staleness, summary
from assessment.impact.effects import explanation
from assessment.impact.effects.briefs import SIMULATED, Evidence
from assessment.impact.effects.variants import COMBINED
from assessment.impact.models import ASSESSED, Assessment
from assessment.impact.quality import figures as quality
from assessment.impact.results import proposals_in_words, results_of
from rfc.choices import State

TEMPLATE = "assessment/assessment.html"


def context(assessment: Assessment, tab: str) -> dict[str, Any]:
    requests, results = ASSESSED.of(assessment), results_of(assessment)
    stale, made_up = staleness.why_stale(assessment), staleness.why_made_up(assessment)
    proposals = proposals_in_words(assessment) if assessment.window_id else ""
    undecided = any(not each.outcome and each.request.state == State.SUBMITTED for each in requests)
    shown = {
        "": "Summary",
        "performance": results.combined and "Performance",
        "effects": SIMULATED.of(assessment) and "Market effects",
        "reliability": quality.status(assessment) and "Reliability",
        "method": "Method",
    }
    tabs = {name: label for name, label in shown.items() if label}
    tab = tab if tab in tabs else ""
    return {
        "tabs": tabs,
        "tab": tab,
        "proposals": proposals,
        "assessed_requests": requests,
        "results": results,
        "rows": [(each, results.by_rank.get(each.rank)) for each in requests],
        "ready_for_ballot": bool(proposals and undecided and not stale and not made_up),
        "stale": stale,
        "on_a_ballot": staleness.on_a_ballot(assessment),
        "misfits": misfits.in_words(assessment),
        "made_up": made_up,
        "newer_days": staleness.newer_days(assessment),
    } | (_detail(assessment) if tab else {})


def _detail(assessment: Assessment) -> dict[str, Any]:
    found = summary.summarise(assessment)
    effects = {str(each["rank"]): each["effect"] for each in found["requests"]}
    return {
        "summary": found,
        "quality": found["quality"],
        "quality_tables": summary.quality_tables(found),
        **explained(assessment, effects | ({COMBINED: found["effect"]} if len(effects) > 1 else {})),
    }


def explained(assessment: Assessment, effects: dict[str, Any]) -> dict[str, Any]:
    """The template's context for these effects, which are keyed by variant."""
    simulated = {each.key: each for each in Evidence(assessment).variants}
    known = [(simulated[key], effect) for key, effect in effects.items() if effect]
    return {
        "effects": known,
        "effect_charts": explanation.charts({variant.label: effect for variant, effect in known}),
        "simulations_left": explanation.simulations_left(assessment),
    }
