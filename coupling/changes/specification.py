"""A change is a list of operations on market data. Each can say in a sentence what it does."""

from collections.abc import Collection
from typing import Annotated, Any

import msgspec
from msgspec import Meta, Struct

from coupling import limits
from coupling.changes.operations.base import BaseOperation as BaseOperation
from coupling.changes.operations.network import AddLine
from coupling.changes.operations.products import LimitUsage, ScaleUsage, WithdrawProduct
from coupling.changes.operations.running import SetParameter, UseEngine, UseWorkerPool
from coupling.changes.operations.time_unit import ShortenMtu
from coupling.errors import InputError
from coupling.usage import FUNCTIONALITIES

FORMAT = "change/1"
PRODUCT_NAMES = {key: FUNCTIONALITIES[key] for key in ("blocks", "curves", "complex")}  # counted in all stored totals

RunOperation = UseEngine | UseWorkerPool | SetParameter
Operation = ScaleUsage | WithdrawProduct | LimitUsage | ShortenMtu | AddLine | RunOperation


class Change(Struct, frozen=True, forbid_unknown_fields=True, kw_only=True):
    format: str = FORMAT
    title: Annotated[str, Meta(max_length=1000)] = ""
    operations: Annotated[tuple[Operation, ...], Meta(max_length=limits.OPERATIONS)]

    def check_zones(self, known: Collection[str]) -> None:
        """A misspelt zone would change nothing, and so pass any assessment."""
        for number, operation in enumerate(self.operations):
            for zone, name in operation.named_zones():
                if zone not in known:
                    raise InputError(
                        f"unknown zone '{zone}'; the sessions have {', '.join(sorted(known))}",
                        field=f"operations[{number}].{name}",
                    )


def operations_to_data(operations: Collection[Operation]) -> list[dict[str, Any]]:
    return msgspec.json.decode(msgspec.json.encode(list(operations)), type=list[dict[str, Any]])
