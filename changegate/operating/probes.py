"""What a load balancer and Prometheus ask."""

import logging
from collections.abc import Iterator
from hmac import compare_digest

from celery import current_app
from django.apps import apps
from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.core.files.storage import default_storage
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.db.models import Count, Min
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.views.decorators.cache import never_cache
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest
from prometheus_client.core import GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from accounts import clock
from accounts.models import Notice
from assessment.models import Assessment, Breach, Job
from assessment.services.jobs import UNFINISHED
from changegate import steps

logger = logging.getLogger(__name__)


def _database() -> bool:
    executor = MigrationExecutor(connection)
    return not executor.migration_plan(executor.loader.graph.leaf_nodes())


def _storage() -> bool:
    default_storage.exists("sessions")  # raises if the storage cannot be reached
    return True


def _broker() -> bool:
    with current_app.connection_for_write() as broker:
        return bool(broker.default_channel.client.ping())


CHECKS = {"database": _database, "storage": _storage, "broker": _broker}


def _holds(name: str) -> bool:
    try:
        return CHECKS[name]()
    except Exception as error:  # each library has its own, and all mean the same here
        logger.warning("The %s is not ready: %s", name, error)
        return False


@login_not_required
@never_cache
def readiness(request: HttpRequest) -> HttpResponse:
    """Requests and votes are taken while the broker is down, so that is told but does not count."""
    found = {name: _holds(name) for name in CHECKS}
    return JsonResponse(found, status=200 if found["database"] and found["storage"] else 503)


class State(Collector):
    """Read from the database when asked, so that every process and machine gives the same."""

    def collect(self) -> Iterator[Metric]:
        jobs = GaugeMetricFamily("changegate_jobs", "Unfinished rows of work", labels=["kind", "state"])
        oldest = clock.now()
        for model in (each for each in apps.get_models() if issubclass(each, Job)):
            rows = model._default_manager.filter(state__in=UNFINISHED).order_by()
            counts = dict(rows.values_list("state").annotate(Count("pk")))
            for state in UNFINISHED:
                jobs.add_metric([model.__name__.lower(), state], counts.get(state, 0))
            oldest = min(oldest, rows.filter(state=Job.State.WAITING).aggregate(at=Min("touched_at"))["at"] or oldest)
        yield jobs
        unmailed = Notice.objects.filter(mailed_at=None, user__is_active=True).exclude(user__email="")
        for name, meaning, value in (
            ("longest_wait_seconds", "Of a row of work for a worker", (clock.now() - oldest).total_seconds()),
            ("assessments_running", "With studies", Assessment.objects.filter(state=Assessment.State.RUNNING).count()),
            ("breaches_open", "Under Art. 8(2)", Breach.objects.filter(closed_on=None).count()),
            ("steps_overdue", "Missed deadlines", sum(step.overdue for step in steps.all_steps())),
            ("notices_unmailed", "Waiting for the mail server", unmailed.count()),
            ("broker_up", "Whether the broker answers", _holds("broker")),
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
