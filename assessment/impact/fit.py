"""Whether requests fit each other and the market data. It is found from their operations, before any run."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date

from django.conf import settings
from django.db.models import Q
from django.utils.text import capfirst

from accounts import clock
from accounts.models import Market
from assessment.impact import baseline
from assessment.market_data.models import DataSet, StoredSession
from assessment.usage.history import UsageHistory
from core.wording import in_words, listed
from coupling.auction.clearing import ENGINES
from coupling.changes.conflicts import Conflict, find_conflicts
from coupling.changes.counts import Usage
from coupling.changes.specification import Operation, zones_after
from coupling.errors import InputError
from harness import completing
from harness.recipe import Setup
from harness.rules.baseline import DatedChange, lacks, operations_of, operations_on
from harness.rules.history import choose_history
from harness.rules.totals import untested, why_too_large
from rfc import tables, timeline
from rfc.choices import UNDECIDED, State
from rfc.models import TO_ASSESS, Request, Window
from rfc.rules.content import Path
from rfc.rules.coverage import untested_purposes

THIS = "this request"
DECIDES_NOTHING = "The data set “{}” is made up, so it supports no decision. Assess on real market data."


@dataclass(frozen=True)
class Findings:
    """What to know of a request before it is assessed, in sentences."""

    conflicts: list[str] = field(default_factory=list)
    untested: list[str] = field(default_factory=list)


def findings_on(rfc: Request, data_set: DataSet | None = None) -> Findings:
    """The request need not be stored. One that is decided, or that no window assesses, has none."""
    if rfc.state not in (State.DRAFT, *UNDECIDED) or not rfc.path.has_window:
        return Findings()
    idle = [
        _said_of(rfc, market, sentence)
        for market in rfc.touched
        for sentence in _idle(rfc, data_set if data_set and data_set.algorithm == market else default_data(market))
    ]
    return Findings(conflicts_of(rfc), not_tested(rfc) + idle)


def markets_of(requests: Iterable[Request]) -> list[str]:
    touched = {market for rfc in requests for market in rfc.touched}
    return [market for market in Market.values if market in touched]


def _conflicts(requests: Mapping[str, Request]) -> list[Conflict]:
    """Two requests can contradict each other only in a market that both touch."""
    found = (
        find_conflicts({name: rfc.change_in(market).operations for name, rfc in requests.items()})
        for market in markets_of(requests.values())
    )
    return list(dict.fromkeys(conflict for conflicts in found for conflict in conflicts))


def conflicts_in(requests: Sequence[Request]) -> list[str]:
    """A sentence for each contradiction between two of the requests, which names them both."""
    return [str(each) for each in _conflicts({rfc.reference: rfc for rfc in requests})]


def conflicts_within(window: Window) -> list[str]:
    return conflicts_in(TO_ASSESS.of(window.pk))


def conflicts_of(rfc: Request) -> list[str]:
    """Those with the other requests that its window is to assess. No draft is among them."""
    window = _window_of(rfc)
    others = TO_ASSESS.of(window.pk) if window and window.pk else []
    requests = {THIS: rfc} | {other.reference: other for other in others if other.pk != rfc.pk}
    return [capfirst(str(each)) for each in _conflicts(requests) if THIS in each.names]


def not_tested(rfc: Request) -> list[str]:
    """The request's purposes and markets that none of its operations tests."""
    operations = rfc.change.operations
    return untested_purposes(rfc.purposes, operations) + [
        _said_of(rfc, market, "None of its operations acts on this market, so no run tests it there.")
        for market in rfc.touched
        if operations and not rfc.operations_in(market)
    ]


def idle_in(rfc: Request, market: str, usages: Sequence[Usage], accepted: Sequence[Operation]) -> list[str]:
    return [_said_of(rfc, market, each) for each in untested(rfc.change_in(market).operations, usages, accepted)]


def _said_of(rfc: Request, market: str, sentence: str) -> str:
    return f"{Market(market).label}: {sentence}" if len(rfc.touched) > 1 else sentence


def can_decide(data_set: DataSet) -> bool:
    """Made-up data says nothing of the real market, so only the demo decides on it."""
    return settings.DEMO or not data_set.made_up


def default_data(market: str) -> DataSet | None:
    """What is used when nobody chooses."""
    return next(filter(can_decide, DataSet.objects.of_market(market)), None)


def baseline_of(rfc: Request, market: str | None = None, among: Q = baseline.ALL) -> list[DatedChange]:
    """The other accepted changes that its assessment starts from."""
    go_live = baseline.go_live_of([rfc.go_live], _window_of(rfc))
    return baseline.changes_for(market or rfc.touched[0], go_live, [rfc.pk or 0], among)


def _window_of(rfc: Request) -> Window | None:
    """A draft's is the one that it would go to if it were submitted now."""
    if rfc.window or not rfc.path.has_window:
        return rfc.window
    day = rfc.go_live if rfc.path == Path.STANDARD else clock.today()
    return timeline.regular_window(rfc.algorithm, day) if day else None


def _idle(rfc: Request, data_set: DataSet | None) -> list[str]:
    """An operation that acts on the newest session is tested, so a year's totals are seldom read."""
    if not (data_set and rfc.operations and (newest := data_set.sessions.last())):
        return []
    operations = rfc.change_in(data_set.algorithm).operations
    first_day = data_set.sessions.values_list("delivery_day", flat=True).earliest("delivery_day")
    accepted = operations_on(first_day, baseline_of(rfc, data_set.algorithm, baseline.not_live_before(first_day.year)))
    if not untested(operations, [newest.usage], accepted):
        return []
    return untested(operations, [session.usage for session in data_set.sessions.all()], accepted)


def problems(
    data_set: DataSet, requests: Sequence[Request], accepted: Sequence[DatedChange], before: Setup | None = None
) -> list[str]:
    """Why these requests cannot run together, in this order. By default, on the version now in production."""
    before = before or baseline.setup_on(data_set.algorithm, clock.today())
    stored = set(data_set.zones)
    return [
        *conflicts_in(requests),
        *_zone_problems(data_set, requests, stored, zones_after(stored, operations_of(accepted))),
        *(
            f"{rfc.reference} cannot be run: {cause}."
            for rfc in requests
            for cause in _obstacles(rfc, data_set.algorithm, before)
        ),
    ]


def runnable(data_set: DataSet, requests: Sequence[Request], accepted: Sequence[DatedChange]) -> list[Request]:
    """Those that can be run on top of the ones before them."""
    before, stored = baseline.setup_on(data_set.algorithm, clock.today()), set(data_set.zones)
    zones, taken = zones_after(stored, operations_of(accepted)), list[Request]()
    for rfc in (rfc for rfc in requests if not any(_obstacles(rfc, data_set.algorithm, before))):
        if not (conflicts_in([*taken, rfc]) or any(_zone_problems(data_set, [*taken, rfc], stored, zones))):
            taken.append(rfc)
    return taken


def _zone_problems(data_set: DataSet, requests: Sequence[Request], stored: set[str], zones: set[str]) -> Iterator[str]:
    """`stored` are the zones of the stored sessions, and `zones` are those that exist after the accepted changes."""
    added = set[str]()
    for rfc in requests:
        # A zone that another request ends, or creates too, is among the conflicts, so it is not reported again.
        change = rfc.change_in(data_set.algorithm)
        own = {zone for operation in change.operations for zone, _ in operation.new_zones()}
        try:
            change.check_zones(zones | (added - own), ended=stored - zones)
        except InputError as error:
            yield f"{rfc.reference} cannot run on {data_set}: {error.cause}."
        added |= own


def _obstacles(rfc: Request, market: str, before: Setup) -> Iterator[str]:
    try:
        after = baseline.setup_with(market, before, rfc.change_in(market).operations)
    except InputError as error:
        yield error.cause
        return
    if after.pool not in settings.WORKER_POOLS:
        yield f"the server has no worker pool '{after.pool}'"
    if cause := baseline.why_not_comparable(market, before, after):
        yield cause


def lacked_by(sessions: Iterable[StoredSession], accepted: Iterable[DatedChange]) -> list[DatedChange]:
    """The accepted changes that at least one of these sessions does not contain yet."""
    first_day = min((each.delivery_day for each in sessions), default=date.max)
    return [each for each in accepted if lacks(first_day, each)]


def too_large(
    data_set: DataSet,
    requests: Sequence[Request],
    accepted: Sequence[DatedChange],
    sessions: Sequence[StoredSession] = (),
    before: Setup | None = None,
) -> list[str]:
    """Which requests would take a session past a limit, growth included. By default, any session of the history."""
    if not sessions:
        stored = list(data_set.sessions.all())
        history = choose_history([session.delivery_day for session in stored], clock.today(), seed=0)
        sessions = [stored[position] for position in history.positions]
    if lacking := list(tables.lacking_days(requests, data_set.algorithm, [each.delivery_day for each in sessions])):
        return lacking
    growth = UsageHistory(data_set).growth
    engine = (before or baseline.setup_on(data_set.algorithm, clock.today())).engine
    completed = engine in ENGINES and not data_set.whole_market
    usages = [completing.completed_usage(each.usage) if completed else each.usage for each in sessions]
    accepted = lacked_by(sessions, accepted)
    days = [(each.delivery_day, operations_on(each.delivery_day, accepted)) for each in sessions]

    def found(together: Sequence[Request], subject: str) -> list[str]:
        change = [operation for rfc in together for operation in rfc.change_in(data_set.algorithm).operations]
        for (day, earlier), usage in zip(days, usages, strict=True):
            if cause := why_too_large(usage, earlier, growth, change):
                rest = f" with {completing.REST}" * (completing.REST in usage.by_product.get("curves", ()))
                return [f"{subject} cannot run on {data_set}: on {in_words(day)}{rest}, {cause}."]
        return []

    names = [rfc.reference if rfc.pk else capfirst(THIS) for rfc in requests]
    if not (combined := found(requests, listed(names) + " together" * (len(names) > 1))):
        return []
    alone = [sentence for rfc, name in zip(requests, names, strict=True) for sentence in found([rfc], name)]
    return found([], "The baseline") or alone or combined
