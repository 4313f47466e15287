"""Operations that leave the session as it is, and change how it is run: Art. 14(1)(b), (d), (f), (h) and (i)."""

from typing import Annotated

from msgspec import Meta

from coupling.changes.operations.base import BaseOperation
from coupling.fields import Name


class UseEngine(BaseOperation, frozen=True, tag="use_engine"):
    version: Name

    def __str__(self) -> str:
        return f"Use the engine version {self.version}"


class UseWorkerPool(BaseOperation, frozen=True, tag="use_worker_pool"):
    pool: Name

    def __str__(self) -> str:
        return f"Run on the machines of the worker pool {self.pool}"


class SetParameter(BaseOperation, frozen=True, tag="set_parameter"):
    name: Name
    value: Annotated[float, Meta(ge=-1e12, le=1e12)]

    def __str__(self) -> str:
        return f"Set the engine's parameter {self.name} to {self.value:.10g}"
