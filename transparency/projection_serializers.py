"""The shape of the record of projections."""

from typing import Any

from rest_framework.serializers import (
    BooleanField,
    CharField,
    DateField,
    FloatField,
    IntegerField,
    ListField,
    Serializer,
)


class PublicProjectionSerializer(Serializer[Any]):
    reference = CharField()
    title = CharField()
    algorithm = CharField()
    go_live = DateField(label="Go-live")
    last_day = DateField(label="Last day of the stretch")
    stage = CharField(help_text="`too_early`, `too_few`, `so_far` or `complete`. The first two have no error.")
    days = IntegerField(label="Days with a time")
    unsolved = IntegerField(label="Auctions with no solution")
    projected_before_seconds = FloatField(label="Projected mean without it (s)")
    projected_seconds = FloatField(label="Projected mean (s)")
    projected_slowest_seconds = FloatField(label="Projected slowest (s)")
    near_future_seconds = FloatField(label="Projected mean with a year's growth (s)", allow_null=True)
    before_seconds = FloatField(label="Production's mean before (s)", allow_null=True)
    production_seconds = FloatField(label="Production's mean (s)", allow_null=True)
    slowest_seconds = FloatField(label="Production's slowest (s)", allow_null=True)
    error_percent = FloatField(label="Error (%)", allow_null=True, help_text="Above zero if it was too high.")
    projected_with = ListField(child=CharField(), help_text="The other requests in the projection.")
    not_yet_live = ListField(child=CharField(), help_text="Those of them that had not gone live by its go-live.")
    other_changes = ListField(child=CharField(), label="Other changes in the stretch")
    marginal = BooleanField()
    assumed = BooleanField(help_text="It was projected from an assumed time, as production had none on record.")
    made_up = BooleanField()
    grounds = CharField(label="What it rests on")
    path = CharField(help_text="The path of its request's page.")


class ProjectionErrorsSerializer(Serializer[Any]):
    count = IntegerField()
    too_low = IntegerField(help_text="How often production was slower than projected.")
    mean_percent = FloatField()
    mean_size_percent = FloatField(help_text="The mean without the signs.")
    largest_percent = FloatField()


class ProjectionSummarySerializer(Serializer[Any]):
    go_lives = IntegerField()
    overall = ProjectionErrorsSerializer(allow_null=True)
    undisturbed = ProjectionErrorsSerializer(allow_null=True, help_text="Of those with no other published change.")
    made_up = BooleanField()
    in_words = CharField()
