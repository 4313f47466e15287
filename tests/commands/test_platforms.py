"""The lock has a wheel of every package for each system that the README names. Only an index can tell."""

import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
APPLE_SILICON, INTEL = "macosx_14_0_arm64", "macosx_14_0_x86_64"


@pytest.mark.packaging
def test_it_installs_with_no_compiler_on_the_macs_that_the_readme_names(tmp_path):
    readme = " ".join((ROOT / "README.md").read_text().split())
    for platform in [APPLE_SILICON] if "macOS 14 or later on Apple silicon" in readme else [APPLE_SILICON, INTEL]:
        wanted = ["--no-deps", "--only-binary=:all:", f"--platform={platform}", "-r", ROOT / "requirements/run.lock"]
        command = [sys.executable, "-m", "pip", "install", "--quiet", "--dry-run", f"--target={tmp_path}", *wanted]
        done = subprocess.run(command, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
