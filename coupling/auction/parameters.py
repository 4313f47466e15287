"""The bundled engine's tolerances and heuristics that a request for change may set (Article 14(1)(h)).

They decide how soon a solution is found, and which is found first. None alters what is valid, or what the bound proves.
"""

from collections.abc import Mapping
from typing import Annotated

from msgspec import Meta, Struct, structs

from coupling.errors import InputError
from coupling.files import documents


class Parameters(Struct, frozen=True, forbid_unknown_fields=True):
    quick_dive_rounds: Annotated[int, Meta(ge=0, le=100)] = 4
    careful_dive_rounds: Annotated[int, Meta(ge=0, le=100)] = 6
    nodes_between_dives: Annotated[int, Meta(ge=1, le=10_000)] = 50
    flow_based_rows_at_a_time: Annotated[int, Meta(ge=1, le=1_000)] = 6
    shelving_distance: Annotated[float, Meta(ge=0.1, le=10_000)] = 5.0
    rough_tolerance: Annotated[float, Meta(ge=0, le=100)] = 0.1


PARAMETER_NAMES: dict[str, str] = {
    "quick_dive_rounds": "Rounds in which rejected orders may be replaced, before a first solution is forced",
    "careful_dive_rounds": "Rounds in which rejecting an order is weighed against rejecting its rivals",
    "nodes_between_dives": "Combinations of orders evaluated between two fresh attempts at a better solution",
    "flow_based_rows_at_a_time": "Broken flow-based constraints added at a time, for each region and period",
    "shelving_distance": "Distance from the price at which an order is set aside, in EUR/MWh",
    "rough_tolerance": "Welfare that an intermediate calculation may leave unclaimed, in EUR for each curve",
}

DEFAULT_PARAMETERS = Parameters()


def parameters_from_data(values: Mapping[str, object]) -> Parameters:
    """The defaults, with these values. Raises `InputError` for an unknown name or a value out of bounds."""
    for field in structs.fields(Parameters):
        value = values.get(field.name)
        if isinstance(field.default, int) and isinstance(value, float) and not value.is_integer():
            raise InputError("expected a whole number", field=field.name)
    whole = {name: int(value) for name, value in values.items() if isinstance(value, float) and value.is_integer()}
    return documents.convert({**values, **whole}, Parameters)


def checked(parameters: Parameters) -> Parameters:
    """msgspec holds values to their bounds when it reads them, but not when a program passes them in."""
    return parameters_from_data(structs.asdict(parameters))
