"""The shape of each public table. The API gives all of its fields, and a spreadsheet those that fit in a cell."""

from typing import Any

from rest_framework.serializers import (
    BooleanField,
    CharField,
    DateField,
    DecimalField,
    FloatField,
    IntegerField,
    ListField,
    Serializer,
)


def _path() -> CharField:
    return CharField(help_text="The path of its page. It never changes.")


def _where() -> CharField:
    return CharField(allow_null=True, help_text="The zones that it affects, in words.")


class PublicDecisionSerializer(Serializer[Any]):
    reference = CharField()
    title = CharField()
    outcome = CharField()
    caveat = CharField(allow_blank=True, help_text="Says if it is challenged, or was set aside.")
    reasons = CharField()
    decided_by = CharField()
    decided_on = DateField()
    published_on = DateField()
    combined_verdict = CharField(allow_null=True)
    report = CharField(help_text="The path of its report. Add `pdf/` for the PDF.")


class EarlierDecisionSerializer(Serializer[Any]):
    outcome = CharField()
    decided_on = DateField(allow_null=True)
    reasons = CharField(allow_blank=True)


class PublicEntrySerializer(Serializer[Any]):
    reference = CharField()
    title = CharField()
    type = CharField()
    algorithm = CharField()
    originator = CharField()
    description = CharField()
    issued_on = DateField()
    go_live = DateField(allow_null=True, help_text="None for a corrective measure that was called off.")
    window = CharField(allow_null=True)
    status = CharField()
    path = _path()
    zones = ListField(child=CharField(), source="where.codes", help_text="The codes of the zones that it names.")
    all_zones = BooleanField(source="where.everywhere", help_text="Whether it affects all but the `except_zones`.")
    except_zones = ListField(child=CharField(), source="where.excepted_codes")
    decisions = PublicDecisionSerializer(many=True)
    made_outside = BooleanField(help_text="It comes from the register that was kept before Changegate.")
    earlier_decision = EarlierDecisionSerializer(allow_null=True, help_text="Taken outside Changegate.")


class PublicMomentSerializer(Serializer[Any]):
    day = DateField()
    what = CharField()
    planned = BooleanField()


class PublicRoadmapLineSerializer(Serializer[Any]):
    algorithm = CharField()
    year = IntegerField(help_text="Of the edition.")
    reference = CharField()
    title = CharField()
    originator = CharField()
    topic = CharField()
    go_live = DateField()
    window = CharField()
    needs = ListField(child=CharField(), help_text="The requests that must go live first.")
    move_words = CharField(label="Since the edition before")
    where = _where()


class PublicSolutionSerializer(Serializer[Any]):
    algorithm = CharField()
    year = IntegerField(help_text="Of the programme.")
    reference = CharField()
    title = CharField()
    originator = CharField()
    aim = CharField()
    expected_impact = CharField()
    starts_on = DateField()
    ends_on = DateField()
    workload_days = IntegerField(label="Workload (days)")
    budget = DecimalField(16, 2, label="Budget (EUR)", coerce_to_string=False)
    progress = CharField()


class PublicMeasureSerializer(Serializer[Any]):
    reference = CharField()
    title = CharField()
    algorithm = CharField()
    state = CharField(help_text="`announced`, `in_force`, `ended` or `called_off`.")
    what = ListField(child=CharField())
    cause = CharField()
    starts_on = DateField(allow_null=True)
    last_day = DateField(allow_null=True, help_text="The latest possible, until its end is announced.")
    end_announced = BooleanField()
    made_up = BooleanField()
    path = _path()
    where = _where()


class PublicAuctionSerializer(Serializer[Any]):
    algorithm = CharField()
    day = DateField(label="Delivery day")
    auction = CharField(allow_blank=True)
    first_solution_seconds = FloatField(
        label="First solution (s)", allow_null=True, help_text="Null if there was none."
    )
    limit_seconds = FloatField(label="Time limit (s)")
    surplus = FloatField(label="Surplus (EUR)", allow_null=True)
    gap = FloatField(label="Gap (EUR)", allow_null=True)
    matched_volume = FloatField(label="Matched volume (MWh)", allow_null=True)
    mean_price = FloatField(label="Mean price (EUR/MWh)", allow_null=True)
    paradoxically_rejected = IntegerField(allow_null=True)
    made_up = BooleanField()
    gain_after_first_solution = FloatField(label="Surplus gained after the first solution (EUR)", allow_null=True)
    gain_in_extended_time = FloatField(label="Surplus gained in extended time (EUR)", allow_null=True)
    same_on_second_run = BooleanField(allow_null=True, help_text="Null if there was no second run.")


class PublicUsageSerializer(Serializer[Any]):
    algorithm = CharField()
    month = DateField(help_text="Its first day.")
    functionality = CharField()
    mean = FloatField(label="Mean for an auction")
    sessions = IntegerField(label="Sessions counted")
    made_up = BooleanField()


class PublicIncidentSerializer(Serializer[Any]):
    algorithm = CharField()
    day = DateField(label="Delivery day")
    title = CharField()
    description = CharField()
    procedure = CharField()
    areas = CharField(allow_blank=True)
    minutes = IntegerField(label="Delay or outage (minutes)", allow_null=True)
    cause = CharField(allow_blank=True)
    remedy = CharField(allow_blank=True)
    remedy_applied = BooleanField()
    path = _path()


class PublicConsultationSerializer(Serializer[Any]):
    key = CharField()
    title = CharField()
    kind = CharField()
    status = CharField()
    question = CharField()
    opened_on = DateField()
    respond_by = DateField()
    responses = IntegerField(help_text="How many were received, published or not.")
    concluded_on = DateField(allow_null=True)
    conclusion = CharField(allow_blank=True)
    path = _path()


class PublicReportSerializer(Serializer[Any]):
    title = CharField()
    kind = CharField()
    algorithm = CharField()
    year = IntegerField()
    edition = IntegerField()
    published_on = DateField()
    summary = CharField()
    path = _path()
    pdf = CharField(label="PDF")
    sha256 = CharField(label="SHA-256", help_text="Of the PDF.")


class PublicVersionSerializer(Serializer[Any]):
    title = CharField()
    kind = CharField()
    number = IntegerField(label="Version")
    status = CharField()
    published_on = DateField()
    applies_from = DateField(allow_null=True)
    changes = CharField(allow_blank=True)
    file = CharField(allow_null=True, help_text="Its path. Null once it is withdrawn.")
    sha256 = CharField(label="SHA-256")
    path = _path()


class PublicDateSerializer(Serializer[Any]):
    day = DateField()
    topic = CharField()
    title = CharField()
    path = _path()
    where = _where()


class PublicContractSerializer(Serializer[Any]):
    day = DateField(label="Delivery day")
    zone = CharField(label="Bidding zone")
    product = CharField()
    delivery_start = CharField(help_text="In ISO 8601, with the offset from UTC.")
    delivery_end = CharField()
    bought_mwh = FloatField(label="Bought (MWh)")
    sold_mwh = FloatField(label="Sold (MWh)")
    average_price = FloatField(label="Average price (EUR/MWh)")
    last_hour_price = FloatField(label="Average price in the last hour (EUR/MWh)", allow_null=True)
    made_up = BooleanField()
