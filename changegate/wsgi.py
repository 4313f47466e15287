import os

from django.core.wsgi import get_wsgi_application

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "changegate.settings")

application = get_wsgi_application()

from changegate.bodies import allow_open_files  # noqa: E402 (they need the apps loaded)
from changegate.checks import check_before_serving  # noqa: E402

allow_open_files()
check_before_serving()
