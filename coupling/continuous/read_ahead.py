"""Reading and checking a stream in a second process, so that it can use another core while this one matches."""

import errno
import multiprocessing
import signal
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection

import msgspec

from coupling.continuous.events import Batches, Event


@contextmanager
def read_ahead(batches: Batches) -> Iterator[Batches]:
    """The same batches, and the same error after them. It forks, which suits a command but not a server's threads."""
    forking = multiprocessing.get_context("fork")
    ours, theirs = forking.Pipe()
    reader = forking.Process(target=_send, args=(batches, theirs, ours))
    reader.start()
    theirs.close()
    try:
        yield _received(ours)
    finally:
        reader.kill()
        reader.join()
        ours.close()


def _send(batches: Batches, pipe: Connection, other_end: Connection) -> None:
    """The pipe holds little, so it never gets far ahead. It ends when nobody listens any more."""
    other_end.close()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    with suppress(ConnectionError):
        try:
            for events in batches:
                pipe.send(msgspec.msgpack.encode(events))
        except Exception as error:
            pipe.send(error)
        else:
            pipe.send(None)


def _received(pipe: Connection) -> Batches:
    """Only None marks the end of the stream."""
    decode = msgspec.msgpack.Decoder(list[Event]).decode
    try:
        while isinstance(message := pipe.recv(), bytes):
            yield decode(message)
    except (EOFError, OSError):
        raise ChildProcessError(errno.ECHILD, "the process that was reading it has been stopped") from None
    if message is not None:
        raise message
