"""A short way to store made-up sessions and streams: the service that a confirmed upload calls."""

from assessment.market_data import importing
from coupling.continuous.stream_file import parse_stream
from coupling.files.session_reader import parse_session


def store(actor, *contents, file_name="day.json", whole=True, **details):
    """Each is the content of a file. Returns the data set, which is `whole` so that its runs are quick."""
    parse = parse_stream if details.get("algorithm") == "continuous" else parse_session
    files = [importing.pack(file_name, parse(content, file_name)) for content in contents]
    data_set = importing.import_sessions(actor, sessions=files, **details).data_set
    data_set.whole_market = whole and not data_set.continuous
    data_set.save()
    return data_set
