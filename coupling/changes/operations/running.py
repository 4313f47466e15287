"""Operations that leave the session as it is, and change how it is run: Art. 14(1)(b), (d), (f), (h) and (i)."""

from coupling.auction.parameters import PARAMETER_NAMES, parameters_from_data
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
    value: float

    def __post_init__(self) -> None:
        if self.name not in PARAMETER_NAMES:
            raise ValueError(f"unknown parameter {self.name!r:.30}; there are {', '.join(PARAMETER_NAMES)}")
        parameters_from_data({self.name: self.value})

    def __str__(self) -> str:
        return f"Set the engine's parameter “{PARAMETER_NAMES[self.name]}” to {self.value:,.10g}"
