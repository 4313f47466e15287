from django.apps import AppConfig
from django.conf import settings


class AssessmentConfig(AppConfig):
    name = "assessment"

    def ready(self) -> None:
        from assessment import baseline, signals
        from assessment.services import breaches, streams
        from assessment.studies import impact, scalability, usage_range  # noqa: F401 (each registers its kind)
        from rfc.forms import offered

        offered.ENGINE_VERSIONS.register(baseline.engine_versions)
        offered.WORKER_POOLS.register(lambda algorithm: [(pool, pool) for pool in settings.WORKER_POOLS])
        signals.data_imported.connect(breaches.look_for_breach)
        signals.data_imported.connect(streams.publish_new_days)
