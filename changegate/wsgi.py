import gc
import os
from importlib import import_module

from django.core.wsgi import get_wsgi_application

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "changegate.settings")

_django = get_wsgi_application()

from changegate.checks import check_before_serving  # noqa: E402
from changegate.request_size import (
    allow_open_files,  # noqa: E402
    in_known_charsets,  # noqa: E402 (they need the apps loaded)
)

application = in_known_charsets(_django)
allow_open_files()
check_before_serving()

# The first visitor need not wait for the views to load, nor any for the collector to go through them again.
import_module("changegate.urls")
gc.freeze()
