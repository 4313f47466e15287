"""What a command loads before it does anything. `python -m benchmarks.start_up` has the times."""

import os
import subprocess
import sys

import pytest

# Each takes a tenth of a second or more. SciPy itself is light, and loads these parts on first use.
HEAVY = {"pyomo", "highspy", "pandas", "pyarrow", "python_calamine", "numba", "plotly.graph_objects", "typst"}
HEAVY |= {"scipy.sparse", "scipy.special", "scipy.optimize", "scipy.spatial"}


@pytest.mark.parametrize(
    "command",
    [
        "coupling --help",
        "coupling convert --help",
        "coupling apply --help",
        pytest.param("changegate check", marks=pytest.mark.slow),  # which loads every page, route and form
    ],
)
def test_no_heavy_library_is_loaded_before_it_is_used(command, tmp_path):
    environment = os.environ | {"DJANGO_SETTINGS_MODULE": "changegate.settings", "CHANGEGATE_DATA_DIR": str(tmp_path)}
    arguments = [sys.executable, "-X", "importtime", "-m", *command.split()]
    printed = subprocess.run(arguments, env=environment, check=True, capture_output=True, text=True).stderr
    loaded = {line.rpartition("|")[2].strip() for line in printed.splitlines()}
    assert "argparse" in loaded
    assert {name for name in HEAVY if any(f"{each}.".startswith(f"{name}.") for each in loaded)} == set()
