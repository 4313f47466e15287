"""A short way to store made-up sessions and streams: the service that a confirmed upload calls."""

from assessment.market_data import importing
from coupling.continuous.stream_file import parse_stream
from coupling.files.session_reader import parse_session


def store(actor, *contents, file_name="day.json", **details):
    """Each is the content of a file. Returns the data set."""
    parse = parse_stream if details.get("algorithm") == "continuous" else parse_session
    files = [importing.pack(file_name, parse(content, file_name)) for content in contents]
    return importing.import_sessions(actor, sessions=files, **details).data_set
