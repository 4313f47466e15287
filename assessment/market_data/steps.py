"""A market that has real data, of which none is named as the one that counts."""

from collections.abc import Iterator

from accounts.models import Market
from assessment.market_data.actions import DATA_SET
from assessment.market_data.models import DataSet
from core.steps import Step, secretariat_step


def open_steps() -> Iterator[Step]:
    real = DataSet.objects.in_use().filter(made_up=False)
    unnamed = set(real.exclude(algorithm__in=real.named().values("algorithm")).values_list("algorithm", flat=True))
    for market in (each for each in Market.values if each in unnamed):
        first = DataSet.objects.of_market(market).filter(made_up=False).first()
        if first and not first.named_at:
            yield secretariat_step(DATA_SET, first, "Name the data set that counts", "make-it-count", "Art. 7")
