from django.apps import AppConfig


class ChangegateConfig(AppConfig):
    name = "changegate"

    def ready(self) -> None:
        import changegate.celery  # noqa: F401 (makes it the app that tasks are sent through)
