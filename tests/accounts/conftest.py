import pytest

from core import tasks
from tests.accounts.provider import Provider


@pytest.fixture
def production(settings):
    """Production's rules on signing in. `test_production.py` starts the real settings."""
    settings.PRODUCTION = True


@pytest.fixture
def provider(settings):
    with Provider(settings) as running:
        yield running


@pytest.fixture
def mail_at_once(monkeypatch, django_capture_on_commit_callbacks):
    """A context in which queued mail tasks run here, as a worker would run them."""
    monkeypatch.setattr(tasks.send_mail, "apply_async", lambda arguments, retry: tasks.send_mail())
    return lambda: django_capture_on_commit_callbacks(execute=True)
