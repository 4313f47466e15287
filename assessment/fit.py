"""Whether requests fit each other and the market data. It is found from their operations, before any run."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from django.utils.text import capfirst

from accounts import clock
from assessment import baseline
from assessment.models import DataSet
from assessment.rules.baseline import DatedChange, operations_of
from assessment.rules.usage import Usage, untested
from coupling.changes.conflicts import find_conflicts
from coupling.changes.specification import Operation, zones_after
from coupling.errors import InputError
from rfc import timeline
from rfc.choices import UNDECIDED, State
from rfc.models import Request, Window
from rfc.rules.content import Path
from rfc.rules.coverage import untested_purposes

THIS = "this request"


@dataclass(frozen=True)
class Findings:
    """What to know of a request before it is assessed, in sentences."""

    conflicts: list[str] = field(default_factory=list)
    untested: list[str] = field(default_factory=list)


def findings_on(rfc: Request, data_set: DataSet | None = None) -> Findings:
    """The request need not be stored. One that is decided, or that no window assesses, has none."""
    if rfc.state not in (State.DRAFT, *UNDECIDED) or not rfc.path.has_window:
        return Findings()
    idle = _idle(rfc, data_set or newest_data(rfc.algorithm))
    return Findings(conflicts_of(rfc), not_tested(rfc) + idle)


def conflicts_in(requests: Sequence[Request]) -> list[str]:
    """A sentence for each contradiction between two of the requests, which names them both."""
    return [str(each) for each in find_conflicts({rfc.reference: rfc.change.operations for rfc in requests})]


def conflicts_within(window: Window) -> list[str]:
    return conflicts_in(list(Request.objects.to_assess(window).order_by("pk")))


def conflicts_of(rfc: Request) -> list[str]:
    """Those with the other requests that its window is to assess. No draft is among them."""
    window = _window_of(rfc)
    others = Request.objects.to_assess(window).exclude(pk=rfc.pk or 0).order_by("pk") if window and window.pk else []
    changes = {THIS: rfc.change.operations} | {other.reference: other.change.operations for other in others}
    return [capfirst(str(each)) for each in find_conflicts(changes) if THIS in each.names]


def not_tested(rfc: Request, usages: Sequence[Usage] = (), baseline_operations: Sequence[Operation] = ()) -> list[str]:
    """What an assessment would leave unmeasured: of the request's purposes, and on sessions with these totals."""
    operations = rfc.change.operations
    of_purposes = untested_purposes(rfc.purposes, operations)
    return of_purposes + (untested(operations, usages, baseline_operations) if usages else [])


def newest_data(algorithm: str) -> DataSet | None:
    """Real data comes before made-up data."""
    return DataSet.objects.filter(algorithm=algorithm, sessions__isnull=False).order_by("made_up", "-pk").first()


def baseline_of(rfc: Request) -> list[DatedChange]:
    """The other accepted changes that its assessment starts from."""
    window = _window_of(rfc)
    return baseline.changes_by(rfc.algorithm, window.ends_on if window else rfc.go_live or clock.today(), [rfc.pk or 0])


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
    operations, accepted = rfc.change.operations, operations_of(baseline_of(rfc))
    if not untested(operations, [newest.usage], accepted):
        return []
    return untested(operations, [session.usage for session in data_set.sessions.all()], accepted)


def problems(data_set: DataSet, requests: Sequence[Request], baseline_operations: Sequence[Operation]) -> list[str]:
    """Why these requests cannot run together, in this order, after the baseline. Their conflicts come first."""
    found, stored = conflicts_in(requests), set(data_set.zones)
    zones = zones_after(stored, baseline_operations)
    added: set[str] = set()
    for rfc in requests:
        # A zone that another request ends, or creates too, is among the conflicts, so it is not reported again.
        own = {zone for operation in rfc.change.operations for zone, _ in operation.new_zones()}
        try:
            rfc.change.check_zones(zones | (added - own), ended=stored - zones)
        except InputError as error:
            found.append(f"{rfc.reference} cannot run on {data_set}: {error.cause}.")
        added |= own
    return found
