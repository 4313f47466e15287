"""The page of market effects, and its workbook."""

from dataclasses import dataclass, replace
from functools import cached_property
from io import BytesIO
from typing import Any

from django.http import FileResponse, Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.utils.safestring import mark_safe
from django.utils.text import slugify
from django.views.decorators.cache import never_cache

from accounts.models import Market
from assessment.impact import staleness
from assessment.impact.effects import disclosure, showing
from assessment.impact.effects.briefs import Evidence
from assessment.impact.effects.variants import COMBINED, Variant
from assessment.impact.models import ASSESSED, Assessment
from assessment.impact.results import Result, results_of
from core.web.views import refuse, user_of
from coupling.effects import tables, wording
from coupling.effects.drawing.bars import draw_gains
from coupling.effects.drawing.map import colours_of, draw_map
from coupling.effects.drawing.prices import draw_prices, most_moved
from coupling.effects.summary import Effects
from coupling.effects.workbook import workbook

ZONES_CHARTED = 2


@dataclass(frozen=True)
class Asked:
    """The variant that a call names by `of` and `market`, as its user may see it."""

    evidence: Evidence
    variant: Variant | None  # None if the assessment has none
    in_full: bool

    @cached_property
    def shown(self) -> showing.Shown:
        assessment = self.evidence.assessment
        if self.variant:
            return showing.shown(self.evidence, self.variant, in_full=self.in_full)
        waits = assessment.state == Assessment.State.RUNNING
        why = "Market effects are worked out after the verdict." if waits else showing.NOT_SIMULATED
        return showing.Shown(Market(assessment.market).label, None, why)

    @property
    def choices(self) -> list[Variant]:
        """A lone request needs no second name."""
        return [each for each in self.evidence.variants if each.name != COMBINED or len(each.requests) > 1]


def asked(request: HttpRequest, pk: int) -> Asked:
    """A trial run has no effects: prices that answer to a party's own changes would map its rivals' orders."""
    user, name, market = user_of(request), request.GET.get("of"), request.GET.get("market")
    evidence = Evidence(get_object_or_404(Assessment.objects.filter(party=None).in_brief(), pk=pk))
    for each in evidence.variants:
        alone = each.requests[0] if len(each.requests) == 1 else None
        names = [each.name, *([alone.request.reference] if alone else [])]
        if (not name or name in names) and (not market or market == each.basis.market):
            same = [one for one in evidence.variants if alone and one.basis is each.basis and one.requests == [alone]]
            return Asked(evidence, [each, *same][-1], user.oversees)
    references = [each.request.reference for each in ASSESSED.of(evidence.assessment)]
    if (name and name not in references) or (market and evidence.variants):
        raise Http404("This assessment has no market effects of that.")
    return Asked(evidence, None, user.oversees)


@never_cache
def effects_page(request: HttpRequest, pk: int) -> HttpResponse:
    found = asked(request, pk)
    assessment, variant = found.evidence.assessment, found.variant
    context: dict[str, Any] = {
        "assessment": assessment,
        "asked": found,
        "variant": variant,
        "result": _result(assessment, variant) if variant and variant.requests else None,
        "choices": [(each, Market(each.basis.market).label) for each in found.choices],
        "several_markets": len({each.basis.market for each in found.choices}) > 1,
        "stale": not assessment.study and staleness.why_stale(assessment),
    }
    if variant and (effects := found.shown.effects):
        context |= {
            "least_days": disclosure.least_days(variant.basis),
            "hidden_from_others": found.in_full and disclosure.why_withheld(found.evidence, variant),
            "days": [(day.days[0], _in_a_row(day).items()) for day in effects.by_day],
            "day_columns": list(_in_a_row(effects)),
        }
        context |= _drawn(request, effects)
    return render(request, "assessment/effects.html", context)


def _result(assessment: Assessment, variant: Variant) -> Result | None:
    """The verdict on the same requests. Its effect on surplus is left out, since the page gives that in full."""
    results = results_of(assessment)
    if len(variant.requests) == 1:
        found = results.by_rank.get(variant.requests[0].rank)
    else:
        sets = (results.combined, results.kept)
        found = next((each for each in sets if each and each.trial.members == variant.ranks), None)
    return replace(found, effect=None) if found else None


def _in_a_row(day: Effects) -> dict[str, str]:
    amounts = wording.parts(day.total) if day.total else {"Volume traded (MWh)": day.traded}
    return {name: wording.amount(each) for name, each in amounts.items()}


def _drawn(request: HttpRequest, effects: Effects) -> dict[str, Any]:
    """The drawings escape all their text."""
    sessions = {str(number): each for number, each in enumerate(effects.by_day, 1)}
    session = request.GET.get("session", "")
    effects = sessions.get(session, effects)
    colours, zones = colours_of(effects), most_moved(effects)
    colour = next((each for each in colours if each == request.GET.get("colour")), next(iter(colours)))
    charted = [zone for zone in zones if zone == request.GET.get("zone")] or zones[:ZONES_CHARTED]
    return {
        "effects": effects,
        "session": int(session) if session in sessions else None,
        "colours": colours,
        "colour": colour,
        "zones": sorted(zones),
        "charted": charted,
        "tables": tables.means(effects),
        "map": mark_safe(draw_map(effects, colour)),
        "bars": effects.total and mark_safe(draw_gains(effects)),
        "price_charts": [mark_safe(draw_prices(effects, zone)) for zone in charted],
    }


@never_cache
def effects_workbook(request: HttpRequest, pk: int) -> HttpResponseBase:
    found = asked(request, pk)
    if not (found.variant and found.shown.effects):
        return refuse(request, 409, found.shown.withheld)
    title = f"Market effects: {found.variant.label} ({found.shown.market.lower()}). {found.evidence.assessment}"
    name = f"market-effects-{pk}-{slugify(found.variant.key)}.xlsx"
    return FileResponse(BytesIO(workbook(found.shown.effects, title)), as_attachment=True, filename=name)
