"""The changes whose effects an assessment shows: each request, all together, and each set that may be accepted."""

from collections.abc import Collection
from dataclasses import dataclass, field
from functools import cached_property

from assessment.impact.models import ASSESSED, TRIALS, AssessedRequest, Assessment, Basis, result_key
from core.wording import listed
from coupling.changes.specification import Operation
from coupling.changes.supplied.orders import SupplyOrders
from harness.rules.baseline import DatedChange, operations_of, undated

WITHOUT, COMBINED = "without", "combined"


@dataclass(frozen=True, eq=False)
class Variant:
    """Some changes, in one market."""

    basis: Basis
    name: str  # a rank, ranks such as "1-3", `COMBINED`, or the key of a study's trial
    label: str
    changes: list[DatedChange]
    requests: list[AssessedRequest] = field(default_factory=list)

    @property
    def key(self) -> str:
        return result_key(self.basis, self.name)

    @property
    def ranks(self) -> set[int]:
        return {each.rank for each in self.requests}

    @cached_property
    def operations(self) -> tuple[Operation, ...]:
        return self.basis.market_kind.acting(operations_of(self.changes))

    @property
    def makes_up_orders(self) -> bool:
        return any(each.makes_up_orders for each in self.operations)

    @property
    def supplies_orders(self) -> bool:
        return any(isinstance(each, SupplyOrders) for each in self.operations)


def to_simulate(assessment: Assessment) -> list[Variant]:
    accepted = [each.rank for each in ASSESSED.of(assessment) if each.proposal == "accepted"]
    # The decision body may carry another set than the proposed one, if that has passed too.
    passed = [sorted(members) for members, passes in assessment.passes().items() if passes]
    return _variants(assessment, [accepted, *passed])


def among(assessment: Assessment, keys: Collection[str]) -> list[Variant]:
    """Those that have these keys."""
    names = {key.split()[-1] for key in keys} if not assessment.study else set()
    sets = [list(map(int, name.split("-"))) for name in sorted(names) if "-" in name]
    return [each for each in _variants(assessment, sets) if each.key in keys]


def _variants(assessment: Assessment, sets: list[list[int]]) -> list[Variant]:
    if assessment.study:
        return [Variant(assessment, trial.key, trial.label, trial.changes) for trial in TRIALS.of(assessment)]
    found: dict[str, Variant] = {}
    for basis in assessment.bases:
        requests = [each for each in ASSESSED.of(assessment) if basis.market in each.touched]
        own = [_of(basis, COMBINED, "All combined", requests)]
        for ranks in sets:
            if 1 < len(chosen := [each for each in requests if each.rank in ranks]) < len(requests):
                numbers = [str(each.rank) for each in chosen]
                own.append(_of(basis, "-".join(numbers), f"Requests {listed(numbers)} together", chosen))
        own += [
            _of(basis, str(each.rank), f"{each.rank}. {each.revision.content['title']}", [each]) for each in requests
        ]
        found |= {each.key: each for each in own}
    return list(found.values())


def _of(basis: Basis, name: str, label: str, requests: list[AssessedRequest]) -> Variant:
    return Variant(basis, name, label, [undated(each.operations_in(basis.market)) for each in requests], requests)
