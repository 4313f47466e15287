"""A market that has real data, of which none is named as the one that counts."""

from collections.abc import Iterator

from accounts.models import Market
from assessment.market_data.actions import DATA_SET
from assessment.market_data.models import DataSet
from core.steps import Step, secretariat_step


def open_steps() -> Iterator[Step]:
    for market in Market.values:
        first = DataSet.objects.of_market(market).filter(made_up=False).first()
        if first and not first.named_at:
            yield secretariat_step(DATA_SET, first, "Name the data set that counts", "make-it-count", "Art. 7")
