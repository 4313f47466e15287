from datetime import date

import pytest

from accounts.models import Event, Party, User
from assessment.market_data.daily_figures import compare, store_figures
from assessment.market_data.models import PartyUsage, ProductionDay, PublishedPrices
from assessment.market_data.signals import data_imported
from assessment.monitoring.models import Breach
from core.errors import ForbiddenError, RefusedError
from tests.assessment.production import correct
from tests.world import in_days

DAY = date(2027, 3, 4)


def store(world, *rows, model=ProductionDay, **options):
    return store_figures(world.secretariat, model=model, rows=[{"day": DAY} | row for row in rows], **options)


def test_a_figure_is_replaced_only_as_previewed_and_the_record_keeps_the_old_one(world):
    store(world, {"first_solution_seconds": 100, "surplus": 5})
    correction = {"day": DAY, "first_solution_seconds": 120}
    seen = compare(ProductionDay, "day_ahead", [correction], made_up=False).fingerprint
    for row, replacing in ((correction, ""), ({"first_solution_seconds": 130}, seen)):
        with pytest.raises(RefusedError, match="no preview has shown"):
            store(world, row, replacing=replacing)
    store(world, correction, replacing=seen, reason="Misread.")
    assert ProductionDay.objects.values_list("first_solution_seconds", "surplus").get() == (120, 5)
    assert Event.objects.filter(code="data.figures_imported").last().data["corrections"] == [
        {"row": "2027-03-04", "field": "first_solution_seconds", "before": 100, "after": 120}
    ]
    assert store(world, correction).already_there == 1
    with pytest.raises(RefusedError, match="made-up figures cannot"):
        store(world, correction, made_up=True)


def test_the_signal_is_sent_inside_the_transaction(world):
    def fail(algorithm, days, **_):
        raise RuntimeError(f"{algorithm} {days[0]} {ProductionDay.objects.count()}")

    data_imported.connect(fail)
    try:
        with pytest.raises(RuntimeError, match="day_ahead 2027-03-04 1"):
            store(world, {"first_solution_seconds": None})
    finally:
        data_imported.disconnect(fail)
    assert not ProductionDay.objects.exists()


def test_usage_is_confidential_and_never_counts_twice(world):
    parties = Party.objects.filter(kind="nemo")[:2]
    rows = [{"party": party, "functionality": "blocks", "count": 5} for party in parties]
    store(world, *rows, model=PartyUsage)
    staff = User.objects.filter(party=parties[0]).first()
    assert [row.party for row in PartyUsage.objects.visible_to(staff)] == [parties[0]]
    assert PartyUsage.objects.visible_to(world.secretariat).count() == 2
    with pytest.raises(RefusedError, match="both with and without the zone"):
        store(world, rows[0] | {"zone": "A"}, model=PartyUsage)
    with pytest.raises(ForbiddenError):
        store_figures(staff, model=PartyUsage, rows=[])


def test_a_correction_is_a_new_entry_with_a_reason(world):
    store(world, {"first_solution_seconds": 100})
    with pytest.raises(RefusedError, match="Say why"):
        correct(world, DAY, 120, reason=" ")
    correct(world, DAY, 120, reason="The <log> was misread.")
    entries = ProductionDay.entries.order_by("pk").values_list("first_solution_seconds", "struck_out_because")
    assert list(entries) == [(100, "The <log> was misread."), (120, "")]
    assert "The &lt;log&gt; was misread." in world.client(world.regulator).get("/monitoring/").text


def test_figures_imported_under_the_wrong_auction_are_withdrawn(world):
    rows = [{"auction": name, "first_solution_seconds": seconds} for name, seconds in (("IDA1", 100), ("IDA9", 9000))]
    store(world, *rows, algorithm="intraday")
    form = {"figures": "productionday", "algorithm": "intraday", "first_day": DAY, "last_day": DAY, "auction": "ida9"}
    client, form = world.client(world.secretariat), form | {"reason": "There is no such auction."}
    answers = [client.post("/api/v1/actions/withdraw-figures/", form) for _ in range(2)]
    assert (answers[0].status_code < 300, "No such production indicators" in answers[1].text) == (True, True)
    assert [row["auction"] for row in client.get("/api/v1/production-days/").json()["results"]] == ["IDA1"]
    assert (Breach.objects.standing().count(), ProductionDay.entries.count()) == (0, 2)
    assert len(store(world, rows[1], algorithm="intraday").new) == 1


@pytest.mark.parametrize(
    ("model", "algorithm", "row", "days_ahead"),
    [
        (ProductionDay, "day_ahead", {"first_solution_seconds": 1}, 1),
        (PublishedPrices, "day_ahead", {"zone": "ES", "prices": [1]}, 1),
        (PartyUsage, "continuous", {"functionality": "orders", "count": 1}, 0),
    ],
)
def test_figures_of_a_day_still_to_come_are_refused(world, model, algorithm, row, days_ahead):
    row = row | ({"party": world.nemo} if model is PartyUsage else {})
    with pytest.raises(RefusedError, match="yet"):
        store(world, row | {"day": in_days(days_ahead + 1)}, model=model, algorithm=algorithm)
    assert store(world, row | {"day": in_days(days_ahead)}, model=model, algorithm=algorithm).new
