import os

from django.core.wsgi import get_wsgi_application

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "changegate.settings")

application = get_wsgi_application()

from changegate.checks import check_before_serving  # noqa: E402 (it needs the apps loaded)

check_before_serving()
