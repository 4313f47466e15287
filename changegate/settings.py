"""All settings come from the environment. docs/guides/running.md lists them."""

from importlib.resources import files
from pathlib import Path
from urllib.parse import urlsplit

import environ
from django.conf import global_settings
from django.core.exceptions import ImproperlyConfigured

from changegate import security
from changegate.demo.accounts import PASSWORD as DEMO_PASSWORD
from changegate.operating.connections import client_options

env = environ.Env()
PACKAGE = Path(__file__).resolve().parent

DATA_DIR = Path(env.str("CHANGEGATE_DATA_DIR", "changegate-data")).resolve()
DATA_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)
SITE_URL = env.str("SITE_URL", "http://localhost:8000").rstrip("/")
DEMO = env.bool("CHANGEGATE_DEMO", False)
DEBUG = env.bool("DEBUG", False)
PRODUCTION = env.bool("CHANGEGATE_PRODUCTION", SITE_URL.startswith("https:"))

KEY_FILE = DATA_DIR / "secret-key"
KEY_IS_STORED = not (PRODUCTION or env.str("SECRET_KEY", ""))
SECRET_KEY = security.stored_key(KEY_FILE) if KEY_IS_STORED else env.str("SECRET_KEY", "")
SECRET_KEY_FALLBACKS = env.list("SECRET_KEY_FALLBACKS", default=[])
ALLOWED_HOSTS = env.list("ALLOWED_HOSTS", default=[urlsplit(SITE_URL).hostname, "localhost", "127.0.0.1"])
CSRF_TRUSTED_ORIGINS = [SITE_URL]
CSRF_FAILURE_VIEW = "core.web.unsent.after_csrf_failure"
SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = SITE_URL.startswith("https:")
PROXIES = env.int("CHANGEGATE_PROXIES", 1 if PRODUCTION else 0)  # in front of the web server
PROBES = ["/healthz", "/readyz", "/metrics"]  # asked by machines, over plain HTTP and at any rate
REQUESTS_A_MINUTE = env.int("CHANGEGATE_REQUESTS_A_MINUTE", 1_200)
if PROXIES:
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
if PRODUCTION:
    SECURE_SSL_REDIRECT = SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True
    SECURE_REDIRECT_EXEMPT = [f"^{path[1:]}$" for path in PROBES]
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SESSION_COOKIE_AGE = 12 * 3600

INSTALLED_APPS = [
    "changegate",
    "transparency",
    "roadmap",
    "corrective",
    "voting",
    "assessment",
    "rfc",
    "core",
    "accounts",
    "allauth",
    "allauth.account",
    "allauth.mfa",
    "allauth.socialaccount",
    "allauth.socialaccount.providers.openid_connect",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.humanize",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django.forms",
    "django_filters",
    "django_htmx",
    "drf_spectacular",
    "rest_framework",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "csp.middleware.CSPMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "changegate.request_size.BodyMiddleware",  # before the next, which reads the body
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "accounts.rates.RateMiddleware",
    "core.memo.middleware",
    "accounts.middleware.SignInMiddleware",
    "accounts.middleware.SecondFactorMiddleware",
    "allauth.account.middleware.AccountMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
]
ROOT_URLCONF = "changegate.urls"
WSGI_APPLICATION = "changegate.wsgi.application"

SILENCE_SECONDS = env.float("CHANGEGATE_SILENCE_SECONDS", 60)  # after which a worker counts as dead

if env.str("DATABASE_URL", ""):
    DATABASES = {"default": env.db("DATABASE_URL")}
else:
    DATABASES = {"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": DATA_DIR / "changegate.sqlite3"}}
# Connecting costs more than most tasks' queries. A kept connection is tried before each request or task uses it.
DATABASES["default"] = {"CONN_MAX_AGE": 60, "CONN_HEALTH_CHECKS": True} | DATABASES["default"]
if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    # Each transaction begins as the one writer, which `core.service.locked` relies on.
    DATABASES["default"]["OPTIONS"] = {
        "transaction_mode": "IMMEDIATE",
        "timeout": 60,
        "init_command": "PRAGMA journal_mode=WAL",
    }
elif DATABASES["default"]["ENGINE"].endswith("postgresql"):
    DATABASES["default"]["OPTIONS"] = client_options(SILENCE_SECONDS) | DATABASES["default"].get("OPTIONS", {})
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

AUTH_USER_MODEL = "accounts.User"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 12}},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
]
LOGIN_URL = "login"
LOGIN_REDIRECT_URL = LOGOUT_REDIRECT_URL = "home"
REFUSED_PASSWORDS = [DEMO_PASSWORD] if PRODUCTION else []
PASSWORD_RESET_TIMEOUT = 3600

ACCOUNT_ADAPTER = "accounts.signin.adapters.AccountAdapter"
ACCOUNT_AUTHENTICATED_LOGIN_REDIRECTS = False
ACCOUNT_EMAIL_VERIFICATION = "none"  # an invitation's link has proved the address
ACCOUNT_SESSION_REMEMBER = True
ACCOUNT_REAUTHENTICATION_TIMEOUT = 600
WRONG_PASSWORDS_A_MINUTE = 60  # from one address
ACCOUNT_RATE_LIMITS = {
    "login": None,  # see `accounts.signin.guessing`
    "login_failed": "5/5m/key",
    "change_password": "5/m/user",
    "reset_password": "20/m/ip,3/h/key",
}
MFA_ADAPTER = "accounts.signin.adapters.SecondFactorAdapter"
MFA_TOTP_ISSUER = "Changegate"
MFA_TOTP_TOLERANCE = 1  # one step of 30 s either way, for slow hands and clocks
MFA_RECOVERY_CODE_COUNT = 10
SOCIALACCOUNT_ADAPTER = "accounts.signin.providers.ProviderAdapter"
SOCIALACCOUNT_PROVIDERS = {"openid_connect": {"APPS": security.provider_apps(env.json("CHANGEGATE_OIDC", {}))}}
CACHES = {
    # The first two are large, because a full cache forgets counts.
    "default": {
        "BACKEND": "django.core.cache.backends.db.DatabaseCache",
        "LOCATION": "accounts_cacheentry",
        "OPTIONS": {"MAX_ENTRIES": 50_000},
    },
    "rates": {"BACKEND": "django.core.cache.backends.locmem.LocMemCache", "OPTIONS": {"MAX_ENTRIES": 50_000}},
    "schema": {
        "BACKEND": "django.core.cache.backends.locmem.LocMemCache",
        "LOCATION": "schema",
        "OPTIONS": {"MAX_ENTRIES": 6},
    },
}

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        # A wheel carries them inside this package, where APP_DIRS finds them.
        "DIRS": [] if (PACKAGE / "templates").is_dir() else [PACKAGE.parent / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ],
            "builtins": [
                "changegate.tags",
                "transparency.glossary.tags",
                "transparency.plain_words",
                "django.templatetags.static",
                "django.contrib.humanize.templatetags.humanize",
            ],
        },
    }
]
FORM_RENDERER = "core.web.fields.Renderer"
MESSAGE_TAGS = {40: "danger"}

TIME_ZONE = "Europe/Brussels"
USE_I18N = False
FORMAT_MODULE_PATH = "changegate.formats"
LANGUAGE_CODE = "en"

STATIC_URL = "/static/"
STATICFILES_DIRS = [("bootstrap", str(files("bootstrap") / "css")), ("plotly", str(files("plotly") / "package_data"))]
WHITENOISE_USE_FINDERS = True
MEDIA_ROOT = DATA_DIR / "files"  # never served: views hand out files after checking who asks
STORAGES = global_settings.STORAGES | {"default": {"BACKEND": "core.storage.WholeFileStorage"}}
if bucket := env.str("CHANGEGATE_S3_BUCKET", ""):
    # boto3 reads the address and the keys from its own AWS_ variables.
    STORAGES["default"] = {
        "BACKEND": "storages.backends.s3.S3Storage",
        "OPTIONS": {"bucket_name": bucket, "file_overwrite": False, "max_memory_size": 2**26},
    }
FILE_UPLOAD_PERMISSIONS = 0o600
DATA_UPLOAD_MAX_MEMORY_SIZE = 2 * 2**20  # a form or a JSON body, apart from its files
DATA_UPLOAD_MAX_NUMBER_FILES = 6_000  # above the import's own limit, which has a better message
DATA_UPLOAD_MAX_NUMBER_FIELDS = 10_000

CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'self'"],
        "script-src": ["'self'"],
        "object-src": ["'none'"],
        "style-src": ["'self'", "'unsafe-inline'"],  # Plotly styles its charts inline
        "img-src": ["'self'", "data:"],
        "base-uri": ["'none'"],
        "form-action": ["'self'"],
        "frame-ancestors": ["'none'"],
    }
}

RUN_MEMORY_GB = env.float("CHANGEGATE_RUN_MEMORY_GB", 8)
WORKER_POOLS = list(dict.fromkeys(["standard", *env.list("CHANGEGATE_WORKER_POOLS", default=[])]))


def _commands(variable: str) -> dict[str, list[str]]:
    commands = env.json(variable, default={})
    if not isinstance(commands, dict) or not all(
        len(name) <= 30 and isinstance(command, list) and command for name, command in commands.items()
    ):
        raise ImproperlyConfigured(
            f'{variable} must look like {{"name": ["/path/to/command", "argument"]}}, '
            "with names of at most 30 characters."
        )
    return commands


OUTSIDE_ENGINES = _commands("CHANGEGATE_OUTSIDE_ENGINES")
OLD_RELEASES = _commands("CHANGEGATE_OLD_RELEASES")

CELERY_BROKER_URL = env.str("REDIS_URL", "redis://localhost:6379/0")
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_BROKER_TRANSPORT_OPTIONS = {
    "global_keyprefix": env.str("CHANGEGATE_QUEUE_PREFIX", "changegate:"),
    "socket_connect_timeout": 2,
    "socket_timeout": 3,  # for a broker that accepts the connection and then hangs
    "max_retries": 0,  # a page must not wait for a broker that is down
    "priority_steps": [0, 3, 6, 8, 9],  # those that rows of work have
}
CELERY_DB_REUSE_MAX = 1_000  # tasks; without it, Celery closes the connection after each
CELERY_TASK_IGNORE_RESULT = True
# A prefetched task is acknowledged only when it starts. If the broker has died by then, its slot is never freed.
CELERY_WORKER_DISABLE_PREFETCH = True
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
CELERY_BEAT_SCHEDULER = "changegate.operating.scheduler:Scheduler"
CELERY_BEAT_SCHEDULE = {
    task: {"task": task, "schedule": seconds}
    for task, seconds in (
        ("assessment.tasks.sweep", SILENCE_SECONDS / 3),
        ("core.tasks.send_mail", SILENCE_SECONDS / 4),
        ("changegate.tasks.watch", SILENCE_SECONDS / 2),
        ("changegate.tasks.send_reminders", 900),
        ("changegate.tasks.look_for_breaches", 900),
        ("changegate.tasks.tend_access", 3600),
    )
}

EMAIL_URL = env.str("EMAIL_URL", "")
vars().update(env.email_url_config(EMAIL_URL or "dummymail://"))
EMAIL_TIMEOUT = 20
DEFAULT_FROM_EMAIL = env.str("DEFAULT_FROM_EMAIL", "") or f"changegate@{urlsplit(SITE_URL).hostname}"

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "accounts.signin.tokens.TokenAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_PARSER_CLASSES": ["core.api.parsers.JSONParser", "rest_framework.parsers.MultiPartParser"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_FILTER_BACKENDS": ["django_filters.rest_framework.DjangoFilterBackend"],
    "DEFAULT_PAGINATION_CLASS": "core.api.paging.Numbered",
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "EXCEPTION_HANDLER": "core.api.errors.explain_refusal",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "Changegate",
    "VERSION": "1",
    "SERVE_INCLUDE_SCHEMA": False,
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "ENUM_NAME_OVERRIDES": {
        "AlgorithmEnum": "accounts.models.Algorithm",
        "Market": "accounts.models.Market",
        "CostCategory": "rfc.choices.CostCategory",
        "RequestState": "rfc.choices.State",
        "AssessmentState": "assessment.impact.models.assessments.Assessment.State",
        "BallotState": "voting.models.Ballot.State",
        "MeetingStage": "voting.models.meetings.Meeting.Stage",
        "JobState": "assessment.jobs.models.Job.State",
        "UploadStage": "assessment.market_data.models.uploads.Upload.Stage",
    },
}

LOG_LINE = "%(asctime)s %(levelname)s %(name)s %(message)s"
LOG_FORMAT = env.str("CHANGEGATE_LOG_FORMAT", "json" if PRODUCTION else "plain")
LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {
        "plain": {"format": LOG_LINE},
        "json": {"()": "pythonjsonlogger.json.JsonFormatter", "fmt": LOG_LINE},
    },
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": LOG_FORMAT}},
    "root": {"handlers": ["console"], "level": env.str("CHANGEGATE_LOG_LEVEL", "WARNING").upper()},
}
CELERY_WORKER_HIJACK_ROOT_LOGGER = False
METRICS_TOKEN = env.str("CHANGEGATE_METRICS_TOKEN", "")

if PRODUCTION:
    security.refuse_to_start(security.faults_for_production(vars()))
