from assessment.market_data.models import PublishedPrices
from tests.assessment.market_data.test_price_comparison import CURVES
from tests.assessment.market_data.test_session_view import cleared
from tests.coupling.markets import document


def test_hourly_prices_under_another_name_of_the_zone_meet_a_session_of_quarter_hours(world):
    curves = [each | {"zone": "NORD"} for each in CURVES]
    stored = cleared(world, document(periods=2, mtu_minutes=15, zones=[{"id": "NORD"}], curves=curves))
    PublishedPrices.objects.create(
        algorithm="day_ahead", day=stored.delivery_day, zone="IT_NORD", prices=[40] + [0] * 23
    )
    assert "1 of 2 prices agree" in world.client(world.regulator).get(f"/sessions/{stored.pk}/published-prices/").text
