"""The roadmap's changes run cumulatively, window by window, to find where the headroom ends (Art. 10(2))."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from accounts import clock
from accounts.models import User
from assessment.impact import baseline
from assessment.impact.assumptions.comparing import without
from assessment.impact.fit import runnable
from assessment.impact.models import Assessment
from assessment.impact.study_kinds import Kind, Variant
from assessment.market_data.models import DataSet
from assessment.studies import figures, wording
from assessment.studies.planning import Plan, live_in_all, plan_study
from assessment.studies.starting import start
from core.service import secretariat, service
from harness.rules.baseline import DatedChange, undated
from rfc import timeline
from rfc.choices import State
from rfc.models import Request
from rfc.rules.calendar import Span, months_after
from roadmap.models import Entry, in_order
from roadmap.rules import dates

GROWTH_YEARS = 5  # growth compounded for longer says nothing, and makes sessions too large to clear
DAYS_A_YEAR = 365.25

Data = dict[str, Any]


@service(secretariat)
def run_forecast(actor: User, *, data_set: DataSet) -> Assessment:
    return start(actor, plan(data_set))


def plan(data_set: DataSet) -> Plan:
    algorithm, today = data_set.algorithm, clock.today()
    entries = in_order(Entry.objects.planned(algorithm))
    spans = _windows(algorithm, entries)
    wanted = [entry.request for entry in entries if entry.request.operations_in(algorithm)]
    waiting = run = runnable(data_set, wanted, _accepted_besides(wanted, algorithm, spans[-1].ends_on))
    brief: Data = {
        "plan": _as_planned(entries),
        "references": [entry.request.reference for entry in entries],
        "left_out": [entry.request.reference for entry in entries if entry.request not in waiting],
        "windows": [],
    }
    for span in spans:
        due = [rfc for rfc in waiting if rfc.go_live and rfc.go_live <= span.ends_on]
        waiting = waiting[len(due) :]
        brief["windows"].append(
            {
                "name": str(span),
                "ends_on": span.ends_on.isoformat(),
                "years": min((span.ends_on - today).days / DAYS_A_YEAR, GROWTH_YEARS),
                "accepted": _accepted_besides(run, algorithm, span.ends_on),
                "entries": [{"reference": rfc.reference, **baseline.as_change(rfc, algorithm)} for rfc in due],
            }
        )
    live = live_in_all(algorithm, [window["accepted"] for window in brief["windows"]])
    return plan_study(FORECAST, data_set, "Forecast of the roadmap", brief, on_top_of=live)


def _windows(algorithm: str, entries: Sequence[Entry]) -> list[Span]:
    """Every window of any edition that can be put now. Once growth stops, those with no entry are left out."""
    calendar, today = timeline.calendar_of(algorithm), clock.today()
    last = dates.edition_end(calendar, today.year + 1, months_after(today, 1), [each.go_live for each in entries])
    grows_until = months_after(today, 12 * GROWTH_YEARS)
    entered = {calendar.window_of(each.go_live) for each in entries}
    spans = dates.windows_between(calendar, today, last)
    return [span for span in spans if span.starts_on <= grows_until or span in entered]


def _accepted_besides(entered: Sequence[Request], algorithm: str, day: date) -> list[DatedChange]:
    """An accepted entry is run as an entry, so that it can be named, and so must not be run twice."""
    own = [baseline.as_change(rfc, algorithm) for rfc in entered if rfc.state == State.ACCEPTED]
    return without(baseline.changes_by(algorithm, day), own)


def _as_planned(entries: Sequence[Entry]) -> list[list[Any]]:
    return [[entry.request.reference, entry.go_live.isoformat(), entry.request.operations] for entry in entries]


def why_outdated(study: Assessment, entries: Sequence[Entry]) -> str:
    """Empty if it ran these entries as they now stand, on today's accepted changes, and in the present window."""
    windows, algorithm = study.brief["windows"], study.data_set.algorithm
    if study.brief["plan"] != _as_planned(entries):
        return "The roadmap has changed since."
    if clock.today().isoformat() > windows[0]["ends_on"]:
        return "A window has ended since."
    if figures.can_be_judged(study) != all(each["adequate"] is not None for each in study.findings["windows"]):
        return "It was judged with no production times on record."  # as releases before 0.2.0 did
    run = [entry.request for entry in entries if entry.request.reference not in study.brief["left_out"]]
    for window in windows:
        now = _accepted_besides(run, algorithm, date.fromisoformat(window["ends_on"]))
        if [each["operations"] for each in now] != [each["operations"] for each in window["accepted"]]:
            return "The accepted changes are no longer those that it assumed."
    return ""


def ends_on(study: Assessment) -> date:
    return date.fromisoformat(study.brief["windows"][-1]["ends_on"])


def _variant(study: Assessment, position: int, count: int) -> Variant:
    """The end of a window, with all earlier entries and the first `count` of its own."""
    *earlier, window = study.brief["windows"][: position + 1]
    entries = [*(entry for each in earlier for entry in each["entries"]), *window["entries"][:count]]
    changes = [*without(window["accepted"], study.baseline), undated(study.growth.ahead(window["years"]))]
    changes += [undated(entry["operations"]) for entry in entries]
    label = window["name"]
    if count < len(window["entries"]):
        label += f", up to {entries[-1]['reference']}" if count else ", before its own entries"
    return Variant(f"{position}.{count}", label, changes)


def _results(study: Assessment) -> dict[str, Data]:
    return {each["key"]: each for each in figures.variants(study)}


def _first_short(study: Assessment, results: dict[str, Data]) -> int | None:
    for position, window in enumerate(study.brief["windows"]):
        if (found := results.get(f"{position}.{len(window['entries'])}")) and found["adequate"] is False:
            return position
    return None


def _variants(study: Assessment) -> list[Variant]:
    """Every window with all its entries, and then the first that falls short, entry by entry."""
    windows = study.brief["windows"]
    variants = [_variant(study, position, len(window["entries"])) for position, window in enumerate(windows)]
    if (short := _first_short(study, _results(study))) is not None:
        variants += [_variant(study, short, count) for count in range(len(windows[short]["entries"]))]
    return variants


def _conclude(study: Assessment) -> Data:
    results = _results(study)
    windows = [
        results[f"{position}.{len(window['entries'])}"]
        | {
            "name": window["name"],
            "ends_on": window["ends_on"],
            "references": [entry["reference"] for entry in window["entries"]],
        }
        for position, window in enumerate(study.brief["windows"])
    ]
    runs_out_in = culprit = None
    if not figures.can_be_judged(study):
        summary, marginal = wording.CANNOT_BE_JUDGED, False
    elif (short := _first_short(study, results)) is None:
        summary = f"The algorithm keeps its headroom up to and including {windows[-1]['name']}."
        marginal = any(window["marginal"] for window in windows)
    else:
        steps = [None, *windows[short]["references"]]
        count = next(count for count in range(len(steps)) if not results[f"{short}.{count}"]["adequate"])
        runs_out_in, culprit = windows[short]["name"], steps[count]
        cause = f"{culprit} takes it there" if culprit else "Growth and the earlier changes are the cause"
        summary = f"The algorithm runs out of headroom in {runs_out_in}. {cause}."
        marginal = any(results[f"{short}.{step}"]["marginal"] for step in {count, max(count - 1, 0)})
    if study.brief["windows"][-1]["years"] >= GROWTH_YEARS:
        summary += f" Growth is counted for {GROWTH_YEARS} years only."
    return {
        "windows": windows,
        "allowed_percent": study.thresholds.increase_percent,
        "rise_in": wording.rise_in(study),
        "projected": any(window["projected"] for window in windows),
        "limit_seconds": study.thresholds.time_limit_seconds,
        "runs_out_in": runs_out_in,
        "culprit": culprit,
        "marginal": marginal,
        "left_out": study.brief["left_out"],
        "summary": wording.finding(study, [summary], marginal),
    }


FORECAST = Kind(
    "forecast",
    "Recent sessions get the anticipated growth, the accepted changes and the roadmap's entries, as each window will "
    "leave them. The first window that falls short is run again entry by entry.",
    _variants,
    _conclude,
    "roadmap/_forecast.html",
)
