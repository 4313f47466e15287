from datetime import date

import msgspec
from hypothesis import given, reject
from hypothesis import strategies as st
from msgspec import structs
from pytest import approx

from coupling.auction.clearing import clear
from coupling.changes.apply import apply_operations
from coupling.changes.products.scale import ScaleUsage
from coupling.effects.auctions import auction_figures
from coupling.effects.comparing import compare, fewest_days, summarise
from coupling.effects.figures import DayFigures
from coupling.effects.streams import stream_figures
from coupling.effects.summary import Effects
from coupling.errors import InputError, NoSolutionError
from tests.coupling.changes.examples import EVERY, ON_THE_MAP
from tests.coupling.continuous.streams import buy, run, sell
from tests.coupling.effects.cases import figures_of, islands
from tests.coupling.markets import line, quick, seeds
from tests.coupling.random_features import FEATURES
from tests.coupling.random_markets import random_market
from tests.coupling.reserves.random_reserves import reserve_market

markets = st.one_of(
    seeds.map(lambda seed: random_market(seed, extended=True, features=FEATURES)), seeds.map(reserve_market)
)


@quick(16)
@given(markets, st.sampled_from(ON_THE_MAP) | st.sampled_from([each for each in EVERY if not each.tables()]))
def test_the_zones_parts_sum_to_the_change_in_welfare(session, operation):
    try:
        sides = session, apply_operations(session, [operation], 1)
        before, after = results = [clear(each, first_solution=True) for each in sides]
    except (InputError, NoSolutionError):
        reject()
    figures = [msgspec.json.encode(each) for each in map(auction_figures, sides, results)]
    effects = compare(*(msgspec.json.decode(each, type=DayFigures) for each in figures), [operation])
    change = approx(after.solution.welfare - before.solution.welfare, abs=0.1)
    assert effects.welfare == change
    assert sum(sum(structs.astuple(zone.change)[:3]) for zone in effects.zones) == change
    assert sum(gain.total.value for gain in effects.gains) + sum(effects.set_aside.values()) == change
    assert effects.total.total.value + sum(effects.set_aside.values()) == change
    assert msgspec.json.decode(msgspec.json.encode(effects), type=Effects) == effects


def on(number, figures, **more):
    return structs.replace(figures, day=date(2027, 2, number), **more)


def joined(capacity):
    """Up to 20 MW, each is worth 70 EUR in each of two hours."""
    return figures_of(islands(lines=[line([capacity] * 2, [0, 0])]))


def test_an_effect_within_the_gap_is_none_found():
    found, lost = (compare(joined(0), structs.replace(joined(10), gap=gap)) for gap in (1_398, 1_400))
    assert (found.total.total.found, found.gains[0].total.found, lost.total.total.found) == (True, False, False)
    assert lost.headline[0] == "No change was found in the total surplus."
    assert lost.caveats[1].startswith("The solver's gap is EUR 1,400 a day.")


def test_an_effect_within_the_spread_between_draws_is_none_found():
    """Four days' draws differ by 280 EUR, so the mean's error is 280 / 2 / 2. Student's factor is 4.604."""
    closed = joined(0)
    lost, found = (
        summarise([(on(day, closed), draws) for day in range(1, 5)])
        for draws in ([joined(1), joined(3)], [joined(2), joined(4)])
    )
    assert structs.astuple(lost.total.total) == (approx(280), approx(70 * 4.604, abs=0.1), False)
    assert (found.total.total.found, found.gap, found.draws, len(found.by_day)) == (True, approx(0, abs=1), 2, 4)
    assert "The change involves chance. The spread between its 2 draws is EUR 322 a day." in found.caveats


def test_each_day_weighs_the_same_however_often_it_was_drawn():
    effects = summarise([(on(1, joined(0)), [joined(10)]), (on(2, joined(0)), [joined(2), joined(2)])])
    assert (effects.welfare, effects.borders[0].after.flow) == approx((840, 6))
    assert [each.welfare for each in effects.by_day] == approx([1_400, 280])
    assert effects.by_hour.flows["A → B"].after == [6, 6]
    assert effects.caveats[0] == "The figures are means over 2 days: 1 February 2027 and 2 February 2027."


def test_effects_of_made_up_orders_are_illustrative():
    effects = compare(joined(0), joined(1), [ScaleUsage("blocks", 2)])
    assert effects.illustrative
    assert effects.headline[0] == "Illustrative only: the total surplus rises by EUR 140 a day."
    assert effects.caveats[0].endswith("the change is tried with made-up orders.")


def test_means_for_others_leave_out_whatever_is_known_on_too_few_days():
    local = [sell("s", 10, 5), buy("b", 50, 5)]
    quiet, busy = run(*local), run(*local, sell("t", 7, 1), buy("c", 50, 1, zone="B"), lines=[line([9], [9])])
    sessions = [(on(day, each), [each]) for day, each in enumerate(map(stream_figures, (quiet, quiet, busy)), 1)]
    whole, guarded = summarise(sessions), summarise(sessions, least_days=2)
    assert (whole.zones[1].before.mean_price, len(whole.borders)) == (7, 1)
    assert (guarded.zones[1].before.mean_price, guarded.zones[1].price, guarded.borders) == (None, None, [])
    assert (guarded.zones[0], guarded.by_hour, guarded.by_day) == (whole.zones[0], None, [])


def test_auctions_of_one_day_count_as_one_and_a_rare_zone_counts_for_all():
    usual, other = joined(0), figures_of(islands(east="C"))
    assert fewest_days([(on(day, usual), [usual]) for day in (1, 1, 2)]) == 2
    assert fewest_days([(on(1, usual), [usual]), (on(2, usual), [usual]), (on(3, other), [other])]) == 1
