"""What happened in production, day by day, as those who operate it report it (Art. 8)."""

from typing import Any, ClassVar

from django.db import models

from accounts.models import Market, Party, User
from harness.kinds import AUCTIONS, STREAMS, AnyKind
from harness.rules.latency import LEADING
from harness.rules.quality import Quality, of_report

CURRENT = models.Q(struck_out_on=None)


class Current(models.Manager[Any]):
    def get_queryset(self) -> models.QuerySet[Any]:
        return super().get_queryset().filter(CURRENT)


class DailyFigures(models.Model):
    """No figure is ever edited. A wrong row is struck out, with a reason, and a correction is a new one."""

    KEY: ClassVar[tuple[str, ...]]  # what tells one of an algorithm's rows from another

    algorithm = models.CharField(max_length=20, choices=Market)
    day = models.DateField()
    made_up = models.BooleanField(default=False)
    struck_out_on = models.DateField(null=True, blank=True)
    struck_out_because = models.TextField(blank=True)

    objects: ClassVar[models.Manager[Any]] = Current()
    entries: ClassVar[models.Manager[Any]] = models.Manager()  # with those struck out

    class Meta:
        abstract = True


class ProductionDay(DailyFigures):
    """The indicators of one auction, as the production algorithm cleared it."""

    KEY = ("day", "auction")

    auction = models.CharField(max_length=40, blank=True, help_text="Such as IDA1. Blank for day-ahead.")
    first_solution_seconds = models.FloatField(null=True, blank=True, help_text="Null if there was no valid solution.")
    surplus = models.FloatField(null=True, blank=True, help_text="EUR")
    gap = models.FloatField(null=True, blank=True, help_text="EUR")
    gain_after_first_solution = models.FloatField(null=True, blank=True, help_text="EUR of surplus")
    gain_in_extended_time = models.FloatField(null=True, blank=True, help_text="EUR of surplus")
    same_on_second_run = models.BooleanField(null=True, blank=True, help_text="Null if there was no second run.")
    matched_volume = models.FloatField(null=True, blank=True, help_text="MWh")
    paradoxically_rejected = models.PositiveIntegerField(null=True, blank=True)
    mean_price = models.FloatField(null=True, blank=True, help_text="EUR/MWh")
    engine_version = models.CharField(max_length=40, blank=True)

    class Meta:
        ordering = ["day", "auction"]
        constraints = [
            models.UniqueConstraint(name="each_auction_once", fields=["algorithm", "day", "auction"], condition=CURRENT)
        ]

    def __str__(self) -> str:
        return f"{self.day} {self.auction}".strip()

    def seconds(self, indicator: str = "") -> float | None:
        return self.first_solution_seconds

    @property
    def quality(self) -> Quality:
        return of_report([vars(self)], solved=self.first_solution_seconds is not None)


class TradingDay(DailyFigures):
    """The indicators of one day of continuous trading, as the production algorithm matched it."""

    KEY = ("day",)

    order_95_seconds = models.FloatField("order, 95th percentile (s)")
    order_995_seconds = models.FloatField("order, 99.5th percentile (s)")
    output_95_seconds = models.FloatField("outputs, 95th percentile (s)")
    output_995_seconds = models.FloatField("outputs, 99.5th percentile (s)")
    orders = models.PositiveIntegerField(null=True, blank=True)
    trades = models.PositiveIntegerField(null=True, blank=True)
    matched_volume = models.FloatField(null=True, blank=True, help_text="MWh")
    mean_price = models.FloatField(null=True, blank=True, help_text="EUR/MWh")
    engine_version = models.CharField(max_length=40, blank=True)

    class Meta:
        ordering = ["day"]
        constraints = [
            models.UniqueConstraint(name="each_trading_day_once", fields=["algorithm", "day"], condition=CURRENT)
        ]

    def __str__(self) -> str:
        return str(self.day)

    def seconds(self, indicator: str = LEADING) -> float:
        return float(getattr(self, f"{indicator}_seconds"))


DAILY_FIGURES: dict[AnyKind, type[ProductionDay | TradingDay]] = {AUCTIONS: ProductionDay, STREAMS: TradingDay}


class CurrentUsage(Current):
    def visible_to(self, user: User) -> models.QuerySet["PartyUsage"]:
        """NEMOs compete, so each sees only its own."""
        return self.all() if user.oversees else self.filter(party=user.party_id or 0)


class PartyUsage(DailyFigures):
    """How much of a functionality one party used. Orders are anonymous, so sessions cannot tell."""

    KEY = ("day", "party_id", "functionality", "zone")

    party = models.ForeignKey(Party, models.PROTECT, related_name="usage")
    functionality = models.CharField(max_length=40, help_text="A key of `coupling.usage.FUNCTIONALITIES`.")
    zone = models.CharField(max_length=200, blank=True, help_text="Blank for all zones together.")
    count = models.PositiveIntegerField()

    objects: ClassVar[CurrentUsage] = CurrentUsage()

    class Meta:
        ordering = ["day", "party_id", "functionality", "zone"]
        constraints = [
            models.UniqueConstraint(
                name="each_usage_once", fields=["algorithm", "day", "party", "functionality", "zone"], condition=CURRENT
            )
        ]

    def __str__(self) -> str:
        return ", ".join(filter(None, [str(self.day), str(self.party), self.functionality, self.zone]))


class PublishedPrices(DailyFigures):
    """The prices that the real auction gave a zone, to set beside ours."""

    KEY = ("day", "zone")

    zone = models.CharField(max_length=200)
    prices = models.JSONField(help_text="EUR/MWh, for each period of the day.")

    class Meta:
        ordering = ["day", "zone"]
        verbose_name_plural = "published prices"
        constraints = [
            models.UniqueConstraint(name="each_day_priced_once", fields=["algorithm", "day", "zone"], condition=CURRENT)
        ]

    def __str__(self) -> str:
        return f"{self.day}, {self.zone}"
