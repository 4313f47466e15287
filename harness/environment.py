"""The environment variables that an engine gets. A worker's own hold passwords, under names that nobody can foresee."""

import os

ALLOWED = ("PATH", "LD_LIBRARY_PATH", "HOME", "TMPDIR", "LANG", "LC_ALL", "LC_CTYPE", "TZ")
# These choose how sums are rounded, and so the count of work, which must not depend on which process clears a day.
ARITHMETIC = ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE", "NPY_DISABLE_CPU_FEATURES")
FURTHER = "CHANGEGATE_ENGINE_VARIABLES"  # the administrator's list, such as a solver's licence
ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


def for_an_engine() -> dict[str, str]:
    """The list itself is passed on, because the engine's process in turn starts an outside engine."""
    names = (*ALLOWED, *ARITHMETIC, FURTHER, *os.environ.get(FURTHER, "").replace(",", " ").split())
    return ONE_THREAD | {name: os.environ[name] for name in names if name in os.environ}
