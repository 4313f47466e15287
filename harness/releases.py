"""Replaying a run on the release that made it, since old engines do not stay in the tree."""

import logging
import os
import re
import shlex
import subprocess
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path

from coupling.errors import InputError
from coupling.release import RELEASE
from harness import replay
from harness.recipe import VERSIONS, Recipe
from harness.replay import Comparison, Record

logger = logging.getLogger(__name__)

# Two releases had this number, so each is named by its commit.
UNNUMBERED = "0.1.0"
WITH_PRODUCTION_3, WITH_PRODUCTION_4 = "0.1.0+2d18118", "0.1.0+293b9f6"

FINDING = re.compile(r"^  ([^:\n]+): (?:the same|(.*) then, (.*) now)$", re.MULTILINE)
CONCLUSION = "\nThe replay gives "


def made_by(release: str, recipe: Recipe) -> str:
    """The name of the release that made a run, unless it is this one."""
    if release in ("", UNNUMBERED):
        return WITH_PRODUCTION_3 if recipe.before.version == "production/3" else WITH_PRODUCTION_4
    return "" if release == RELEASE else release


def has_engines(recipe: Recipe) -> bool:
    """Whether this release has the bundled engines' versions. Outside engines belong to no release."""
    return all(VERSIONS.get(setup.engine, setup.version) == setup.version for setup in (recipe.before, recipe.after))


def replay_here(release: str, recipe: Recipe, compare: Callable[[], list[Comparison]]) -> list[Comparison]:
    """Empty where only `release` can tell. It may have built the sessions otherwise, so a difference proves nothing."""
    if not release:
        return compare()
    found = compare() if has_engines(recipe) else []
    return found if all(each.same for each in found) else []


def replay_with(command: Sequence[str], record: Record, stored: bytes, engine: Sequence[str]) -> list[Comparison]:
    """`command` is that release's `changegate`, and `engine` starts the run's outside engine, if it had one."""
    release = made_by(record.release, record.recipe)
    # With ours, it would import this release's code in place of its own.
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    with tempfile.TemporaryDirectory(prefix="changegate-") as folder:
        replay.pack(record, stored, path := Path(folder, "run.zip"), with_scenarios=False)
        arguments = [*command, "replay", str(path), *(["--command", shlex.join(engine)] if engine else [])]
        try:
            done = subprocess.run(arguments, cwd=folder, env=environment, capture_output=True, text=True, check=False)
        except OSError as error:
            raise InputError(f"the command of release {release} cannot be started ({error.strerror})") from None
    found = [Comparison(*each) for each in FINDING.findall(done.stdout)]
    if not found or CONCLUSION not in done.stdout:  # a crash exits with 1, as a different result does
        logger.warning("Release %s exited with %s: %s", release, done.returncode, done.stderr[-2_000:])
        raise InputError(f"the command of release {release} gave no result, and the log says why")
    return found
