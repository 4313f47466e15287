"""Fifty users who submit and vote over HTTP, while a real worker runs an assessment."""

import io
import sys
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime, timedelta

import psutil
from django.core.management import CommandError, call_command
from django.db import connection

from accounts import clock
from accounts.models import Event, Role, User
from assessment.impact import starting
from assessment.impact.models import Assessment, Measurement
from assessment.market_data import data_sets, importing
from benchmarks.load.data.writer import CONTENT
from benchmarks.load.pages import p95
from benchmarks.load.sites import Site, session_of
from benchmarks.load.visitor import Visitor
from benchmarks.measuring import Row
from changegate.demo.processes import Processes
from coupling.generator import generate_session
from rfc import events
from rfc.choices import State
from rfc.models import Request
from rfc.services import writing
from voting import events as voting_events
from voting.models import Ballot, Vote

USERS, TURNS = 50, 2  # in each turn, every user submits one request and votes on one ballot
SESSIONS = 24
PATIENCE_SECONDS = 600


def run(site: Site, processes: Processes) -> Iterator[Row]:
    site.serve(processes, "web", workers=2)
    celery = (sys.executable, "-m", "celery", "--app", "changegate.celery", "worker", "--concurrency=1")
    processes.start("worker", *celery, "--without-gossip", "--without-mingle")
    ballots = list(Ballot.objects.filter(state=Ballot.State.OPEN).exclude(assessment=None)[:TURNS])
    motions = {ballot.pk: [rfc.reference for rfc in ballot.requests] for ballot in ballots}
    voters = User.objects.filter(role=Role.VOTER)[:USERS]
    visitors = [Visitor(site.address, user, session_of(user), motions) for user in voters]
    assessment = _start_assessment()
    runs = Measurement.objects.filter(trial__assessment=assessment)
    processes.wait_until(runs.filter(state="done").exists, "worker")

    began, done_before = clock.now(), runs.filter(state="done").count()
    with ThreadPoolExecutor(USERS) as pool:
        list(pool.map(Visitor.work, visitors))
    seconds, meanwhile = (clock.now() - began).total_seconds(), runs.filter(state="done").count() - done_before
    overlapped = _is_running(assessment)
    memory = {name: _megabytes(processes.pid(name)) for name in ("web", "worker")}
    deadline = time.monotonic() + PATIENCE_SECONDS
    while _is_running(assessment) and time.monotonic() < deadline:
        time.sleep(0.5)

    times, errors = [each for one in visitors for each in one.times], [each for one in visitors for each in one.errors]
    print(*errors, sep="\n", file=sys.stderr)
    pace = f"{len(times)} answers in {seconds:.0f} s, with a 95th percentile of {p95(times):.1f} s"
    yield Row(f"{len(visitors)} users who never pause", f"{len(errors)} errors; {pace}", "No error", not errors)
    yield _submissions(visitors, began)
    yield _votes(visitors, began)
    yield _assessment(assessment, meanwhile, overlapped)
    yield _record()
    yield Row("Memory of the largest process", ", ".join(f"{name} {size} MB" for name, size in memory.items()))


def _start_assessment() -> Assessment:
    """In a window that no user submits to, since a request that joins a window makes its assessment stale."""
    secretariat, staff = (User.objects.get(username=name) for name in ("secretariat", "staff-0"))
    days = [clock.today() - timedelta(back + 1) for back in range(SESSIONS)]
    files = [importing.pack(str(day), generate_session(day, 0, steps=20, blocks=20)) for day in days]
    data = {"name": "With files", "algorithm": "day_ahead", "made_up": True}
    data_set = importing.import_sessions(secretariat, sessions=files, **data).data_set
    data_sets.declare_whole(secretariat, data_set)
    change = {"operations": [{"op": "scale_usage", "product": "curves", "factor": 1.1}]}
    content = CONTENT | change | {"title": "Assessed meanwhile", "go_live": clock.today() + timedelta(1500)}
    writing.submit(staff, rfc := writing.create_draft(staff, content=content))
    return starting.start_assessment(secretariat, rfc.window, data_set=data_set)


def _is_running(assessment: Assessment) -> bool:
    assessment.refresh_from_db(fields=["state"])
    return assessment.state == Assessment.State.RUNNING


def _megabytes(pid: int) -> int:
    parent = psutil.Process(pid)
    return max(each.memory_info().rss for each in (parent, *parent.children(recursive=True))) // 10**6


def _submissions(visitors: list[Visitor], began: datetime) -> Row:
    sent = Counter((*each, one.user.party_id, State.SUBMITTED) for one in visitors for each in one.submitted)
    new = Request.objects.filter(revisions__version=1, revisions__created_at__gte=began)
    stored = Counter(new.values_list("reference", "title", "originator", "state"))
    references = len({reference for reference, *_ in stored})
    recorded = Event.objects.filter(code=events.SUBMITTED.code, created_at__gte=began).count()
    found = f"{stored.total()} stored, with {references} references and {recorded} entries in the record"
    whole = sent == stored and references == recorded == USERS * TURNS
    return Row("Requests submitted", found, f"{USERS * TURNS}, each once", whole)


def _votes(visitors: list[Visitor], began: datetime) -> Row:
    sent = Counter((*each, one.user.party_id) for one in visitors for each in one.voted)
    new = Vote.objects.filter(created_at__gte=began, cast_by__in=[one.user for one in visitors])
    stored = Counter(new.values_list("motion__request__reference", "choice", "party"))
    recorded = Event.objects.filter(code=voting_events.VOTED.code, created_at__gte=began).count()
    wanted = sum(len(references) for one in visitors for references in one.motions.values())
    found = f"{stored.total()} stored, with {recorded} entries in the record"
    return Row("Votes cast", found, f"{wanted}, each once", sent == stored and stored.total() == recorded == wanted)


def _assessment(assessment: Assessment, meanwhile: int, overlapped: bool) -> Row:
    runs = Measurement.objects.filter(trial__assessment=assessment)
    cleared = runs.filter(state="done", before_effort__isnull=False, after_effort__isnull=False).count()
    ending = "still running when they stopped" if overlapped else "ended before they did"
    found = (
        f"{assessment.state}, with {cleared} of {runs.count()} runs done; {meanwhile} beside the users, and {ending}"
    )
    whole = assessment.state == Assessment.State.DONE and cleared == runs.count() >= 2 * SESSIONS
    return Row("The assessment", found, "Ends whole", whole and meanwhile > 0)


def _record() -> Row:
    with connection.cursor() as cursor:
        cursor.execute("SELECT deadlocks FROM pg_stat_database WHERE datname = current_database()")
        (deadlocks,) = cursor.fetchone()
    try:
        call_command("verify_record", stdout=(said := io.StringIO()))
    except CommandError as error:
        return Row("`verify_record`", str(error).splitlines()[0], "Passes", False)
    return Row(
        "`verify_record`", f"{said.getvalue().partition('.')[0]}; {deadlocks} deadlocks", "Passes", not deadlocks
    )
