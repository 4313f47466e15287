"""Operations that leave the session as it is, and change how it is run: Art. 14(1)(b), (d), (f), (h) and (i)."""

from collections.abc import Iterator
from typing import Annotated, get_args

from coupling.auction.parameters import DEFAULT_PARAMETERS, PARAMETER_NAMES, Parameters, parameters_from_data
from coupling.changes.base import BaseOperation, Claim, Fault, Values
from coupling.changes.fields import Label
from coupling.errors import InputError
from coupling.fields import Name

PARAMETER_CHOICES = {
    name: f"{words} (by default {getattr(DEFAULT_PARAMETERS, name):g})" for name, words in PARAMETER_NAMES.items()
}


class RunOperation(BaseOperation, frozen=True):
    heading = "Engine"
    not_previewed = "It changes how the session is cleared, and not the session."


class UseEngine(RunOperation, frozen=True, tag="use_engine"):
    title, position = "Use another engine version", 71
    explanation = "The same days are cleared by the present version and by this one."
    in_continuous_trading = False

    version: Annotated[Name, Label(help="The secretariat keeps the register of versions.", offers="engine_versions")]

    def __str__(self) -> str:
        return f"Use the engine version {self.version}"

    def claims(self) -> Iterator[Claim]:
        yield Claim("sets", "the engine version", value=self.version)


class SetParameter(RunOperation, frozen=True, tag="set_parameter"):
    title, position = "Set a tolerance or heuristic", 72
    explanation = "These are the parameters of Changegate's own engine. They decide how soon a solution is found."
    in_continuous_trading = False

    name: Annotated[Name, Label("Parameter", choices=PARAMETER_CHOICES, radio=True)]
    value: Annotated[float, Label("New value")]

    @classmethod
    def faults(cls, values: Values) -> Iterator[Fault]:
        if (name := values["name"]) not in PARAMETER_NAMES:
            yield Fault("name", f"unknown parameter {name!r:.30}; there are {', '.join(PARAMETER_NAMES)}")
            return
        try:
            parameters_from_data({name: values["value"]})
        except InputError as error:
            kind, bounds = get_args(Parameters.__annotations__[name])
            yield Fault(
                "value", str(error), f"Enter a {'whole ' * (kind is int)}number from {bounds.ge:,g} to {bounds.le:,g}."
            )

    def __str__(self) -> str:
        return f"Set the engine's parameter “{PARAMETER_NAMES[self.name]}” to {self.value:,.10g}"

    def claims(self) -> Iterator[Claim]:
        yield Claim("sets", f"the parameter “{PARAMETER_NAMES[self.name]}”", value=f"{self.value:.12g}")


class UseWorkerPool(RunOperation, frozen=True, tag="use_worker_pool"):
    title, position = "Run on other hardware", 73
    explanation = "The same days are cleared on the present machines and on these."

    pool: Annotated[
        Name, Label("Worker pool", "A group of machines that the administrator has set up.", offers="worker_pools")
    ]

    def __str__(self) -> str:
        return f"Run on the machines of the worker pool {self.pool}"

    def claims(self) -> Iterator[Claim]:
        yield Claim("sets", "the worker pool", value=self.pool)
