"""A machine that loses its network tells nobody. `python -m benchmarks.assessing.hosts` does this to real workers."""

import ctypes
import socket
import struct
import sys
from contextlib import closing

import pytest
from django.db import OperationalError, connection

from changegate.operating.connections import client_options
from core.service import PROCEDURE_LOCK, locked

__test__ = connection.vendor == "postgresql" and sys.platform == "linux"  # SQLite has no network to lose

SO_ATTACH_FILTER, RETURN = 26, 6


def deafen(database):
    """Its own socket drops whatever arrives, before the system can acknowledge it."""
    keep_nothing = ctypes.create_string_buffer(struct.pack("HBBI", RETURN, 0, 0, 0))
    with socket.fromfd(database.connection.fileno(), socket.AF_INET, socket.SOCK_STREAM) as own:
        own.setsockopt(socket.SOL_SOCKET, SO_ATTACH_FILTER, struct.pack("HP", 1, ctypes.addressof(keep_nothing)))


@pytest.fixture
def other_machine(transactional_db, settings):
    assert client_options(settings.SILENCE_SECONDS).items() <= connection.settings_dict["OPTIONS"].items()
    settings.SILENCE_SECONDS = 12
    with closing(connection.copy()) as other:
        other.settings_dict["OPTIONS"] |= client_options(settings.SILENCE_SECONDS)
        yield other


@pytest.mark.slow
def test_a_machine_that_is_cut_off_stops_waiting_for_an_answer(other_machine):
    other_machine.connect()
    deafen(other_machine)
    with pytest.raises(OperationalError, match="timed out"):
        other_machine.cursor().execute("SELECT 1")


@pytest.mark.slow
def test_a_machine_that_is_cut_off_loses_the_procedures_lock(other_machine):
    other_machine.settings_dict["OPTIONS"]["keepalives"] = 0  # or it would give up first, and say so
    other_machine.cursor().execute("BEGIN").execute("SELECT pg_advisory_xact_lock(%s)", [PROCEDURE_LOCK])
    deafen(other_machine)
    with closing(connection):
        connection.cursor().execute("SET lock_timeout = '20s'")
        with locked():
            holders = connection.cursor().execute(
                "SELECT pid = pg_backend_pid() FROM pg_locks JOIN pg_database ON oid = database "
                "WHERE locktype = 'advisory' AND datname = current_database()"
            )
            assert holders.fetchall() == [(True,)]


@pytest.mark.slow
def test_a_query_that_outlasts_the_silence_is_not_cut_off(other_machine):
    assert other_machine.cursor().execute("SELECT 1 FROM pg_sleep(8)").fetchall() == [(1,)]
