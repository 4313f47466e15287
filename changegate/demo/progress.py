"""Whether the demo's example is still filling in. It is a file, so that it outlasts a stop and pages can read it."""

from pathlib import Path

from django.conf import settings


def marker() -> Path:
    return Path(settings.DATA_DIR) / "filling-in"
