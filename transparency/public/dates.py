"""A request's go-live date as the public knows it: what was asked for, published or announced, and nothing else."""

from datetime import date
from typing import NamedTuple

from django.db.models import Case, DateField, Exists, Expression, F, OuterRef, Value, When
from django.db.models.functions import Coalesce

from core.memo import remembered
from corrective.models import Announcement
from transparency.public.withholding import unreported_decisions


class Unmoved(NamedTuple):
    """Where a request stood before the decisions that are still to be published."""

    go_live: date
    window: int | None


def go_live() -> Expression:
    """Of a request. A corrective measure has its announced day, and none once it is called off."""
    announced = Exists(Announcement.objects.filter(measure__request=OuterRef("pk")))
    otherwise = Case(
        *(When(pk=pk, then=Value(before.go_live)) for pk, before in unmoved().items()),
        When(announced, then=None),
        default=F("go_live"),
        output_field=DateField(),
    )
    return Coalesce("implemented_on", "applies_from", otherwise)


@remembered
def unmoved() -> dict[int, Unmoved]:
    """The requests whose date an unpublished decision has moved. A later move by the originator is public."""
    moves = unreported_decisions().filter(go_live__isnull=False).order_by("-pk")
    fields = ("request", "request__go_live", "go_live", "motion__ballot__assessment__window")
    found: dict[int, Unmoved] = {}
    for pk, stored, to, window, voted_on in moves.values_list(*fields, "motion__revision__content"):
        was = date.fromisoformat(voted_on["go_live"])
        if to == (found[pk].go_live if pk in found else stored) != was:
            found[pk] = Unmoved(was, window)
    return found
