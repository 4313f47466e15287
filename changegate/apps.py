from celery import signals
from django.apps import AppConfig
from django.db.backends.signals import connection_created

from changegate.operating.connections import have_the_server_watch


class ChangegateConfig(AppConfig):
    name = "changegate"

    def ready(self) -> None:
        import changegate.celery  # noqa: F401 (makes it the app that tasks are sent through)
        from changegate.checks import check_before_serving

        for started in (signals.worker_init, signals.beat_init):
            started.connect(check_before_serving)
        connection_created.connect(have_the_server_watch)
