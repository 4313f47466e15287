import gc
import os
from importlib import import_module

from django.core.wsgi import get_wsgi_application

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "changegate.settings")

_django = get_wsgi_application()

from changegate import checks, request_size  # noqa: E402 (they need the apps loaded)

application = request_size.in_known_charsets(_django)
request_size.allow_open_files()
checks.check_before_serving()

# The first visitor need not wait for the views to load, nor any for the collector to go through them again.
import_module("changegate.urls")
gc.freeze()
