from django.utils.html import strip_tags

from assessment.market_data.models import StoredSession
from assessment.market_data.viewer.clearing import clear_session
from tests.assessment.trading import replay_days
from tests.coupling.continuous.streams import buy, sell, text_of
from tests.sessions import store


def store_a_day(world):
    cable = {"id": "L", "from": "A", "to": "B", "forward": [99], "backward": [99], "min_stable_flow": 20}
    orders = sell("one", 50, 12), sell("two", 50, 12), buy("b", 60, 30, "B")
    content = text_of(*orders, lines=[cable], delivery_day="2026-03-01").encode()
    store(world.secretariat, content, name="streams", algorithm="continuous", made_up=True)
    return StoredSession.objects.get()


def test_a_streams_page_counts_its_rules_and_the_trades_left_unmatched(world, client):
    clear_session(world.secretariat, stored := store_a_day(world))
    replay_days()
    client.force_login(world.secretariat)
    text = strip_tags(client.get(stored.get_absolute_url()).content.decode())
    for words in ("Minimum stable flows1", "examined3 of 3", "Trades left unmatched2", "24.0 MWh"):
        assert words in text
