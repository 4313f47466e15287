"""Forms for bidding zones, hubs and scheduling areas."""

from rfc.forms.operations import fields
from rfc.forms.operations.base import OperationForm


class AddZoneForm(OperationForm):
    op, title, new_zone_field = "add_zone", "Add a zone", "new_zone"
    explanation = "Its orders are made up on the model of another zone's. For more borders, also add lines."

    new_zone = fields.Name("Name of the new zone")
    like = fields.Zone(label="Its market is like that of")
    size = fields.Percent("Its volume, against that zone's", least=0.1, most=1000, initial=100)
    neighbour = fields.Zone(label="It has a line to")
    capacity = fields.Megawatts("Capacity of that line, each way")


class SplitZoneForm(OperationForm):
    op, title, new_zone_field = "split_zone", "Split a zone", "new_zone"
    explanation = "A part of the zone's orders moves to a new zone. The rest keeps the old name."

    zone = fields.Zone(label="Zone to split")
    new_zone = fields.Name("Name of the new zone")
    share = fields.Percent("Its share of the orders")
    capacity = fields.Megawatts("Capacity between the two, each way")
    neighbours = fields.Zones("Neighbours whose lines move to the new zone", help_text="The other lines stay.")

    def check(self) -> None:
        values = self.cleaned_data
        if values["new_zone"] == values["zone"]:
            self.add_error("new_zone", "The new zone needs a name of its own.")
        if values["zone"] in values["neighbours"]:
            self.add_error("neighbours", "A zone is not its own neighbour.")


class MergeZonesForm(OperationForm):
    op, title, new_zone_field = "merge_zones", "Merge zones", "into"
    explanation = "Their orders meet at one price, and the lines between them go."

    zones = fields.Zones("Zones to merge", at_least=2)
    into = fields.Name("Name of the merged zone", help_text="A new name, or that of one of them.")


class RemoveZoneForm(OperationForm):
    op, title = "remove_zone", "Remove a zone"
    explanation = "The zone leaves the coupling, with its orders and its lines."

    zone = fields.Zone(label="Zone to remove")


class AddHubForm(OperationForm):
    op, title = "add_hub", "Add a NEMO's hub"
    explanation = "A part of the zone's orders moves to the new trading hub."

    zone = fields.Zone()
    hub = fields.Name("Name of the new hub")
    nemo = fields.Name("Its NEMO")
    share = fields.Percent("Its share of the zone's orders")
    area = fields.Name("Its scheduling area", required=False, help_text="Leave it empty for the zone's first.")


class RemoveHubForm(OperationForm):
    op, title = "remove_hub", "Remove a hub"
    explanation = "Its orders move to another hub of the zone."

    zone = fields.Zone()
    hub = fields.Name("Name of the hub", help_text="As the market data spells it.")


class AddAreaForm(OperationForm):
    op, title = "add_area", "Add a scheduling area"
    explanation = "Each NEMO of the zone gets a hub in the new area, and a part of its orders moves there."

    zone = fields.Zone()
    area = fields.Name("Name of the new area")
    share = fields.Percent("Its share of the zone's orders")


class RemoveAreaForm(OperationForm):
    op, title = "remove_area", "Remove a scheduling area"
    explanation = "Its orders move to the zone's other areas."

    zone = fields.Zone()
    area = fields.Name("Name of the area", help_text="As the market data spells it.")
