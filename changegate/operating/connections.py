"""Giving up on a connection to PostgreSQL whose other end has gone silent.

Left to the system, that takes two hours. A machine that lost its network with the procedure's lock would keep everyone
from changing anything for as long. The system answers the probes, so a slow query or a busy process is never cut off.
"""

from typing import Any

from django.conf import settings

CONNECT_SECONDS = 10
PROBES = 3


def client_options(silence_seconds: float) -> dict[str, int]:
    """For libpq. It gives up after half the silence, so that its locks are free when its work is taken back."""
    apart = max(int(silence_seconds / (4 * PROBES)), 1)
    return {
        "connect_timeout": CONNECT_SECONDS,
        "keepalives_idle": PROBES * apart,
        "keepalives_interval": apart,
        "keepalives_count": PROBES,
        "tcp_user_timeout": 1000 * 2 * PROBES * apart,
    }


def have_the_server_watch(connection: Any, **_: Any) -> None:
    """The same at the server's end. By statements, since a pooler may refuse them as options of a connection."""
    if connection.vendor == "postgresql":
        ours = client_options(settings.SILENCE_SECONDS)
        theirs = {f"tcp_{name.removeprefix('tcp_')}": ours[name] for name in ours if name != "connect_timeout"}
        connection.connection.execute("; ".join(f"SET {name} = {value}" for name, value in theirs.items()))
