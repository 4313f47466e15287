"""The runs behind a verdict, and their inputs (Art. 21)."""

import io

from django.core.exceptions import PermissionDenied
from django.http import FileResponse, Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.views.decorators.cache import never_cache

from accounts import audit
from accounts.web import page_of, user_of
from assessment import events
from assessment.harness import replay
from assessment.models import Assessment, Measurement, Replay
from assessment.services import confined, elsewhere
from assessment.services.jobs import UNFINISHED
from coupling.files.tabular import CONTENT_TYPES


def _place_of(assessment: Assessment) -> str:
    return reverse("studies" if assessment.study else "windows")


def runs_page(request: HttpRequest, pk: int) -> HttpResponse:
    assessment = get_object_or_404(Assessment.objects.visible_to(user_of(request)), pk=pk)
    runs = Measurement.objects.filter(trial__assessment=assessment).select_related("session__data_set")
    names = {trial.pk: str(trial) for trial in assessment.trials.all()}
    page = page_of(request, runs.prefetch_related("replays"))
    replays = list(Replay.objects.filter(run__trial__assessment=assessment))
    context = {
        "assessment": assessment,
        "menu_path": _place_of(assessment),
        "page": page,
        "rows": [(run, names[run.trial_id], [None, *run.replays.all()][-1]) for run in page],
        "replays": {
            "same": sum(each.same for each in replays),
            "waiting": sum(each.state in UNFINISHED for each in replays),
            "other": sum(not each.same and each.state not in UNFINISHED for each in replays),
        },
    }
    return render(request, "assessment/runs.html", context)


def run_page(request: HttpRequest, pk: int) -> HttpResponse:
    run = get_object_or_404(Measurement.objects.visible_to(user_of(request)), pk=pk)
    replays = list(run.replays.order_by("-pk"))
    context = {
        "run": run,
        "menu_path": _place_of(run.trial.assessment),
        "recipe": run.recipe,
        "replays": replays,
        "replaying": any(each.state in UNFINISHED for each in replays),
        "events": audit.history(run),
    }
    return render(request, "assessment/run.html", context)


@never_cache
def inputs_file(request: HttpRequest, pk: int) -> HttpResponseBase:
    user = user_of(request)
    run = get_object_or_404(Measurement.objects.visible_to(user), pk=pk)
    if not user.oversees:
        raise PermissionDenied("A run's inputs are order books, which are for the secretariat and regulators only.")
    title = f"{run.trial.assessment}: {run.trial}; {run}"
    record = replay.Record(title=title, machine=run.machine, recipe=run.recipe, measured=run.measured)
    packed = replay.pack(record, confined.content_of(run.session))
    events.INPUTS_DOWNLOADED.record(user, run)
    return FileResponse(io.BytesIO(packed), as_attachment=True, filename=f"run-{run.pk}.zip")


def times_template(request: HttpRequest, pk: int, suffix: str) -> HttpResponseBase:
    assessment = get_object_or_404(Assessment.objects.visible_to(user_of(request)), pk=pk)
    if suffix not in CONTENT_TYPES:
        raise Http404
    content = io.BytesIO(elsewhere.template(assessment, suffix))
    return FileResponse(
        content, as_attachment=True, filename=f"times-{pk}.{suffix}", content_type=CONTENT_TYPES[suffix]
    )
