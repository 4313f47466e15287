"""Entering a request on the roadmap, and its preliminary assessment (Art. 10(3) to (5))."""

from collections.abc import Sequence

from accounts import clock
from accounts.models import User
from assessment.impact import fit
from assessment.impact.models import Assessment
from assessment.market_data.models import DataSet
from assessment.studies.starting import start
from core import notices
from core.errors import RefusedError
from core.service import require_text, secretariat, service
from core.wording import listed
from rfc.choices import MOVABLE, CheckItem, Roadmap, State
from rfc.models import Request
from rfc.rules.content import missing_for_roadmap
from rfc.services import common, writing
from rfc.services.common import in_state, not_held_back, originator_or_secretariat
from roadmap import events
from roadmap.models import Entry, Preliminary
from roadmap.models.roadmap import TYPES
from roadmap.rules import plan
from roadmap.studies import preliminary


def _entered(actor: User, rfc: Request) -> None:
    if not (hasattr(rfc, "roadmap_entry") and rfc.roadmap_entry.is_planned):
        raise RefusedError("The request is not on the roadmap.")


def _may_enter(actor: User, rfc: Request) -> None:
    if rfc.type not in TYPES:
        raise RefusedError("The roadmap holds types II and III. It is public, and research has its own programme.")
    if not rfc.path.has_window:
        raise RefusedError("A bug fix goes straight to a ballot, and has no window on the roadmap (Art. 14(5)).")
    not_held_back(actor, rfc)
    if entry := getattr(rfc, "roadmap_entry", None):
        if not entry.removed:
            raise RefusedError("The request is on the roadmap already.")
        if not actor.is_secretariat:
            raise RefusedError("The secretariat took it off the roadmap, and only it can put it back.")


def _rank_may_change(actor: User, rfc: Request) -> None:
    """A new order of priority would make the window's assessment stale, and void every party's votes."""
    if rfc.state == State.SUBMITTED and rfc.window and rfc.window.requests.filter(state=State.VOTING).exists():
        raise RefusedError(f"A ballot on {rfc.window} is under way. Wait until it is closed.")


@service(originator_or_secretariat, in_state(State.DRAFT, *MOVABLE, State.ACCEPTED), _may_enter, _rank_may_change)
def enter(actor: User, rfc: Request, *, topic: str, needs: Sequence[Entry] = ()) -> None:
    """Art. 10(3). A draft is submitted by it, and may lack points (f), (g) and (h) of Art. 15(2)."""
    if missing := missing_for_roadmap(rfc.content):
        raise writing.IncompleteError("Under Art. 10(3), a roadmap entry needs", missing)
    if rfc.state == State.DRAFT:
        rfc.roadmap = Roadmap.ENTERED
        rfc.save()
        writing.submit(actor, rfc, early=True)
    assert rfc.window
    in_time = rfc.on_roadmap or (rfc.roadmap != Roadmap.LATE and clock.today() <= rfc.window.complete_by)
    rfc.roadmap, rfc.on_roadmap = Roadmap.ENTERED if in_time else Roadmap.LATE, in_time
    rfc.save()
    entry, _ = Entry.objects.update_or_create(
        request=rfc,
        defaults={"topic": topic, "removed": False},
        create_defaults={"topic": topic, "entered_for": rfc.go_live},
    )
    _set_needs(entry, needs)
    events.ENTERED.record(actor, rfc, priority=entry.priority_words)
    common.tell(actor, rfc, f"is on the roadmap. {entry.priority_words}", also=notices.SECRETARIAT)


@service(originator_or_secretariat, _entered)
def edit_entry(actor: User, rfc: Request, *, topic: str, needs: Sequence[Entry] = ()) -> None:
    entry = rfc.roadmap_entry
    entry.topic = topic
    entry.save()
    _set_needs(entry, needs)
    events.ENTRY_EDITED.record(actor, rfc, needs=listed(each.request.reference for each in needs) or "no other entry")
    common.tell(actor, rfc, "had its roadmap entry edited.")


def _set_needs(entry: Entry, needs: Sequence[Entry]) -> None:
    others = Entry.objects.filter(request__algorithm=entry.request.algorithm).prefetch_related("needs")
    if not set(needs) <= {*others.planned(), *entry.needs.all()}:
        raise RefusedError("An entry can need only those on the same algorithm's roadmap.", field="needs")
    if circle := plan.circle({each: list(each.needs.all()) for each in others} | {entry: list(needs)}):
        chain = " needs ".join(each.request.reference for each in circle)
        raise RefusedError(f"These would wait for each other: {chain}.", field="needs")
    entry.needs.set(needs)


@service(secretariat, in_state(*MOVABLE, State.ACCEPTED), _entered, _rank_may_change)
def remove_entry(actor: User, rfc: Request, *, reason: str) -> None:
    """For what is not among the subjects of Art. 10(1). The request goes on, without the roadmap's ranks."""
    require_text(reason, "reason", "Give a reason. The originator will read it.")
    Entry.objects.filter(request=rfc).update(removed=True)
    late = rfc.roadmap == Roadmap.LATE or rfc.missed_completion  # which putting it back must not undo
    rfc.roadmap, rfc.on_roadmap, rfc.preliminary_positive = Roadmap.LATE if late else Roadmap.NONE, False, False
    rfc.save()
    events.REMOVED.record(actor, rfc, reason=reason)
    common.tell(actor, rfc, f"was taken off the roadmap: {reason}")


def _runnable(actor: User, rfc: Request) -> None:
    if not rfc.operations:
        raise RefusedError("The entry has no change to the market yet, so there is nothing to run.")
    if (run := rfc.roadmap_entry.latest_run) and run.state == Assessment.State.RUNNING:
        raise RefusedError("Its preliminary run is under way.")


@service(secretariat, in_state(*MOVABLE), _entered, _runnable)
def run_preliminary(actor: User, rfc: Request, *, data_set: DataSet) -> Assessment:
    if data_set.algorithm not in rfc.touched:
        raise RefusedError(f"{data_set} is for another algorithm.", field="data_set")
    study = start(actor, preliminary.plan(rfc.roadmap_entry, data_set))
    rfc.roadmap_entry.studies.add(study)
    return study


def _has_its_run(actor: User, rfc: Request) -> None:
    run = rfc.roadmap_entry.latest_run
    if rfc.operations and not (run and run.state == Assessment.State.DONE):
        raise RefusedError("Its change to the market must be run first (Art. 17(3)(d)).")
    if run and not fit.can_decide(run.data_set):
        raise RefusedError(fit.DECIDES_NOTHING.format(run.data_set.name))


@service(secretariat, in_state(*MOVABLE), _entered, _has_its_run, _rank_may_change)
def record_preliminary(
    actor: User, rfc: Request, *, confirmed: Sequence[str], needs_development: bool = False, note: str = ""
) -> Preliminary:
    """Art. 10(4). It is positive if every point holds and the run, where there is one, kept to the thresholds."""
    run, all_hold = rfc.roadmap_entry.latest_run, set(confirmed) == set(CheckItem.values)
    if not all_hold:
        require_text(note, "note", "Say what is wrong with each point that you have not confirmed.")
    if not run:
        require_text(note, "note", "There is no change to run, so say how you judged the impact on performance.")
    found = Preliminary.objects.create(
        entry=rfc.roadmap_entry,
        revision=rfc.latest_revision,
        study=run,
        confirmed=list(confirmed),
        needs_development=needs_development,
        positive=all_hold and (run is None or run.combined.verdict == "positive"),
        note=note,
    )
    rfc.preliminary_positive = found.positive
    rfc.save()
    events.PRELIMINARY.record(actor, rfc, verdict=found.verdict, note=note)
    common.tell(actor, rfc, f"has {'passed' if found.positive else 'failed'} its preliminary assessment.")
    return found


def follow_revision(rfc: Request, **_: object) -> None:
    """A preliminary assessment ranks a request (Art. 17(9)(b)) only while it is of the change that was assessed."""
    entry = Entry.objects.filter(request=rfc.pk, removed=False).first() if rfc.roadmap else None
    if entry and (found := entry.preliminary):
        rfc.preliminary_positive = found.positive and found.revision.content["operations"] == rfc.operations
