from datetime import date

import pytest

from accounts.errors import ForbiddenError, RefusedError
from accounts.models import Event, Party, User
from assessment.models import PartyUsage, ProductionDay
from assessment.services.daily_figures import compare, store_figures
from assessment.signals import data_imported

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
    store(world, correction, replacing=seen)
    assert ProductionDay.objects.values_list("first_solution_seconds", "surplus").get() == (120, 5)
    assert Event.objects.last().data["corrections"] == [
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
