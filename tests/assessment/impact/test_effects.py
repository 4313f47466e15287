"""Market effects on the server, on days whose figures are worked out by hand in `tests/coupling/effects`."""

from dataclasses import replace
from datetime import date

import msgspec
from django.utils.html import escape
from pytest import approx

from assessment import tasks
from assessment.impact import starting, summary
from assessment.impact.effects import showing
from assessment.impact.effects.simulating import SIMULATING
from assessment.impact.models import EffectSummary, Simulation
from assessment.impact.policies import DISCLOSURE, Disclosure
from coupling.changes.apply import apply_operations
from coupling.effects.comparing import summarise
from coupling.effects.summary import Effects
from coupling.files.change_reader import change_from_operations
from coupling.files.session_writer import encode_session
from rfc.models import Request
from tests.assessment.impact.tabs import all_tabs
from tests.assessment.impact.test_assessing import use
from tests.assessment.impact.test_verdicts import simulate
from tests.assessment.trading import CONTINUOUS, enter_rises, streams
from tests.coupling.changes.supplied_tables import capacities, csv
from tests.coupling.effects.cases import figures_of, islands
from tests.coupling.effects.test_showing import sheets_of
from tests.coupling.markets import line
from tests.rfc.supplying import step, upload
from tests.sessions import store
from tests.world import enter_times, fresh

CABLE = {"op": "add_line", "from": "A", "to": "B", "forward": 50, "backward": 50, "loss": 0.1, "tariff": 1}
SPLIT = {"op": "split_zone", "zone": "B", "new_zone": "S", "share": 0.5, "capacity": 5}
IDLE = {"op": "limit_net_position", "exports": 900}


def day(number):
    """The fourth has a line already, so the cable has less to gain."""
    lines = [line([500] * 2, [0] * 2) | {"id": "Old"}] * (number == 4)
    return replace(islands(lines=lines), delivery_day=date(2026, 3, number))


def stored(world, *numbers, **details):
    return store(world.secretariat, *(encode_session(day(each)) for each in numbers), name="day_ahead", **details)


def assessed(world, *operations, slow=()):
    """One request for each. Those at the places in `slow` fail."""
    requests = [world.checked(title=f"Request {n}", operations=[each]) for n, each in enumerate(operations, 1)]
    return world.assessed(requests[0].window, {requests[at]: 90 for at in slow})


def api(world, user, assessment, **asked):
    return world.client(user).get(f"/api/v1/assessments/{assessment.pk}/effects/", asked).json()


def withheld(world, assessment, of="1"):
    """Why a party sees nothing, once it is seen to hold for the page, the workbook, the summary and reports alike."""
    answer, client = api(world, world.rival_staff, assessment, of=of), world.client(world.rival_staff)
    page = client.get(f"/assessments/{assessment.pk}/effects/", {"of": of}).text.partition("<main")[2]
    assert (answer["effects"], escape(answer["withheld"]) in page, "<svg" in page) == (None, True, False)
    for prefix in ("", "/api/v1"):
        assert client.get(f"{prefix}/assessments/{assessment.pk}/effects.xlsx", {"of": of}).status_code == 409
    found = summary.summarise(assessment)
    effect = (found if of == "combined" else found["requests"][int(of) - 1])["effect"] or {}
    assert (effect.get("surplus"), effect.get("prices", {}), effect.get("rejected_after")) == (None, {}, None)
    [published] = showing.published(assessment, None if of == "combined" else [int(of)])
    assert (published.effects, published.withheld) == (None, answer["withheld"])
    return answer["withheld"]


def test_page_api_workbook_report_and_python_agree_and_only_overseers_see_days_and_hours(world, monkeypatch):
    stored(world, 1, 2, 3, 4, whole=False)
    assessment = assessed(world, CABLE)
    assert simulate() == 8
    operations = change_from_operations([CABLE]).operations
    sides = [(figures_of(each), [figures_of(apply_operations(each, operations, 1))]) for each in map(day, (1, 2, 3, 4))]
    expected = summarise(sides, operations)
    assert (expected.welfare, [each.zone for each in expected.zones]) == (approx(3 * 4_600 / 4), ["A", "B"])
    monkeypatch.delattr("coupling.auction.bundled.search")

    rfc = assessment.assessed.get().request
    path = f"/assessments/{assessment.pk}/effects/"
    for user in (world.rival_staff, world.regulator):
        client = world.client(user)
        assert f'"{path}?of={rfc.reference}"' in client.get(rfc.get_absolute_url()).text
        assert "+3,450" in (page := all_tabs(client, assessment)) and f'"{path}"' in page
        found = msgspec.convert(api(world, user, assessment, of=rfc.reference)["effects"], Effects)
        for name in ("headline", "total", "gains", "zones", "borders"):
            assert getattr(found, name) == getattr(expected, name)
        assert "They are of the stored zones alone, with no made-up rest of Europe." in found.caveats
        page = client.get(path, {"of": rfc.reference}).text
        assert all(escape(each) in page for each in (*found.headline, *found.caveats, "+3,450", "B: +2,250 EUR a day"))
        sheets = sheets_of(b"".join(client.get(f"{path[:-1]}.xlsx")))
        assert [row["Total (EUR)"] for row in sheets["Gains"]] == approx([3_450, 1_200, 2_250])
        one_day = client.get(path, {"session": 1, "zone": "B", "colour": "price"}).text
        details = [found.by_hour, found.by_day, *(name for name in sheets if " by " in name)]
        details += ["Prices in B" in page, "4,600" in page, "B: -30.00 EUR/MWh" in one_day]
        assert all(details) if user.oversees else not any(details)
        if not user.oversees:
            assert showing.published(assessment, [1]) == [showing.Shown("Day-ahead", found)]
    assert [row["Total (EUR)"] for row in sheets["Gains by day"][::3]] == approx([4_600, 4_600, 4_600, 0])
    assert summary.summarise(assessment)["effect"]["prices"] == approx({"A": 7.5, "B": -22.5})
    assert client.get(path, {"of": "RFC-NONE"}).status_code == 404

    use(world, DISCLOSURE, Disclosure(least_days=5))
    assert withheld(world, assessment).endswith("These would rest on 4 days.")
    assert "Everyone else is told" in client.get(path).text


def test_a_party_sees_no_mean_that_lacks_a_day(world):
    stored(world, 1, 2, 3)
    use(world, DISCLOSURE, Disclosure(least_days=2))
    assessment = assessed(world, CABLE)
    last = Simulation.objects.filter(pk=Simulation.objects.latest("pk").pk)
    last.update(state="running")
    simulate()
    assert withheld(world, assessment) == "The market effects are still being worked out."
    assert (
        "1 session of the sample is not cleared yet." in api(world, world.secretariat, assessment)["effects"]["caveats"]
    )
    last.update(state="dropped")
    assert withheld(world, assessment).endswith("a session of the sample could not be cleared.")

    last.update(state="waiting")
    simulate()
    EffectSummary.objects.all().delete()  # as if the worker had died just then
    assert "still being worked out" in withheld(world, assessment)
    SIMULATING.sweep()
    assert api(world, world.staff, assessment)["effects"]["welfare"] == approx(4_600)


def test_a_later_assessment_keeps_a_sample_that_would_differ_by_too_few_days(world):
    stored(world, 1, 2, 3, 4)
    window = assessed(world, CABLE).window

    def days_after(*numbers):
        stored(world, *numbers)
        return sorted({each.simulation.session.delivery_day.day for each in world.assessed(window).effects.all()})

    assert (days_after(5), days_after(6, 7, 8)) == ([1, 2, 3, 4], [1, 2, 3, 4, 5, 6, 7, 8])


def test_a_table_that_aims_at_one_day_or_brings_orders_shows_parties_nothing_alone_or_in_a_set(world):
    stored(world, 1, 2)
    use(world, DISCLOSURE, Disclosure(least_days=2))
    aimed = capacities(["2026-03-01", "2026-03-02"], ends=("A", "B"), forward=lambda day, _: 9 * day.endswith("01"))
    assessment = assessed(world, step(upload(world.staff, aimed)), SPLIT)
    simulate()
    for of in ("1", "combined"):
        assert "a supplied table moves the market on fewer than 2 days" in withheld(world, assessment, of)
    assert api(world, world.staff, assessment, of="2")["effects"]["gains"][1]["name"] == "B + S"

    orders = csv("day,period,zone,side,price,volume", [(f"2026-03-0{n}", "H1", "B", "sell", 0, 50) for n in (1, 2)])
    world.amend(assessment.assessed.first().request, operations=[step(upload(world.staff, orders, "orders"))])
    assessment = world.assessed(assessment.window)
    simulate()
    assert all("supplied orders" in withheld(world, assessment, of) for of in ("1", "combined"))
    assert api(world, world.regulator, assessment, of="1")["effects"]["illustrative"]


def test_made_up_orders_are_illustrative_and_unpublished_and_the_accepted_set_has_its_own_effects(world):
    stored(world, 1)
    use(world, DISCLOSURE, Disclosure(least_days=1))
    wind = {"op": "add_offshore_zone", "new_zone": "W", "wind": 90, "shores": ["B"], "capacity": 90}
    assessment = assessed(world, CABLE, wind, IDLE, slow=[1])
    simulate()
    answer = api(world, world.staff, assessment, of="2")
    assert [each["of"] for each in answer["variants"]] == ["combined", "1-3", "1", "2", "3"]
    assert (answer["effects"]["illustrative"], answer["effects"]["draws"]) == (True, 2)
    assert "Illustrative, not a finding" in world.client(world.staff).get(f"/assessments/{assessment.pk}/effects/").text
    for ranks, why in (([2], showing.MADE_UP), (None, showing.MADE_UP), ([1, 2], showing.NOT_SIMULATED)):
        assert showing.published(assessment, ranks) == [showing.Shown("Day-ahead", None, why)]
    [accepted] = showing.published(assessment, (1, 3))
    assert (accepted.effects.welfare, accepted.effects.draws, accepted.effects.illustrative) == (
        approx(4_600),
        1,
        False,
    )
    assert summary.summarise(assessment)["requests"][2]["effect"]["surplus_basis"] == "none found"

    Request.objects.filter(title="Request 3").update(type="I")
    assert (showing.published(assessment, (1, 3)), len(showing.published(assessment, [1]))) == ([], 1)


def test_a_trial_run_has_no_effects_even_for_its_party(world):
    trial = starting.try_request(world.staff, world.draft(operations=[CABLE]), data_set=stored(world, 1))
    enter_times()
    client = world.client(world.staff)
    assert (fresh(trial).state, Simulation.objects.count()) == ("done", 0)
    assert "/effects/" not in client.get(trial.get_absolute_url()).text
    assert client.get(f"/assessments/{trial.pk}/effects/").status_code == 404


def test_what_an_earlier_release_simulated_keeps_its_totals(world):
    stored(world, 1)
    use(world, DISCLOSURE, Disclosure(least_days=1))
    assessment = assessed(world, CABLE)
    simulate()
    Simulation.objects.update(figures=None)
    EffectSummary.objects.all().delete()
    tasks.sweep()
    effect = summary.summarise(assessment)["effect"]
    assert (effect["surplus"], effect["prices"]) == (approx(4_600), {"A": 10, "B": -30})
    assert api(world, world.secretariat, assessment)["withheld"] == showing.EARLIER


def test_streams_get_volumes_prices_and_the_use_of_borders(world):
    data_set = streams(world, [date(2026, 3, number) for number in (1, 2, 3, 4)])
    rfc = world.checked(**CONTINUOUS | {"operations": [{"op": "remove_line", "from": "NORD", "to": "CNOR"}]})
    assessment = starting.start_assessment(world.secretariat, rfc.window, data_set=data_set)
    enter_rises(lambda run: 1)
    simulate()
    [found] = showing.published(assessment)
    [gone] = [each for each in found.effects.borders if each.status == "removed"]
    assert (found.effects.total, gone.name, gone.before.exchanged > 0) == (None, "CNOR → NORD", True)
    for user in (world.staff, world.secretariat):
        page = world.client(user).get(f"/assessments/{assessment.pk}/effects/").text
        assert "change in mean price" in page and "CNOR → NORD (removed)" in page
    assert sheets_of(b"".join(world.client(user).get(f"/assessments/{assessment.pk}/effects.xlsx")))["Borders by day"]


def test_the_page_gives_the_verdict_on_the_very_requests_whose_effects_it_shows(world):
    stored(world, 1)
    assessment = assessed(world, CABLE, SPLIT, IDLE, slow=[1])
    simulate()
    client, path = world.client(world.regulator), f"/assessments/{assessment.pk}/effects/"
    for of, verdict in {"combined": "Fails", "1-3": "Passes", "1": "Passes", "2": "Fails"}.items():
        page = client.get(path, {"of": of}).text
        assert [word for word in ("Passes", "Fails") if f">{word}<" in page] == [verdict], of
