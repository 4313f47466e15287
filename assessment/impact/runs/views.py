"""The runs behind a verdict, and their inputs (Art. 21)."""

import io
import time
from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import Any

from django.core.exceptions import PermissionDenied
from django.core.files import File
from django.http import FileResponse, Http404, HttpRequest, HttpResponse, JsonResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.views.decorators.cache import never_cache

from assessment.impact import events
from assessment.impact.models import Assessment, Measurement, Replay
from assessment.impact.runs import all_inputs, imported_times, inputs, replaying
from assessment.impact.runs.lists import RunList
from assessment.jobs.models import Job
from assessment.jobs.work import UNFINISHED
from core import audit
from core.errors import RefusedError
from core.web.views import user_of
from coupling.files.tabular.templates import CONTENT_TYPES

WAIT_SECONDS = 20


def _menu_path(assessment: Assessment) -> str:
    return reverse("studies" if assessment.study else "windows")


def runs_page(request: HttpRequest, pk: int) -> HttpResponse:
    assessment = get_object_or_404(Assessment.objects.visible_to(user_of(request)), pk=pk)
    runs = Measurement.objects.filter(trial__assessment=assessment).select_related("session__data_set")
    names = {trial.pk: str(trial) for trial in assessment.trials.all()}
    page = RunList.page(request, runs.prefetch_related("replays"), changes=names)
    ordered = Replay.objects.filter(run__trial__assessment=assessment)
    replays = list({each.run_id: each for each in ordered}.values())  # each run's latest
    context = {
        "assessment": assessment,
        "menu_path": _menu_path(assessment),
        "page": page,
        "rows": [(run, names[run.trial_id], [None, *run.replays.all()][-1]) for run in page],
        "replays": {
            "same": sum(bool(each.same) for each in replays),
            "waiting": sum(each.state in UNFINISHED for each in replays),
            "other": sum(bool(each.findings) and not each.same for each in replays),
            "failed": sum(each.state == Job.State.DROPPED and not each.needs_release for each in replays),
            "needing": sorted(Counter(each.needs_release for each in replays if each.needs_release).items()),
        },
    }
    return render(request, "assessment/runs.html", context)


def run_page(request: HttpRequest, pk: int) -> HttpResponse:
    run = get_object_or_404(Measurement.objects.visible_to(user_of(request)), pk=pk)
    replays = list(run.replays.order_by("-pk"))
    context = {
        "run": run,
        "menu_path": _menu_path(run.trial.assessment),
        "recipe": run.recipe,
        "by_work": run.trial.by_work(run.basis),
        "replays": replays,
        "release_needed": replaying.release_needed(run),
        "replaying": any(each.state in UNFINISHED for each in replays),
        "events": audit.history(run),
    }
    return render(request, "assessment/run.html", context)


@never_cache
def inputs_file(request: HttpRequest, pk: int) -> HttpResponseBase:
    run = get_object_or_404(Measurement.objects.visible_to(user_of(request)), pk=pk)
    context = {"subject": run, "title": f"The inputs of run {run.pk}", "menu_path": _menu_path(run.trial.assessment)}
    archive = _archive(request, partial(inputs.archive_of, run), context)
    if not isinstance(archive, File):
        return archive
    events.INPUTS_DOWNLOADED.record(user_of(request), run)
    return FileResponse(archive, as_attachment=True, filename=f"run-{run.pk}.zip")


@never_cache
def all_inputs_file(request: HttpRequest, pk: int) -> HttpResponseBase:
    assessment = get_object_or_404(Assessment.objects.visible_to(user_of(request)), pk=pk)
    context = {"subject": assessment, "title": "The inputs of all runs that wait", "menu_path": _menu_path(assessment)}
    archive = _archive(request, partial(all_inputs.archive_of, assessment), context)
    if not isinstance(archive, File):
        return archive
    events.ALL_INPUTS_DOWNLOADED.record(user_of(request), assessment)
    return FileResponse(archive, as_attachment=True, filename=f"inputs-{pk}.zip")


def _archive(request: HttpRequest, find: Callable[[], File | None], context: dict[str, Any]) -> File | HttpResponse:
    """The file once a worker has built it, and until then an answer that says so."""
    if not user_of(request).oversees:
        raise PermissionDenied("A run's inputs are order books, which are for the secretariat and regulators only.")
    if request.path.startswith("/api/"):
        detail = {"detail": "A worker is building the inputs. Ask again shortly."}
        return _waited_for(find) or JsonResponse(detail, status=202, headers={"Retry-After": "5"})
    try:
        archive = find()
    except RefusedError as error:
        return render(request, "assessment/run_inputs.html", context | {"refusal": error})
    if not archive:
        return render(request, "assessment/run_inputs.html", context)
    if request.headers.get("HX-Request"):  # the page that waits, which cannot take a file
        archive.close()
        return render(request, "assessment/run_inputs.html", context | {"ready": True})
    return archive


def _waited_for(find: Callable[[], File | None]) -> File | None:
    """Waits briefly, so that a script need ask only once if a worker is free."""
    for _ in range(WAIT_SECONDS):
        if archive := find():
            return archive
        time.sleep(1)
    return find()


def times_template(request: HttpRequest, pk: int, suffix: str) -> HttpResponseBase:
    assessment = get_object_or_404(Assessment.objects.visible_to(user_of(request)), pk=pk)
    if suffix not in CONTENT_TYPES:
        raise Http404
    content = io.BytesIO(imported_times.template(assessment, suffix))
    return FileResponse(
        content, as_attachment=True, filename=f"times-{pk}.{suffix}", content_type=CONTENT_TYPES[suffix]
    )
