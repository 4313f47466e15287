"""Operations on NEMO trading hubs and scheduling areas: Art. 14(1)(g)."""

from coupling.changes.operations.base import BaseOperation, Share, percent
from coupling.fields import Name


class AddHub(BaseOperation, frozen=True, tag="add_hub"):
    zone: Name
    hub: Name
    nemo: Name
    share: Share
    area: Name | None = None  # by default the zone's first

    def __str__(self) -> str:
        area = f", in the scheduling area {self.area}" if self.area else ""
        return f"Add the hub {self.hub} of {self.nemo} to {self.zone}{area}, with {percent(self.share)} of its orders"


class RemoveHub(BaseOperation, frozen=True, tag="remove_hub"):
    zone: Name
    hub: Name

    def __str__(self) -> str:
        return f"Remove the hub {self.hub} from {self.zone}, whose orders stay in the zone"


class AddArea(BaseOperation, frozen=True, tag="add_area"):
    zone: Name
    area: Name
    share: Share

    def __str__(self) -> str:
        return f"Add the scheduling area {self.area} to {self.zone}, with {percent(self.share)} of its orders"


class RemoveArea(BaseOperation, frozen=True, tag="remove_area"):
    zone: Name
    area: Name

    def __str__(self) -> str:
        return f"Remove the scheduling area {self.area} from {self.zone}, whose orders stay in the zone"
