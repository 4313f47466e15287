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

# Load the views before the first request, and exempt them from garbage collection.
import_module("changegate.urls")
gc.freeze()
# A page makes many objects that die with it and few cycles. By default, looking for them takes a fifth of its time.
gc.set_threshold(50_000)
