"""Template tags, available on every page."""

from collections.abc import Iterable
from itertools import chain, zip_longest
from typing import Any

from django import template
from django.conf import settings
from django.db.models import Model
from django.template.context import Context

from assessment.impact import results, summary
from assessment.impact.models import Assessment
from assessment.studies.wording import grounds, what_is_real
from changegate import navigation, steps
from changegate.demo import accounts as demo_accounts
from changegate.demo import progress
from changegate.pages import main_action, standing
from core import audit, names, wording
from core.operator import operator
from core.steps import Step
from core.web import charts, unsent
from corrective.study import figures_in_words
from harness import expecting
from harness.rules import verdict
from harness.rules.functionalities import USAGE_NAMES
from rfc.models import Request
from voting import evidence
from voting.models import Proposal

register = template.Library()
register.filter("typed_texts", unsent.texts_of)
register.filter("name_at", names.name_at)
register.filter("sentence", audit.sentence)
register.filter("in_words", wording.in_words)
register.filter("listed", wording.listed)
register.filter("euros", wording.euros)
register.filter("figure", wording.figure)
register.filter("chart_in_words", charts.in_words)
register.filter("duration", wording.duration)
register.filter("rise", verdict.rise)
register.filter(verdict.verdict_in_words)
register.filter("span", verdict.span)
register.filter("is_for", Step.is_for)
register.filter("by_market", summary.by_market)
register.filter(results.proposals_in_words)
register.filter(grounds)
register.filter(what_is_real)
register.filter("measure_figures", figures_in_words)
register.simple_tag(summary.trial_title)
register.simple_tag(operator, name="operator")

# The states that have each colour, as they are stored and as the public reads them. Any other is "info".
TONES = {
    "good": "positive, accepted, implemented, in_research, carried, done, stored, Accepted, Live, Open, In force",
    "bad": "negative, untested, rejected, failed, no_quorum, lapsed, overdue, missing, faulty, Rejected",
    "wait": "incomplete, amendment_requested, amended, postponed, needs_development, criteria, escalate, marginal, "
    "held, done_late, in_force, ready, Amendment requested",
    "off": "draft, withdrawn, cancelled, closed, ended, called_off, dropped, discarded, Withdrawn, Concluded, "
    "Superseded, Ended, Called off, Draft",
}
TONE_OF = {state: tone for tone, states in TONES.items() for state in (tone, *states.split(", "))}


@register.inclusion_tag("parts/badge.html")
def badge(value: str, label: str = "") -> dict[str, str]:
    """`value` is a state, or else a tone."""
    return {"tone": TONE_OF.get(value, "info"), "label": label or verdict.verdict_in_words(value).capitalize()}


@register.simple_tag(takes_context=True)
def actions(context: Context, place: str, subject: Model, but: str = "") -> list[dict[str, str]]:
    """What this user can do to the subject now."""
    offered = main_action.offered(place, subject, context["user"])
    return [{"slug": slug, **button._asdict()} for slug, button in offered.items() if slug not in but.split()]


@register.simple_tag(takes_context=True)
def assessment_buttons(context: Context, assessment: Assessment, ready_for_ballot: bool) -> main_action.Buttons:
    return main_action.of_assessment(assessment, context["user"], ready_for_ballot=ready_for_ballot)


@register.filter("standing")
def standing_of(rfc: Request) -> standing.Standing:
    return standing.Standing(rfc)


@register.simple_tag
def load_standings(requests: Iterable[Request]) -> str:
    """Before a list, so that `standing` makes no query for each row."""
    standing.load(requests)
    return ""


@register.simple_tag
def steps_of(rfc: Request, first: list[Step]) -> list[Step]:
    """A request's next steps in every app, after the page's own."""
    return first + steps.steps_of([rfc])


@register.simple_tag(takes_context=True)
def turn_to(context: Context, page: Any, number: int) -> str:
    """The query string for another page of this list."""
    query = context["request"].GET.copy()
    query[page.name] = number
    return f"?{query.urlencode()}"


@register.filter
def counted(count: Any, nouns: str) -> str:
    """`nouns` is "request", or "party,parties". A figure that an old record lacks is left out, as any other is."""
    return "" if count in (None, "") else wording.counted(count, *nouns.split(","))


@register.filter
def proposal_label(value: str) -> str:
    return str(Proposal(value).label)


@register.filter
def proposal_verb(value: str) -> str:
    return results.VERBS[value].capitalize()


@register.filter
def caveats(assessment: Assessment) -> str:
    """What must be said wherever its times are shown: of the engine, the data and the thresholds."""
    alike = zip_longest(*(market["notes"] for market in evidence.grounds(assessment)))
    notes = [*filter(None, chain.from_iterable(alike)), *summary.outside_notes(assessment)]
    return " ".join(dict.fromkeys(notes))


@register.filter
def price(value: float) -> str:
    """To the cent, or as much finer as the zone's tick is."""
    whole, _, decimals = f"{value + 0.0:,.6f}".rstrip("0").partition(".")
    return f"{whole}.{decimals:0<2}"


@register.filter
def roughly(seconds: float) -> str:
    return expecting.roughly(seconds)


@register.filter
def usage_name(key: str) -> str:
    return USAGE_NAMES[key]


@register.filter
def criteria_rows(trial: dict[str, Any]) -> list[tuple[Any, ...]]:
    """Each criterion, across the scenarios."""
    return list(zip(*(scenario["criteria"] for scenario in trial["scenarios"]), strict=True))


@register.simple_tag
def demo() -> dict[str, Any] | None:
    if not settings.DEMO:
        return None
    filling_in = progress.marker().exists()
    return {"accounts": demo_accounts.ACCOUNTS, "password": demo_accounts.PASSWORD, "filling_in": filling_in}


@register.simple_tag(takes_context=True)
def unread_notices(context: Context) -> int:
    return int(context["user"].notices.filter(read_at=None).count())


@register.simple_tag(takes_context=True)
def menu(context: Context) -> dict[str, Any]:
    """A page whose address does not say where it belongs names that place as `menu_path`."""
    return navigation.menu(context["user"], context.get("menu_path") or context["request"].path)
