"""Stored sessions, in named sets."""

from django.db import models
from django.urls import reverse

from accounts.models import Market
from assessment.market_data import stored_files
from coupling.changes.counts import Usage
from coupling.changes.specification import PRODUCT_NAMES
from harness.kinds import AnyKind, Day, kind_of

IN_USE = models.Q(withdrawn_at=None)


class Withdrawable(models.Model):
    """Nothing is deleted, because past runs rest on it (Art. 21)."""

    withdrawn_at = models.DateTimeField(null=True, blank=True)
    withdrawn_because = models.TextField(blank=True)

    class Meta:
        abstract = True


class DataSetQuerySet(models.QuerySet["DataSet"]):
    def in_use(self) -> "DataSetQuerySet":
        """A data set is withdrawn with its last session, so each of these has some."""
        return self.filter(IN_USE)

    def of_market(self, market: str) -> "DataSetQuerySet":
        """Those in use: the one that counts, those that did before it, and then real ones and larger ones first."""
        sessions = StoredSession.in_use.filter(data_set=models.OuterRef("pk")).order_by().values("data_set")
        size = models.Subquery(sessions.annotate(count=models.Count("pk")).values("count"))
        named_last = models.F("named_at").desc(nulls_last=True)
        return self.in_use().filter(algorithm=market).order_by(named_last, "made_up", size.desc(nulls_last=True), "pk")

    def counting(self, market: str) -> "DataSet | None":
        """The one that the secretariat named last. Until it names one, the largest stands in, but not in public."""
        return self.of_market(market).first()

    def named(self) -> "DataSetQuerySet":
        return self.exclude(named_at=None)


class DataSet(Withdrawable):
    name = models.CharField(max_length=100)
    algorithm = models.CharField(max_length=20, choices=Market)
    source = models.CharField(max_length=300, blank=True)
    made_up = models.BooleanField(default=False)
    whole_market = models.BooleanField(default=False, help_text="If not, assessments make up the zones that it lacks.")
    published = models.BooleanField(default=False, help_text="The volumes and prices of its streams, Art. 20(6).")
    named_at = models.DateTimeField(null=True, blank=True, help_text="When it was last named as the one that counts.")

    objects = DataSetQuerySet.as_manager()

    class Meta:
        ordering = ["-pk"]
        constraints = [models.UniqueConstraint(name="each_name_in_use_once", fields=["name"], condition=IN_USE)]

    def __str__(self) -> str:
        return self.name + (" (made-up data)" if self.made_up else "")

    def get_absolute_url(self) -> str:
        return reverse("data-set", args=[self.pk])

    @property
    def sessions(self) -> "models.Manager[StoredSession]":
        """Those in use."""
        return self.all_sessions(manager="in_use")

    @property
    def counts(self) -> bool:
        return self == DataSet.objects.named().counting(self.algorithm)

    @property
    def kind(self) -> AnyKind:
        return kind_of(self.algorithm)

    @property
    def continuous(self) -> bool:
        return self.algorithm == Market.CONTINUOUS

    @property
    def zones(self) -> list[str]:
        return sorted({zone for zones in self.sessions.values_list("zones", flat=True) for zone in zones})


class InUse(models.Manager["StoredSession"]):
    def get_queryset(self) -> models.QuerySet["StoredSession"]:
        return super().get_queryset().filter(IN_USE)


class StoredSession(Withdrawable):
    """The totals of an auction, or of a day's event stream. Its orders are in an immutable file, named by its hash."""

    data_set = models.ForeignKey(DataSet, models.PROTECT, related_name="all_sessions")
    sha256 = models.CharField(max_length=64)
    delivery_day = models.DateField()
    mtu_minutes = models.PositiveSmallIntegerField()
    zones = models.JSONField()
    totals = models.JSONField(help_text="A `coupling.changes.counts.Usage`.")
    auction = models.CharField(max_length=40, blank=True, help_text="Such as IDA1, where the import told.")
    first_minute = models.PositiveSmallIntegerField(null=True, help_text="Of the day. Release 0.1.0 did not keep it.")
    replaced_by = models.ForeignKey("self", models.PROTECT, null=True, blank=True, related_name="+")

    objects = models.Manager()
    in_use = InUse()

    class Meta:
        ordering = ["delivery_day", "pk"]
        constraints = [
            models.UniqueConstraint(name="each_session_once", fields=["data_set", "sha256"], condition=IN_USE)
        ]

    def __str__(self) -> str:
        return f"{self.delivery_day} {self.auction}".strip()

    def get_absolute_url(self) -> str:
        return reverse("session", args=[self.pk])

    @property
    def usage(self) -> Usage:
        return Usage(**self.totals)

    @property
    def counts(self) -> dict[str, int]:
        return {product: self.usage.count(product) for product in (*PRODUCT_NAMES, *self.totals["by_product"])}

    @property
    def file_name(self) -> str:
        return f"sessions/{self.sha256}.json.gz"

    @property
    def described(self) -> str:
        return f"the session of {self}"

    def content(self) -> bytes:
        return stored_files.read(self.file_name, self.described)

    def load(self) -> Day:
        return self.data_set.kind.parse(self.content(), self.file_name)
