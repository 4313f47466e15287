"""Write a result in the form that outside tools read."""

from collections.abc import Sequence
from typing import Any

from coupling.result import Result
from coupling.session import Floats, Session


def result_to_data(session: Session, result: Result) -> dict[str, Any]:
    solution = result.solution
    return {
        "status": result.status,
        "welfare": solution.welfare,
        "bound": result.bound,
        "first_solution_seconds": result.first_solution_seconds,
        "engine": result.engine,
        "prices": _by_id(session.zones.id, solution.prices),
        "net_positions": _by_id(session.zones.id, solution.net_positions),
        "flows": _by_id(session.lines.id, solution.flows),
        "curves": solution.curve_volumes.tolist(),
        "blocks": _by_id(session.blocks.id, solution.block_ratios),
        "complex": {},
    }


def _by_id(ids: Sequence[str], values: Floats) -> dict[str, Any]:
    return dict(zip(ids, (values + 0.0).tolist(), strict=True))  # adding zero turns -0.0 into 0.0
