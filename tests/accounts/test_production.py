"""The real settings, in processes of their own."""

import json
import os
import secrets
import subprocess
import sys

import pytest
from celery import signals
from django.conf import settings
from django.contrib.auth.hashers import PBKDF2PasswordHasher, make_password
from django.core.exceptions import ImproperlyConfigured
from django.db import connection
from django.test import Client

from accounts.models import User
from changegate import security
from changegate.checks import check_before_serving, no_demo_accounts
from tests.accounts.signing_in import set_up_second_factor, try_password, with_password

PROVIDER = {"name": "Directory", "issuer": "https://id.example.org", "client_id": "a", "secret": "b"}
SERVE = """
import json
from django.core.management import call_command
from django.test import Client
import changegate.wsgi
from django.conf import settings
assert settings.REFUSED_PASSWORDS == ["demo"]
call_command("check", deploy=True, fail_level="WARNING")
client = Client(headers={"Host": "changegate.example.org"})
plain, probe = client.get("/accounts/login/"), client.get("/healthz")
page = client.get("/accounts/login/", headers={"X-Forwarded-Proto": "https"})
print(json.dumps([plain.url, probe.status_code, dict(page.headers), page.cookies["csrftoken"]["secure"]]))
"""


def start(*arguments, **environment):
    name = connection.settings_dict["NAME"]
    server = os.environ.get("DATABASE_URL", "").rpartition("/")[0] if connection.vendor == "postgresql" else "sqlite://"
    real = {
        "DJANGO_SETTINGS_MODULE": "changegate.settings",
        "SITE_URL": "https://changegate.example.org",
        "DATABASE_URL": f"{server}/{name}",
        "SECRET_KEY": settings.SECRET_KEY,
        "EMAIL_URL": "smtp://127.0.0.1:1",
    }
    given = {name: value for name, value in (os.environ | real | environment).items() if value is not None}
    return subprocess.run([sys.executable, *arguments], env=given, capture_output=True, text=True, timeout=120)


def test_production_passes_the_deployment_check_and_insists_on_https(db):
    started = start("-c", SERVE)
    assert started.returncode == 0, started.stderr
    checked, answers = started.stdout.splitlines()
    redirect, probe, headers, secure_cookie = json.loads(answers)
    assert checked == "System check identified no issues (0 silenced)."
    assert (redirect, probe, secure_cookie) == ("https://changegate.example.org/accounts/login/", 200, True)
    assert headers["Strict-Transport-Security"].startswith("max-age=31536000")


def test_it_names_every_setting_that_stops_it(db):
    faulty = {
        "SECRET_KEY": "secret",
        "SECRET_KEY_FALLBACKS": "older",
        "DEBUG": "1",
        "CHANGEGATE_DEMO": "1",
        "SITE_URL": "http://changegate.example.org",
        "ALLOWED_HOSTS": "*",
        "EMAIL_URL": "consolemail://",
        "CHANGEGATE_OIDC": json.dumps({"nemo": PROVIDER | {"issuer": "http://id.example.org"}}),
    }
    started = start("-c", "import changegate.wsgi", CHANGEGATE_PRODUCTION="1", **faulty)
    heading, *faults = started.stderr.splitlines()
    assert (started.returncode, heading) == (3, "Changegate will not start in production:")
    assert [fault.split()[1].rstrip(":") for fault in faults] == list(faulty)


@pytest.mark.parametrize("unset", ["SECRET_KEY", "EMAIL_URL"])
def test_it_does_not_start_without(db, tmp_path, unset):
    started = start("-c", "import changegate.wsgi", CHANGEGATE_DATA_DIR=str(tmp_path), **{unset: None})
    assert (started.returncode, started.stderr.splitlines()[1].split()[1]) == (3, unset)
    assert not (tmp_path / "secret-key").exists()


def test_an_installation_that_kept_its_key_in_the_data_folder_is_told_to_set_that_one(db):
    started = start("-c", "import changegate.wsgi", SECRET_KEY="")
    assert f"Set it to the text in {settings.DATA_DIR / 'secret-key'}" in started.stderr
    assert settings.SECRET_KEY not in started.stderr


def test_it_does_not_serve_with_a_key_that_cannot_read_the_second_factors(live_world, settings, capsys):
    set_up_second_factor(with_password(live_world.staff))
    earlier, settings.SECRET_KEY, settings.PRODUCTION = settings.SECRET_KEY, secrets.token_urlsafe(50), True
    with pytest.raises(SystemExit):
        check_before_serving()
    assert "cannot read the second factors of staff" in capsys.readouterr().err
    settings.SECRET_KEY_FALLBACKS = [earlier]
    check_before_serving()


def test_the_web_server_does_not_start_with_a_demo_account(transactional_db):
    quick_hash = PBKDF2PasswordHasher().encode("demo", "salt", iterations=1)
    User.objects.create(username="secretariat", role="secretariat", password=quick_hash)
    started = start("-m", "gunicorn", "--bind=127.0.0.1:0", "--no-control-socket", "changegate.wsgi")
    assert (started.returncode, "the demo's accounts (secretariat)" in started.stderr) == (3, True)


@pytest.mark.filterwarnings("ignore:DjangoFixup")
@pytest.mark.parametrize("started", [signals.worker_init, signals.beat_init], ids=["worker", "scheduler"])
def test_nor_do_the_others(transactional_db, production, started, capsys):
    User.objects.create(username="secretariat", role="secretariat", password=make_password("demo"))
    with pytest.raises(SystemExit):
        started.send(None)
    assert "the demo's accounts" in capsys.readouterr().err


def test_an_account_that_only_shares_a_name_with_the_demos_is_no_fault(world):
    assert no_demo_accounts() == []


def test_the_demos_password_opens_no_account_under_another_name(world, settings):
    settings.REFUSED_PASSWORDS = ["demo"]
    User.objects.update(password=make_password("demo"))
    assert "password is wrong" in try_password(Client(), "staff", "demo").text


@pytest.mark.parametrize(
    "secret",
    [secrets.token_hex(24), "a" * 70 + "bcd", "0123456789abcdef" * 4, "django-insecure-" + secrets.token_hex(32)],
    ids=["short", "few characters", "repeated", "a placeholder"],
)
def test_a_weak_secret_is_one_that_is(secret):
    assert security.is_weak(secret) and not security.is_weak(secrets.token_hex(64))


@pytest.mark.parametrize(
    ("given", "told"),
    [
        ([PROVIDER], "must be a JSON object"),
        ({"Our Directory": PROVIDER}, "the id 'Our Directory'"),
        ({"nemo": PROVIDER | {"secret": ""}}, "nemo needs"),
        ({"nemo": PROVIDER | {"isuer": "x"}}, "nemo needs"),
    ],
)
def test_a_provider_that_is_set_wrongly_is_named(given, told):
    with pytest.raises(ImproperlyConfigured, match=told):
        security.provider_apps(given)
