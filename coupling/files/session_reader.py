"""Read a session file, check that it makes sense, and turn it into arrays."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from coupling.errors import InputError
from coupling.files import documents, network_reader
from coupling.files.order_reader import OrderReader
from coupling.files.reserve_reader import read_reserves
from coupling.files.session_schema import FORMAT, SessionDocument
from coupling.files.unit_checks import check_units
from coupling.session import TIME_UNITS, Session, periods_in_day
from coupling.wording import counted

SUFFIXES = (".json", ".json.gz")


def read_session(path: str | Path) -> Session:
    return parse_session(documents.read_bytes(Path(path)), str(path))


def parse_session(content: bytes, name: str) -> Session:
    with documents.naming(name):
        return session_from_text(documents.json_text(content))


def session_from_text(text: str, refuse_other: Callable[[object], None] = lambda data: None) -> Session:
    """`refuse_other` may say what else the JSON seems to be."""

    def check(data: object) -> None:
        refuse_other(data)
        documents.require_format(data, FORMAT)

    return _session(documents.parse_document(text, SessionDocument, check))


def session_from_data(data: object) -> Session:
    documents.require_format(data, FORMAT)
    return _session(documents.convert(data, SessionDocument))


def _session(document: SessionDocument) -> Session:
    _check_calendar(document)
    periods = int(document.periods)
    zones = network_reader.read_zones(document.zones, periods, int(document.mtu_minutes))
    hubs = network_reader.read_hubs(document.zones)
    lines = network_reader.read_lines(document.lines, zones, hubs, periods)
    orders = OrderReader(zones, hubs, periods)
    session = Session(
        delivery_day=document.delivery_day,
        mtu_minutes=int(document.mtu_minutes),
        periods=periods,
        start_period=int(document.start_period) - 1,
        zones=zones,
        hubs=hubs,
        lines=lines,
        line_sets=network_reader.read_line_sets(document.line_sets, lines, periods),
        regions=network_reader.read_regions(document.flow_based, zones, periods),
        reference_regions=network_reader.read_reference_regions(document.reference_regions, zones),
        curves=orders.curves(document.curves),
        blocks=orders.blocks(document.blocks),
        flexible=orders.flexible(document.flexible),
        complex=orders.complex(document.complex),
        merit_orders=orders.merit_orders(document.merit_orders),
        storage=orders.storage(document.storage),
    )
    check_units(session)
    return replace(session, reserves=read_reserves(document, session))


def session_paths(folder: Path) -> list[Path]:
    """The session files in a folder, leaving out the hidden ones that file managers add."""
    try:
        paths = sorted(folder.iterdir())
    except OSError as error:
        raise InputError(f"cannot be read as a folder ({error.strerror})", file=str(folder)) from None
    found = [path for path in paths if path.name.lower().endswith(SUFFIXES) and not path.name.startswith(".")]
    if not found:
        raise InputError("holds no session files (.json or .json.gz)", file=str(folder))
    return found


def _check_calendar(document: SessionDocument) -> None:
    if document.mtu_minutes not in TIME_UNITS:
        raise InputError("expected 15, 30 or 60", field="mtu_minutes")
    if not 1990 <= document.delivery_day.year <= 2200:
        raise InputError("expected a year from 1990 to 2200", field="delivery_day")
    most = periods_in_day(document.delivery_day, int(document.mtu_minutes))
    cause = f"{document.delivery_day} has only {counted(most, 'period')} of {document.mtu_minutes:g} minutes"
    if document.periods > most:
        raise InputError(cause, field="periods")
    if (last := document.start_period + document.periods - 1) > most:
        raise InputError(f"the auction would end in period {last:g}, but {cause}", field="start_period")
