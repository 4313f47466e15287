"""Reading and judging the settings that security depends on. `settings` imports this, so it needs no app."""

import os
import re
import secrets
import sys
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from django.core.exceptions import ImproperlyConfigured

BOOT_ERROR = 3  # on any other status, gunicorn would start its worker again, for ever
SECRET_LENGTH = 50
SECRET_VARIETY = 10
PLACEHOLDER = re.compile("insecure|change.?(me|this)|secret.?key|password|example", re.IGNORECASE)
PROVIDER_KEYS = {"name", "issuer", "client_id", "secret"}


def provider_apps(providers: object) -> list[dict[str, Any]]:
    """CHANGEGATE_OIDC, as django-allauth wants it."""
    if not isinstance(providers, dict):
        raise ImproperlyConfigured("CHANGEGATE_OIDC must be a JSON object, with an id for each provider.")
    for key, given in providers.items():
        if not re.fullmatch("[a-z0-9-]{1,30}", key):
            raise ImproperlyConfigured(f"CHANGEGATE_OIDC: the id {key!r} must be 1 to 30 of a-z, 0-9 and -.")
        if not (
            isinstance(given, dict)
            and set(given) == PROVIDER_KEYS
            and all(value and isinstance(value, str) for value in given.values())
        ):
            raise ImproperlyConfigured(f"CHANGEGATE_OIDC: {key} needs just name, issuer, client_id and secret.")
    return [
        {
            "provider_id": key,
            "name": given["name"],
            "client_id": given["client_id"],
            "secret": given["secret"],
            "settings": {
                "server_url": given["issuer"].rstrip("/"),
                "oauth_pkce_enabled": True,
                "fetch_userinfo": False,  # the ID token, whose issuer and audience are checked, says who it is
            },
        }
        for key, given in providers.items()
    ]


def stored_key(path: Path) -> str:
    """Made on the first start, outside production."""
    if not path.exists():
        # Linked into place, so that processes starting together agree on one whole key.
        draft = path.with_suffix(f".{os.getpid()}")
        draft.touch(mode=0o600)
        draft.write_text(secrets.token_urlsafe(SECRET_LENGTH))
        try:
            path.hardlink_to(draft)
        except FileExistsError:
            pass
        finally:
            draft.unlink()
    return path.read_text()


def is_weak(secret: str) -> bool:
    repeats = secret in (secret * 2)[1:-1]
    return (
        len(secret) < SECRET_LENGTH or len(set(secret)) < SECRET_VARIETY or repeats or bool(PLACEHOLDER.search(secret))
    )


def faults_for_production(settings: dict[str, Any]) -> list[str]:
    apps = settings["SOCIALACCOUNT_PROVIDERS"]["openid_connect"]["APPS"]
    plain = [app["provider_id"] for app in apps if urlsplit(app["settings"]["server_url"]).scheme != "https"]
    key, key_file = settings["SECRET_KEY"], settings["KEY_FILE"]
    new_key = (
        f"It needs {SECRET_LENGTH} random characters, such as those of "
        "`python -c 'import secrets; print(secrets.token_urlsafe(50))'`."
    )
    kept_key = f"Set it to the text in {key_file}: second factors cannot be read with any other."
    checks = (
        (not key, f"SECRET_KEY is not set. {kept_key if key_file.exists() else new_key}"),
        (key and is_weak(key), f"SECRET_KEY is weak. {new_key}"),
        (any(map(is_weak, settings["SECRET_KEY_FALLBACKS"])), "SECRET_KEY_FALLBACKS holds a weak key."),
        (settings["DEBUG"], "DEBUG is on, which shows settings and data to anyone who causes an error."),
        (settings["DEMO"], "CHANGEGATE_DEMO is on, which prints passwords on the sign-in page."),
        (not settings["SITE_URL"].startswith("https://"), "SITE_URL must begin with https://."),
        ("*" in settings["ALLOWED_HOSTS"], "ALLOWED_HOSTS must name its hosts, and not be *."),
        (
            not settings["EMAIL_URL"] or settings["EMAIL_URL"].startswith(("consolemail:", "memorymail:")),
            "EMAIL_URL must name a mail server, as in smtp+tls://user:password@host:587.",
        ),
        (plain, f"CHANGEGATE_OIDC: the issuer of {', '.join(plain)} must begin with https://."),
    )
    return [message for at_fault, message in checks if at_fault]


def refuse_to_start(faults: list[str]) -> None:
    """Exits, since Celery would log an exception here and carry on."""
    if faults:
        print("Changegate will not start in production:", *faults, sep="\n- ", file=sys.stderr)
        sys.exit(BOOT_ERROR)
