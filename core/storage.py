"""Storing a file whole or not at all, and telling a full disk from other failures."""

import errno
import os
import uuid
from pathlib import Path

from django.core.files import File
from django.core.files.storage import FileSystemStorage

UNFINISHED = "unfinished"  # the folder in which files are written. What a killed process leaves there is swept
NO_SPACE = (os.strerror(errno.ENOSPC), os.strerror(errno.EDQUOT), "database or disk is full")


class WholeFileStorage(FileSystemStorage):
    def _save(self, name: str, content: File) -> str:
        draft, target = f"{UNFINISHED}/{uuid.uuid4().hex}", Path(self.path(name))
        try:
            super()._save(draft, content)  # type: ignore[misc]
            target.parent.mkdir(parents=True, exist_ok=True)
            Path(self.path(draft)).replace(target)
        finally:
            self.delete(draft)
        return name


def lack_of_space(error: BaseException | None) -> str:
    """The cause in words, if it is a full disk. Databases and the engine's process pass on only the system's text."""
    while error:
        if any(words in str(error) for words in NO_SPACE):
            return "the server's disk is full, and its administrator must make room"
        error = error.__context__
    return ""
