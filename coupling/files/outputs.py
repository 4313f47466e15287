"""The files that a command writes."""

import gzip
from collections.abc import Iterable, Mapping
from pathlib import Path

from coupling.errors import InputError


def check_output(flag: str, path: Path, spared: Mapping[str, Path]) -> None:
    """Found out before the work, and not after it. `spared` has the command's other files, by what they hold."""
    if path.is_dir() or not path.parent.is_dir():
        raise InputError(f"{flag} must name a file in a folder that exists", file=str(path))
    for what, other in spared.items():
        if path.samefile(other) if path.exists() and other.exists() else path.resolve() == other.resolve():
            raise InputError(f"{flag} would overwrite {what}", file=str(path))


def write_output(path: Path, pieces: Iterable[bytes]) -> None:
    """Packed, if its name ends in .gz. With no name or time in the header, equal content gives equal bytes."""
    packed = path.suffix.lower() == ".gz"
    try:
        with path.open("wb") as file, gzip.GzipFile("", "wb", 3, file, mtime=0) if packed else file as out:
            out.writelines(pieces)
    except OSError as error:
        raise InputError(f"cannot be written ({error.strerror})", file=str(path)) from None
