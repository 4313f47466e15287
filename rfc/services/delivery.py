"""Development (Art. 17(13)), implementation (Art. 19(2)) and costs (Art. 15(7) and 17(10))."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from accounts import clock
from accounts.models import MemberState, Party, User
from core.errors import RefusedError
from core.service import require_text, secretariat, service
from core.wording import in_words
from rfc import events, timeline
from rfc.choices import CostCategory, Development, State
from rfc.models import Cost, Request
from rfc.rules.content import Path
from rfc.rules.costs import share_costs
from rfc.services import common
from rfc.services.common import in_state, not_escalated
from rfc.signals import going_live


@service(secretariat, in_state(State.NEEDS_DEVELOPMENT, State.IN_DEVELOPMENT), not_escalated)
def plan_development(actor: User, rfc: Request, *, ready_by: date, go_live: date, note: str = "") -> None:
    """Art. 17(13)(a). The deadline of Art. 16(5) does not apply."""
    common.require_future(ready_by, "ready_by")
    if go_live <= ready_by:
        raise RefusedError("Go-live must follow the end of development.", field="go_live")
    window = rfc.window if go_live == rfc.go_live else timeline.regular_window(rfc.algorithm, go_live)
    if window and rfc.path == Path.STANDARD and window.decide_by < ready_by:
        raise RefusedError(
            f"Requests for {window.name} are decided by {in_words(window.decide_by)}, before the development ends.",
            field="go_live",
        )
    rfc.development_ready_by = ready_by
    if go_live != rfc.go_live:
        common.require_no_needless_delay(rfc, go_live)
        common.require_timely(rfc, go_live)
        common.postpone_to(rfc, go_live)
        common.add_revision(actor, rfc, note)
    rfc.save()
    events.DEVELOPMENT_PLANNED.record(actor, rfc, ready_by=ready_by, go_live=go_live, note=note)
    common.tell(actor, rfc, f"is planned to go live on {in_words(go_live)}, after its development.")


@service(secretariat, in_state(State.IN_DEVELOPMENT), not_escalated)
def complete_development(actor: User, rfc: Request, *, note: str = "") -> None:
    """Art. 17(13)(d): from here it is assessed with the others in its window."""
    rfc.development, rfc.state = Development.DONE, State.SUBMITTED
    rfc.save()
    events.DEVELOPMENT_COMPLETED.record(actor, rfc, note=note)
    common.tell(actor, rfc, f"is developed, and will be assessed in {rfc.window}.")


@service(secretariat, in_state(State.IN_DEVELOPMENT, State.ACCEPTED))
def report_progress(actor: User, rfc: Request, *, note: str) -> None:
    require_text(note, "note", "Say how the work stands.")
    events.PROGRESS.record(actor, rfc, note=note)
    common.tell(actor, rfc, f"has a progress report: {note}")


def _not_awaiting_notice(actor: User, rfc: Request) -> None:
    if rfc.awaits_notice:
        raise RefusedError("A corrective measure goes live only after seven days' public notice (Art. 12(12)).")


@service(secretariat, in_state(State.ACCEPTED), not_escalated, _not_awaiting_notice)
def record_go_live(actor: User, rfc: Request, *, day: date, note: str = "") -> None:
    assert rfc.accepted_on
    if rfc.applies_from and day != rfc.applies_from:
        raise RefusedError(f"The measure applies from {in_words(rfc.applies_from)}, as announced.", field="day")
    if not rfc.accepted_on <= day <= clock.today():
        raise RefusedError(f"Choose a day from its acceptance, {in_words(rfc.accepted_on)}, to today.", field="day")
    going_live.send(Request, rfc=rfc, day=day)
    for due in (timeline.binding_from(rfc), timeline.implement_by(rfc)):
        if due and day > due.day:
            require_text(note, "note", f"It was due by {in_words(due.day)} (Art. {due.article}). Say why it is late.")
    if rfc.window and day < rfc.window.starts_on:
        require_text(note, "note", f"It was assessed for {rfc.window.name}. Say why it went live before then.")
    rfc.state, rfc.implemented_on = State.IMPLEMENTED, day
    rfc.save()
    events.IMPLEMENTED.record(actor, rfc, day=day, note=note)
    common.tell(actor, rfc, f"went live on {in_words(day)}.")


@service(secretariat, in_state(*(state for state in State if state != State.DRAFT)))
def share_cost(
    actor: User,
    rfc: Request,
    *,
    kind: str,
    amount: Decimal,
    states: Sequence[MemberState] = (),
    nemos: Sequence[Party] = (),
) -> None:
    """Assessment costs are common to all. Those of implementation follow the request's cost category."""
    category = CostCategory.COMMON if kind == Cost.Kind.ASSESSMENT else rfc.cost_category or CostCategory.COMMON
    if category == CostCategory.NATIONAL:
        shares = [(rfc.originator.name, amount)]
    else:
        if category == CostCategory.COMMON:
            states = list(MemberState.objects.prefetch_related("revisions"))
            every_nemo = Party.objects.filter(kind__in=Party.NEMO_KINDS)
            nemos = [nemo for nemo in every_nemo if nemo.takes_part_on(clock.today())]
        consumption = {state.name: state.present.consumption for state in states}
        if not (nemos and sum(consumption.values())):
            message = f"A {category} cost needs at least one NEMO, and one State with a consumption."
            raise RefusedError(message, field="nemos" if sum(consumption.values()) else "states")
        of_states, of_nemos = share_costs(amount, consumption, [nemo.name for nemo in nemos])
        shares = [*of_states.items(), *of_nemos.items()]
    Cost.objects.create(
        request=rfc,
        kind=kind,
        category=category,
        amount=amount,
        shares=[(bearer, f"{share:.2f}") for bearer, share in shares],
    )
    events.COST_SHARED.record(actor, rfc, amount=f"{amount:,.2f}", kind=kind)
