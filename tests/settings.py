"""The real settings, in a folder that is thrown away. DATABASE_URL and REDIS_URL choose PostgreSQL and Redis."""

import atexit
import os
import shutil
import tempfile

# Not the folder of whoever runs the tests, even if their environment names one.
os.environ["CHANGEGATE_DATA_DIR"] = tempfile.mkdtemp(prefix="changegate-tests-")
os.environ["CHANGEGATE_QUEUE_PREFIX"] = f"changegate-tests-{os.getpid()}:"
atexit.register(shutil.rmtree, os.environ["CHANGEGATE_DATA_DIR"], ignore_errors=True)

from changegate.settings import *  # noqa: F403
from changegate.settings import DATA_DIR, DATABASES

if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    DATABASES["default"]["TEST"] = {"NAME": DATA_DIR / "test.sqlite3"}  # a file, so that threads and workers share it
# With no REDIS_URL, the `broker` fixture runs the embedded one here.
BROKER_SOCKET = None if os.environ.get("REDIS_URL") else DATA_DIR / "broker"
CELERY_BROKER_URL = os.environ.get("REDIS_URL") or f"redis+socket://{BROKER_SOCKET}"
DEMO = True  # the tests' market data is made up, which supports a ballot only in the demo
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
REQUESTS_A_MINUTE = 10**9  # tests crawl faster than people do, and all in the same minute of 10 May
WHITENOISE_AUTOREFRESH = True  # or each test client would first list every static file
