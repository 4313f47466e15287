import os

from celery import Celery

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "changegate.settings")

app = Celery("changegate")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()
app.set_default()  # for every thread, and not only the one that imported this
