"""A run's inputs, apart from its stored session, as plain data."""

from collections.abc import Callable, Iterable
from typing import Self

import msgspec
from msgspec import Struct

from coupling.auction.clearing import ENGINES
from coupling.changes.apply import Misfits
from coupling.changes.running import SetParameter, UseEngine, UseWorkerPool
from coupling.changes.specification import Operation, acting_on
from coupling.continuous import replaying
from coupling.errors import InputError
from harness import completing

STANDARD_POOL = "standard"
COMMAND = "command:"  # and then the name that the server's settings give it
ELSEWHERE = "elsewhere"  # nothing here can run it, so its times are imported
CONTINUOUS = "continuous"  # the bundled engine that replays streams
VERSIONS = {name: engine.version for name, engine in ENGINES.items()} | {CONTINUOUS: replaying.VERSION}
# An engine's limit is in wall-clock time, and a threshold in processor time. A busy machine must not fail a session.
CLOCK_ALLOWANCE = 2


def bundled_engine(version: str) -> str:
    for name, engine in ENGINES.items():
        if engine.version == version:
            return name
    known = ", ".join(engine.version for engine in ENGINES.values())
    raise InputError(f"there is no engine version '{version}' here; there are {known}")


class Setup(Struct, frozen=True):
    """How a session is cleared."""

    engine: str  # a key of `VERSIONS`, a `COMMAND`, or `ELSEWHERE`
    version: str
    pool: str = STANDARD_POOL
    parameters: dict[str, float] = {}

    @classmethod
    def bundled(cls, engine: str) -> Self:
        return cls(engine, VERSIONS[engine])

    def __str__(self) -> str:
        pool = [f"on the {self.pool} workers"] if self.pool != STANDARD_POOL else []
        return ", ".join([self.version, *pool, *(f"{name} {value:g}" for name, value in self.parameters.items())])

    def upgraded(self) -> Self:
        """An upgrade replaces a bundled engine's version."""
        version = ENGINES[self.engine].version if self.engine in ENGINES else VERSIONS.get(self.engine, self.version)
        return msgspec.structs.replace(self, version=version)

    def after(self, operations: Iterable[Operation], engine_of: Callable[[str], str] = bundled_engine) -> Self:
        setup = self
        for operation in acting_on(operations, continuous=self.engine == CONTINUOUS):
            match operation:
                case UseEngine(version=version):
                    setup = msgspec.structs.replace(setup, engine=engine_of(version), version=version)
                case UseWorkerPool(pool=pool):
                    setup = msgspec.structs.replace(setup, pool=pool)
                case SetParameter(name=name, value=value):
                    setup = msgspec.structs.replace(setup, parameters=setup.parameters | {name: value})
        return setup


def counts_compare(before: Setup, after: Setup) -> bool:
    """Whether the count of work shows all that differs: both sides are bundled auction engines on the same workers."""
    return before.engine in ENGINES and after.engine in ENGINES and before.pool == after.pool


class Recipe(Struct, frozen=True, kw_only=True):
    baseline: tuple[Operation, ...]
    change: tuple[Operation, ...]
    seed: int
    before: Setup
    after: Setup
    time_limit: float
    peak_load_percent: float | None = None  # for a stream
    completed: bool = False  # by a made-up rest of Europe, before the baseline
    left_out: tuple[str, ...] = ()  # of that rest
    guarded: bool = False  # a party's own trial run of a change to limits: see `coupling.changes.trial_runs`
    passed_over: tuple[str, ...] = ()  # once the baseline is applied: a sentence on each operation that did not fit

    @property
    def is_counted(self) -> bool:
        return counts_compare(self.before, self.after)

    @property
    def clock_limit(self) -> float:
        return self.time_limit * CLOCK_ALLOWANCE

    def without_change(self) -> Self:
        return msgspec.structs.replace(self, change=(), after=self.before)

    def unchanged(self) -> Self:
        """Of the stored day, completed if it is to be."""
        return msgspec.structs.replace(self.without_change(), baseline=(), guarded=False)

    def after_baseline(self, misfits: Misfits) -> Self:
        """What is left to do. A change to a zone that a misfit was to create would do nothing, and so pass."""
        needed = {zone for operation in self.change for zone, _ in operation.named_zones()}
        for operation, cause in misfits:
            if lacking := next((zone for zone, _ in operation.new_zones() if zone in needed), None):
                raise InputError(f"the change needs the zone {lacking}, which the baseline cannot create: {cause}")
        passed_over = (*self.passed_over, *(f"“{operation}” does not fit: {cause}." for operation, cause in misfits))
        return msgspec.structs.replace(self, completed=False, baseline=(), passed_over=passed_over)

    def within_europe(self) -> Self:
        left_out = completing.left_out((*self.baseline, *self.change))
        return msgspec.structs.replace(self, completed=True, left_out=left_out)
