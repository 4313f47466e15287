"""A market that has real data, of which none is named as the one that counts."""

from collections.abc import Iterator

from accounts.models import Market
from assessment.market_data.models.sessions import DataSet
from changegate.places import PLACES, path_of
from core.steps import SECRETARIAT, Step


def open_steps() -> Iterator[Step]:
    for market in Market.values:
        first = DataSet.objects.of_market(market).filter(made_up=False).first()
        if first and not first.named_at:
            path = path_of(PLACES["data-set"], "make-it-count", first)
            yield Step(first, SECRETARIAT, "Name the data set that counts", path, "Art. 7")
