"""Monitoring, studies and corrective measures, for continuous trading."""

import pytest
from django.core.management import CommandError, call_command

from assessment.impact.models import Measurement
from assessment.market_data.daily_figures import store_figures
from assessment.market_data.data_sets import name_as_counting
from assessment.market_data.models import PartyUsage, TradingDay
from assessment.monitoring.models import Breach
from assessment.studies.impact import study_impact
from assessment.studies.scalability import study_scalability
from assessment.studies.usage_range import study_usage_range
from assessment.usage.history import UsageHistory
from core.errors import RefusedError
from corrective import causes, usage
from corrective.services import proposing, searching
from coupling.changes.trading import LimitOrders, ScaleOrderRate
from harness.rules.latency import INDICATORS
from tests.assessment.trading import CONTINUOUS, RATE, enter_rises, streams
from tests.world import fresh, in_days
from transparency.models import Publication
from transparency.reports import trading


def report(world, days_ago, **seconds):
    row = {"day": in_days(-days_ago)} | {f"{key}_seconds": seconds.get(key, 0.5) for key in INDICATORS}
    store_figures(world.secretariat, model=TradingDay, rows=[row], algorithm="continuous", made_up=True)


def in_proportion_to_the_orders(run):
    """A market whose times follow the number of orders, and nothing else."""
    stored = orders = run.session.usage.count("orders")
    for operation in run.recipe.change:
        if isinstance(operation, ScaleOrderRate):
            orders *= operation.factor
        elif isinstance(operation, LimitOrders):
            orders = min(orders, operation.most)
    run.after_usage = run.session.counts | {"orders": orders}
    return orders / stored


def test_a_table_of_daily_percentiles_opens_a_breach_of_continuous_trading_alone(world, tmp_path):
    table = tmp_path / "days.csv"
    table.write_text("day,order_95,order_995,output_95,output_995\n2027-05-08,0.5,1,1,2\n2027-05-09,0.5,1,1,4.5\n")
    with pytest.raises(CommandError, match="Choose that algorithm"):
        call_command("import_data", table, "--algorithm", "intraday")
    call_command("import_data", table, "--algorithm", "continuous")

    breach = Breach.objects.get()
    assert (breach.algorithm, str(breach.began_on)) == ("continuous", "2027-05-09")
    assert breach.description.startswith("Its trades and outputs, 99.5th percentile: 1 of 2 days were over 3 s")
    client = world.client(world.staff)
    assert "-33.4%" in client.get("/monitoring/?algorithm=continuous").text
    assert client.get("/api/v1/monitoring/?algorithm=intraday").json()["production"] is None
    assert client.get("/api/v1/trading-days/").json()["count"] == 2
    (chapter,) = trading.performance(Publication(algorithm="intraday", year=2027))
    assert (chapter.blocks[1].rows[3][1:], chapter.required) == (["3.25 s", "4.5 s"], True)
    assert trading.performance(Publication(algorithm="day_ahead", year=2027)) == []


def test_usage_is_counted_by_type_of_order_and_grows_by_its_own_setting(world):
    data_set = streams(world)
    lines = {line.key: line for line in UsageHistory(data_set).lines()}
    assert lines["orders"].effective == data_set.sessions.get().usage.count("orders")
    assert lines["iceberg"].anticipated == pytest.approx(1.3 * lines["iceberg"].effective)
    assert "NORD" in world.client(world.staff).get(f"/monitoring/usage/iceberg/?data_set={data_set.pk}").text


def test_scalability_holds_growth_and_requests_against_production_s_least_headroom(world):
    data_set = streams(world, [in_days(-1)])
    report(world, 1, order_995=1.25)  # 60% below its limit, and the others have more room
    world.submitted(**CONTINUOUS), world.submitted(algorithm="intraday")
    study = study_scalability(world.secretariat, data_set=data_set)
    enter_rises(in_proportion_to_the_orders)

    assert study.thresholds.increase_percent == 60
    assert fresh(study).findings["summary"] == (
        "One year ahead, performance is adequate only without the requests under way. "
        "Three years ahead, performance is not adequate."
    )
    assert "with 1 request under way" in world.client(world.staff).get(study.get_absolute_url()).text
    name_as_counting(world.secretariat, data_set)
    (chapter,) = trading.outlook(Publication(algorithm="intraday", year=2027))
    assert chapter.blocks[1].rows[0][1:] == ["+30.0%", "Adequate"]


def test_the_impact_study_leaves_out_each_type_of_order_in_turn(world):
    study_impact(world.secretariat, data_set=streams(world))
    changes = [str(run.recipe.change[0]) for run in Measurement.objects.all()]
    assert "Withdraw iceberg orders from continuous trading in all zones" in changes


def test_a_breach_leads_to_a_limit_on_orders_that_the_parties_share(world):
    data_set = streams(world, [in_days(-1)])
    report(world, 1, order_95=1.6)
    study = study_usage_range(world.secretariat, data_set=data_set)
    enter_rises(in_proportion_to_the_orders)
    most, used = fresh(study).findings["range"]["orders"], data_set.sessions.get().usage.count("orders")
    assert used / 1.6 / 1.1 <= most <= used / 1.6

    search = searching.find_measure(world.secretariat, Breach.objects.get())
    enter_rises(in_proportion_to_the_orders)
    key = fresh(search.study).findings["proposed"]
    texts = {"other_effects": "None.", "risk_assessment": "Low."}
    measure = proposing.propose(world.staff, fresh(search), measure=key, go_live=in_days(30), **texts)
    rfc, (limit,) = measure.request, measure.request.change.operations
    assert (rfc.algorithm, rfc.touched, rfc.is_proven) == ("intraday", ["continuous"], True)
    assert isinstance(limit, LimitOrders)
    assert limit.most < most

    rows = [
        {"day": in_days(-1), "party_id": party.pk, "functionality": "orders", "count": count}
        for party, count in ((world.nemo, 90), (world.rival, 30))
    ]
    with pytest.raises(RefusedError, match="continuous trading's"):
        store_figures(world.secretariat, model=PartyUsage, rows=rows, algorithm="intraday", made_up=True)
    store_figures(world.secretariat, model=PartyUsage, rows=rows, algorithm="continuous", made_up=True)
    assert [each.most for each in usage.shared(measure)] == [3 * limit.most // 4, limit.most // 4]
    assert "Limit continuous orders" in world.client(world.staff).get(measure.get_absolute_url()).text


def test_a_legal_requirement_gets_its_measure_in_the_market_where_it_fails(world):
    legal = {"legal_basis": "scalability", "binding_date": "2028-06-01"}
    rfc = world.checked(markets=["day_ahead", "continuous"], operations=[RATE | {"factor": 3}], **legal)
    data_set, assessment = streams(world), world.start(rfc.window)
    enter_rises(lambda run: 3 if run.session.data_set.algorithm == "continuous" else 1)
    assert (causes.of_algorithm("continuous"), causes.of_algorithm("day_ahead")) == ([assessment], [])

    search = searching.find_measure(world.secretariat, fresh(assessment))
    enter_rises(in_proportion_to_the_orders)
    assert search.study.data_set == data_set
    assert fresh(search.study).findings["summary"].startswith("Limit continuous orders")
