from django.apps import AppConfig
from django.conf import settings
from django.db.models.signals import post_save


class AssessmentConfig(AppConfig):
    name = "assessment"

    def ready(self) -> None:
        from assessment.impact import baseline, go_live, staleness
        from assessment.market_data import signals, streams
        from assessment.monitoring import breaches
        from assessment.studies import impact, scalability, usage_range  # noqa: F401 (each registers its kind)
        from assessment.supplied import checking
        from core import service
        from coupling.changes.supplied import table_store
        from rfc.forms import offered
        from rfc.signals import going_live, table_received

        offered.ENGINE_VERSIONS.register(baseline.engine_versions)
        offered.WORKER_POOLS.register(lambda algorithm: [(pool, pool) for pool in settings.WORKER_POOLS])
        signals.data_imported.connect(breaches.after_import)
        post_save.connect(breaches.after_setting, sender="accounts.PolicyVersion")
        signals.data_imported.connect(streams.publish_new_days)
        service.changed.connect(staleness.watch)
        going_live.connect(go_live.require_assessed)
        table_received.connect(checking.begin)
        table_store.fetch_with(checking.fetch)
