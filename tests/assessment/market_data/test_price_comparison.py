import pytest

from assessment.market_data.models import PublishedPrices
from assessment.market_data.viewer.price_comparison import compare_prices
from coupling.auction.clearing import clear
from tests.assessment.market_data.test_session_view import cleared
from tests.coupling.markets import curve, document, market

# Any price from 10 to 20 clears the first period, and only 40 the second.
CURVES = [
    curve("sell", (10, 100), (20, 100)),
    curve("buy", (90, 100)),
    curve("sell", (40, 100), period=2),
    curve("buy", (90, 50), period=2),
]


def page(world, published, **more):
    stored = cleared(world, document(periods=2, curves=CURVES, **more))
    PublishedPrices.objects.create(algorithm="day_ahead", day=stored.delivery_day, zone="A", prices=published)
    return world.client(world.regulator).get(f"/sessions/{stored.pk}/published-prices/").text


@pytest.mark.parametrize(
    ("published", "agreeing", "said"),
    [
        ((15, 40), 2, []),
        ((19.99, 40), 1, ["are valid"]),
        ((20.01, 40), 1, ["do not fit"]),
        ((12, 41), 0, ["do not fit"]),
    ],
)
def test_the_page_tells_a_choice_within_a_range_from_a_real_difference(world, published, agreeing, said):
    text = page(world, [*published, *[0] * 22])
    assert f"{agreeing} of 2 prices agree to the cent" in text
    assert [words for words in ("are valid", "do not fit") if words in text] == said


def test_an_auction_for_the_end_of_a_day_is_compared_with_those_periods(world):
    text = page(world, [*[0] * 22, 15, 40], start_period=23)
    assert ("2 of 2 prices agree" in text, "1 (22:00)" in text) == (True, True)


def test_hourly_prices_are_compared_with_each_period_of_their_hour(world):
    assert "1 of 2 prices agree" in page(world, [40, *[0] * 23], mtu_minutes=30)


def test_the_rounding_of_a_published_price_is_no_misfit():
    linear = [curve("sell", (0, 30_000), period=2, price_end=[100]), curve("buy", (90, 10_000), period=2)]
    session = market(periods=2, curves=[*CURVES[:2], *linear])
    compared = compare_prices(session, clear(session).solution, {"A": [11, 33.33]})
    assert (compared.agreeing, compared.largest, compared.equally_valid) == (1, 4, True)
