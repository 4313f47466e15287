"""Forms for lines, ramping and flow-based regions."""

from django import forms

from coupling import limits
from rfc.forms.operations import fields
from rfc.forms.operations.base import OperationForm, Stored


class LineForm(OperationForm):
    from_zone = fields.Zone(label="From zone")
    to_zone = fields.Zone(label="To zone")

    def clean_to_zone(self) -> str:
        if self.cleaned_data["to_zone"] == self.cleaned_data.get("from_zone"):
            raise forms.ValidationError("A line joins two different zones.")
        return str(self.cleaned_data["to_zone"])


class RampForm(OperationForm):
    """A ramping limit is set by a figure, or lifted by a tick."""

    ramp = fields.Megawatts("Ramping limit from one period to the next", required=False)
    no_ramp = forms.BooleanField(label="Lift the ramping limit", required=False)

    @classmethod
    def shown(cls, stored: Stored) -> Stored:
        return super().shown(stored) | ({"ramp": None, "no_ramp": True} if stored.get("ramp") == "none" else {})

    def stored(self) -> Stored:
        values = super().stored()
        return values | {"ramp": "none"} if values.pop("no_ramp") else values

    def clean_no_ramp(self) -> bool:
        if self.cleaned_data["no_ramp"] and self.cleaned_data.get("ramp") is not None:
            raise forms.ValidationError("Either give a ramping limit, or lift it.")
        return bool(self.cleaned_data["no_ramp"])


def _which_line() -> fields.Name:
    return fields.Name("Name of the line", required=False, help_text="Leave it empty for all between the two zones.")


def _loss() -> fields.Percent:
    return fields.Percent("Loss", least=0, most=99, required=False)


def _tariff() -> forms.FloatField:
    return forms.FloatField(label="Tariff (EUR/MWh)", min_value=0, max_value=limits.PRICE, required=False)


class AddLineForm(LineForm):
    op, title = "add_line", "Add a line"
    explanation = "It has the same capacity in every period."

    forward = fields.Megawatts("Capacity there")
    backward = fields.Megawatts("Capacity back")
    loss = _loss()
    tariff = _tariff()


class ChangeLineForm(LineForm, RampForm):
    op, title = "change_line", "Change a line's capacity, loss, tariff or ramping"
    explanation = "Fill in what changes. What you leave empty stays as it is, and a loss or tariff of 0 ends it."
    field_order = ["from_zone", "to_zone", "forward", "backward", "loss", "tariff", "ramp", "no_ramp", "line"]

    forward = fields.Megawatts("Capacity there", required=False)
    backward = fields.Megawatts("Capacity back", required=False)
    loss = _loss()
    tariff = _tariff()
    line = _which_line()

    def check(self) -> None:
        if self.stored().keys() <= {"from", "to", "line"}:
            self.add_error(None, "Fill in at least one thing that changes.")


class RemoveLineForm(LineForm):
    op, title = "remove_line", "Remove a line"
    explanation = "The two zones can then trade only over other lines."

    line = _which_line()


class LimitNetPositionRampForm(RampForm):
    op, title = "limit_net_position_ramp", "Limit a zone's ramping"
    explanation = "This limits how fast a zone's net position, its exports less its imports, may change."

    zones = fields.anywhere()

    def check(self) -> None:
        if "ramp" not in self.stored():
            self.add_error("ramp", "Give a ramping limit, or lift it.")


class MakeFlowBasedForm(OperationForm):
    op, title = "make_flow_based", "Go from ATC to flow-based"
    explanation = (
        "The lines between these zones become the constraints of a made-up grid, which allow at least the same trade. "
        "A line with a loss, tariff or ramping limit stays. For more constraints in a region that is flow-based "
        "already, scale their usage."
    )

    zones = fields.Zones("Zones of the region", at_least=2)
    region = fields.Name("Name of the region", help_text="The name of an existing region extends it.")
    outages = forms.IntegerField(
        label="Outages watched for each border",
        initial=3,
        min_value=0,
        max_value=limits.OUTAGES,
        help_text="Each adds two constraints for every border and period.",
    )
    intuitive = forms.BooleanField(label="Intuitive: no power flows from a dearer to a cheaper zone", required=False)
