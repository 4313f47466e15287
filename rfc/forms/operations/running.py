"""Forms for how the algorithm is run: its version, parameters and machines."""

from django import forms
from msgspec import inspect

from coupling.auction.parameters import PARAMETER_NAMES, Parameters
from rfc.forms import offered
from rfc.forms.operations import fields
from rfc.forms.operations.base import OperationForm

PARAMETERS = {field.name: field for field in inspect.type_info(Parameters).fields}  # type: ignore[attr-defined]


class UseEngineForm(OperationForm):
    op, title = "use_engine", "Use another engine version"
    explanation = "The same days are cleared by the present version and by this one."

    version = fields.OneOffered(offered.ENGINE_VERSIONS, help_text="The secretariat keeps the register of versions.")


class SetParameterForm(OperationForm):
    op, title = "set_parameter", "Set a tolerance or heuristic"
    explanation = "These are the parameters of Changegate's own engine. They decide how soon a solution is found."

    name = forms.ChoiceField(
        label="Parameter",
        widget=forms.RadioSelect,
        choices=[
            (name, f"{words} (by default {PARAMETERS[name].default:g})") for name, words in PARAMETER_NAMES.items()
        ],
    )
    value = forms.FloatField(label="New value")

    def check(self) -> None:
        kind, value = PARAMETERS[self.cleaned_data["name"]].type, self.cleaned_data["value"]
        whole = isinstance(kind, inspect.IntType)
        if not kind.ge <= value <= kind.le or (whole and not value.is_integer()):
            self.add_error("value", f"Enter a {'whole ' * whole}number from {kind.ge:,g} to {kind.le:,g}.")


class UseWorkerPoolForm(OperationForm):
    op, title = "use_worker_pool", "Run on other hardware"
    explanation = "The same days are cleared on the present machines and on these."

    pool = fields.OneOffered(
        offered.WORKER_POOLS, label="Worker pool", help_text="A group of machines that the administrator has set up."
    )
