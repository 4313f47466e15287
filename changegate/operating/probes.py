"""What a load balancer and Prometheus ask."""

from collections.abc import Iterator
from hmac import compare_digest

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.db import DatabaseError
from django.db.models import Count, Min
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.views.decorators.cache import never_cache
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest
from prometheus_client.core import GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from accounts import clock
from accounts.models import Party
from assessment.impact.models import Assessment
from assessment.jobs.models import Job
from assessment.jobs.work import UNFINISHED, kinds
from assessment.monitoring.models import Breach
from changegate import steps
from changegate.operating import health
from core.tasks import unmailed_notices


@login_not_required
def liveness(request: HttpRequest) -> HttpResponse:
    try:
        Party.objects.exists()
    except DatabaseError:
        return JsonResponse({"status": "the database does not answer, or is not migrated"}, status=503)
    return JsonResponse({"status": "ok"})


@login_not_required
@never_cache
def readiness(request: HttpRequest) -> HttpResponse:
    """Requests and votes are taken whatever else is wrong, so other faults are reported but do not fail it."""
    found = {name: not health.fault_of(name) for name in health.CHECKS}
    return JsonResponse(found, status=200 if found["database"] and found["storage"] else 503)


class State(Collector):
    """Read from the database when asked, so that every process and machine gives the same."""

    def collect(self) -> Iterator[Metric]:
        jobs = GaugeMetricFamily("changegate_jobs", "Unfinished rows of work", labels=["kind", "state"])
        oldest = clock.now()
        for model in kinds():
            rows = model._default_manager.filter(state__in=UNFINISHED).order_by()
            found = {
                state: facts for state, *facts in rows.values_list("state").annotate(Count("pk"), Min("touched_at"))
            }
            for state in UNFINISHED:
                jobs.add_metric([model.__name__.lower(), state], found[state][0] if state in found else 0)
            oldest = min(oldest, found[Job.State.WAITING][1]) if Job.State.WAITING in found else oldest
        yield jobs
        holds = {name: not health.fault_of(name) for name in health.CHECKS}
        checks = GaugeMetricFamily("changegate_check_passes", "Each check of /readyz", labels=["check"])
        for name, passes in holds.items():
            checks.add_metric([name], passes)
        yield checks
        for name, meaning, value in (
            ("longest_wait_seconds", "Of a row of work for a worker", (clock.now() - oldest).total_seconds()),
            ("assessments_running", "With studies", Assessment.objects.filter(state=Assessment.State.RUNNING).count()),
            ("breaches_open", "Under Art. 8(2)", Breach.objects.filter(closed_on=None).count()),
            ("steps_overdue", "Missed deadlines", sum(step.overdue for step in steps.all_steps())),
            ("notices_unmailed", "Waiting for the mail server", unmailed_notices().count()),
            ("broker_up", "Whether the broker answers", holds["broker"]),
        ):
            yield GaugeMetricFamily(f"changegate_{name}", meaning, value=value)


@login_not_required
@never_cache
def metrics(request: HttpRequest) -> HttpResponse:
    """Its counts include type I requests, so it is not public."""
    sent, token = request.headers.get("Authorization", ""), settings.METRICS_TOKEN
    if not (token and compare_digest(sent.encode(), f"Bearer {token}".encode())):
        raise Http404
    return HttpResponse(generate_latest(State()), content_type=CONTENT_TYPE_LATEST)
