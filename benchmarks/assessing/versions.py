"""This checkout, and an earlier commit in an environment of its own."""

import subprocess
import sys
import tarfile
import venv
from dataclasses import dataclass
from io import BytesIO
from pathlib import Path

ROOT = Path(__file__).parents[2]
BUILD = ROOT / "build" / "benchmarks"
EARLIER = "293b9f6"


@dataclass(frozen=True)
class Version:
    name: str
    python: Path

    def command(self, module: str, *arguments: str | Path) -> list[str | Path]:
        """With -P, so that the folder in which it starts cannot lend it the other version's code."""
        return [self.python, "-P", "-m", module, *arguments]


NOW = Version("now", Path(sys.executable))


def installed(commit: str) -> Version:
    """From this repository's history, with the libraries that it had locked. It is kept for the next time."""
    folder = BUILD / commit
    version, source, done = Version(commit, folder / "venv/bin/python"), folder / "source", folder / "installed"
    if not done.exists():
        archive = subprocess.run(["git", "archive", commit], cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout
        with tarfile.open(fileobj=BytesIO(archive)) as files:
            files.extractall(source, filter="data")
        venv.create(folder / "venv", clear=True, with_pip=True)
        wanted = ("--requirement", source / "requirements/run.lock", source)
        subprocess.run(version.command("pip", "install", "--quiet", "--no-deps", *wanted), check=True)
        done.touch()
    return version
