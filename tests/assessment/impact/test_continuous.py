"""Requests on continuous trading, alone and together with the auctions."""

import gzip
import json
from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command
from django.db.models import QuerySet

from accounts import clock
from assessment import tasks
from assessment.impact import baseline, fit, staleness, starting, summary
from assessment.impact.models import Measurement, Replay
from assessment.impact.preview.previewing import preview_of
from assessment.impact.runs import replaying
from assessment.market_data.models import DataSet
from assessment.performance.policies import LATENCY, THRESHOLDS
from changegate import assess, replay
from core.errors import RefusedError
from core.policies import set_policy
from harness.rules.latency import INDICATORS, LatencyThresholds
from harness.rules.verdict import Thresholds
from tests.assessment.impact.inputs import inputs_of
from tests.assessment.impact.tabs import all_tabs
from tests.assessment.trading import CONTINUOUS, RATE, enter_rises, stream_bytes, streams
from tests.world import BLOCKS, fresh, run_measurements, session_bytes
from voting import readiness

DAY = date(2026, 3, 1)
LOSSES = {"op": "change_line", "from": "NORD", "to": "CNOR", "loss": 0.02}
EVERYWHERE = {"markets": ["day_ahead", "intraday", "continuous"], "operations": [LOSSES, BLOCKS, RATE]}


def set_limits(world, policy, values):
    set_policy(world.secretariat, policy=policy, algorithm="intraday", starts_on=clock.today(), values=values)


def test_streams_come_in_by_command_and_api_and_only_overseers_see_them(world, tmp_path):
    (tmp_path / "renamed.txt.gz").write_bytes(gzip.compress(stream_bytes(DAY)))
    (tmp_path / "the same.jsonl.gz").write_bytes(gzip.compress(stream_bytes(DAY)))
    call_command("import_data", tmp_path, "--name", "days", "--algorithm", "continuous")
    file = SimpleUploadedFile("next.jsonl", stream_bytes(date(2026, 3, 2)))
    given, client = {"files": [file], "name": "days", "algorithm": "continuous"}, world.client(world.secretariat)
    pk = client.post("/api/v1/actions/upload-data/", given).json()["id"]
    tasks.attempt("Upload", pk)
    seen = {"preview_code": client.get(f"/api/v1/uploads/{pk}/").json()["preview_code"]}
    assert client.post(f"/api/v1/uploads/{pk}/confirm/", seen).status_code < 300

    first, _ = DataSet.objects.get().sessions.all()
    staff, regulator = world.client(world.staff), world.client(world.regulator)
    assert f">{first.usage.count('orders')}<" in staff.get(first.data_set.get_absolute_url()).text
    for path in (first.get_absolute_url(), f"{first.get_absolute_url()}file/"):
        assert (staff.get(path).status_code, regulator.get(path).status_code) == (403, 200)
    assert gzip.decompress(regulator.get(path).getvalue()) == stream_bytes(DAY)


@pytest.mark.parametrize(
    ("content", "algorithm", "cause"),
    [
        (lambda: stream_bytes(DAY), "intraday", "an event stream. Import it for continuous trading"),
        (lambda: session_bytes(DAY), "continuous", "an auction, not an event stream"),
        (lambda: stream_bytes(DAY) + b'{"type": "cancel"}', "continuous", "line 202"),
        (lambda: stream_bytes(DAY).splitlines()[0], "continuous", "has no orders"),
    ],
)
def test_a_file_that_does_not_fit_is_refused_with_its_cause(world, tmp_path, content, algorithm, cause):
    (tmp_path / "day").write_bytes(content())
    with pytest.raises(CommandError, match=cause):
        call_command("import_data", tmp_path / "day", "--algorithm", algorithm)
    assert not DataSet.objects.exists()


def test_streams_are_made_up_on_the_page_and_by_command_alike(world):
    given = {"name": "made", "first_day": "2026-03-01", "days": 1, "zones": "italy", "mtu_minutes": 60, "seed": 1}
    client = world.client(world.secretariat)
    assert "events in all" in client.post("/actions/generate-streams/", given | {"events": 400_000}).text
    client.post("/actions/generate-streams/", given | {"events": 50})
    call_command("generate_streams", "made", "2026-03-01", "--days=2", "--events=50", "--mtu-minutes=60")
    data_set = DataSet.objects.get()
    assert (data_set.continuous, data_set.made_up, data_set.sessions.count()) == (True, True, 2)


def test_a_flood_of_orders_fails_on_the_real_engine_by_queueing_and_can_be_replayed(world, tmp_path, capsys):
    # At this load the whole day arrives at once, so an order's time is all waiting, on any machine.
    set_limits(world, LATENCY, LatencyThresholds(100, 100, 100, 100, peak_load_percent=1e9))
    rfc = world.checked(**CONTINUOUS | {"operations": [RATE | {"factor": 8}]})
    assessment = starting.start_assessment(world.secretariat, rfc.window, data_set=streams(world, events=100))
    run_measurements()

    trial, (today, ahead) = fresh(assessment).combined, Measurement.objects.all()
    assert (trial.verdict, assessment.engine) == ("negative", "continuous")
    failed = {each.name for each in trial.scenarios["historical"].criteria if not each.met}
    assert failed == {f"{name}: rise" for name in INDICATORS.values()}
    assert ahead.after_usage["orders"] == pytest.approx(1.3 * today.after_usage["orders"], rel=0.05)
    assert "not XBID" in all_tabs(world.client(world.staff), assessment)

    replaying.replay_run(world.regulator, today)
    replaying.REPLAYING.attempt(Replay.objects.get().pk)
    assert Replay.objects.get().same
    inputs = f"/runs/{today.pk}/inputs/"
    assert world.client(world.staff).get(inputs).status_code == 403
    (tmp_path / "run.zip").write_bytes(inputs_of(world, today))
    assert replay.main([str(tmp_path / "run.zip")]) == 0
    assert "Trades with the change: the same" in capsys.readouterr().out


def test_a_change_that_leaves_the_stream_alone_shows_no_rise_and_says_so(world):
    rfc = world.draft(**CONTINUOUS | {"operations": [{"op": "limit_orders", "most": 9_000}]})
    trial_run = starting.try_request(world.staff, rfc, data_set=streams(world, events=100))
    run_measurements()
    assert [each.increase_percent for each in trial_run.combined.scenarios.values()] == [0, 0]
    assert "no stored stream goes over that limit" in trial_run.assessed.get().untested
    assert starting.runs_left(rfc) == 9


@pytest.mark.parametrize("slow", ["day_ahead", "intraday", "continuous"])
def test_a_request_must_pass_for_every_algorithm_that_it_touches(world, slow):
    wide, narrow = world.checked(**EVERYWHERE), world.checked()
    world.data_set("intraday"), streams(world)
    assessment = world.start(wide.window)
    enter_rises(lambda run: 3 if run.basis.market == slow and 1 in run.trial.ranks else 1)

    assert dict(assessment.assessed.values_list("request", "proposal"))[narrow.pk] == "accepted"
    combined, _, narrow_alone = summary.summarise(fresh(assessment))["trials"]
    markets = [market for _, market in summary.by_market(combined)]
    assert [each["market"] for each in markets if each["market_verdict"] == "negative"] == [slow]
    assert (len(markets), narrow_alone["other_markets"]) == (3, [])
    with pytest.raises(RefusedError, match="breaches the thresholds"):
        world.ballot(wide.window, rank1="accepted", rank2="postponed")


def test_once_accepted_it_is_in_each_market_s_baseline_and_its_report_shows_each(world):
    rfc = world.checked(**EVERYWHERE | {"markets": ["day_ahead", "continuous"]})
    with pytest.raises(RefusedError, match=f"no continuous trading data, which {rfc.reference} must pass on"):
        world.start(rfc.window)
    streams(world)
    world.start(rfc.window)
    enter_rises(lambda run: 1.2)
    ballot = world.ballot(rfc.window)
    assert "intraday electorate has no vote" in " ".join(readiness.motion_warnings(ballot.motions.get()))
    world.decide(ballot)

    def accepted(market):
        return [each["op"] for change in baseline.changes_by(market, rfc.go_live) for each in change["operations"]]

    assert accepted("day_ahead") == ["change_line", "scale_usage"]
    assert accepted("continuous") == ["change_line", "scale_order_rate"]
    assert accepted("intraday") == []
    report = world.client(world.staff).get(rfc.decisions.get().get_absolute_url()).text
    assert "Day-ahead: passes" in report
    assert "Continuous trading: passes" in report


def test_it_goes_stale_with_the_thresholds_of_a_market_that_it_touches_or_with_another_market(world):
    rfc = world.checked(markets=["day_ahead", "continuous"], operations=[LOSSES])
    streams(world)
    assessment = world.start(rfc.window)
    enter_rises(lambda run: 1)
    set_limits(world, THRESHOLDS, Thresholds(60))
    assert staleness.why_stale(fresh(assessment)) == []
    set_limits(world, LATENCY, LatencyThresholds(0.5))
    assert staleness.why_stale(fresh(assessment)) == ["The thresholds changed."]
    world.amend(rfc, markets=["day_ahead", "intraday", "continuous"])
    assert "changed what it does" in staleness.why_stale(fresh(assessment))[0]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ({"algorithm": "intraday", "operations": [RATE]}, "acts only on continuous trading"),
        (CONTINUOUS | {"operations": [BLOCKS]}, "acts only on an auction"),
        (CONTINUOUS | {"algorithm": "day_ahead"}, "must touch that timeframe"),
        (CONTINUOUS | {"markets": ["balancing"]}, "Expected a list"),
        (CONTINUOUS | {"operations": [RATE | {"zones": ["ES"]}]}, "unknown zone 'ES'"),
    ],
)
def test_a_request_whose_operations_no_run_would_test_is_refused(world, content, cause):
    streams(world)
    with pytest.raises(RefusedError, match=cause):
        world.submitted(**content)


def test_requests_conflict_only_in_a_market_that_both_touch(world):
    world.submitted(**CONTINUOUS | {"operations": [LOSSES]})
    other = {"algorithm": "intraday", "operations": [LOSSES | {"loss": 0.05}]}
    assert not fit.conflicts_of(world.draft(**other))
    assert len(fit.conflicts_of(world.draft(**other, markets=["intraday", "continuous"]))) == 1


def test_a_revision_from_before_there_were_markets_can_be_amended_and_shown(world):
    rfc = world.submitted()
    early = {name: value for name, value in rfc.content.items() if name != "markets"}
    QuerySet.update(rfc.revisions.all(), content=early)
    world.amend(rfc, markets=["day_ahead", "continuous"])
    assert "Continuous" in world.client(world.staff).get(f"{rfc.get_absolute_url()}revisions/").text


def test_the_preview_of_a_stream_counts_its_orders(world):
    orders = streams(world).sessions.get().usage.count("orders")
    effect, of_auctions = preview_of(world.draft(**CONTINUOUS | {"operations": [RATE, BLOCKS]})).preview.effects
    assert {each.key: (each.before, each.after) for each in effect.changed}["orders"] == (orders, 2 * orders)
    assert of_auctions.note == "It acts only on auctions."


def test_streams_are_assessed_with_no_server(tmp_path, capsys):
    (tmp_path / "days").mkdir()
    (tmp_path / "days/one.jsonl").write_bytes(stream_bytes(DAY, 100))
    (tmp_path / "change.json").write_text(json.dumps({"format": "change/1", "operations": [BLOCKS]}))
    assert assess.main(["--history", str(tmp_path / "days"), "--change", str(tmp_path / "change.json"), "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["combined"]["scenarios"]["near_future"]["indicator"] == INDICATORS["order_95"]
    assert "acts on another kind of market" in found["warnings"][0]


def test_what_the_other_timeframe_accepts_for_its_market_makes_an_assessment_stale(world):
    streams(world)
    wide, own = world.checked(markets=["day_ahead", "continuous"], operations=[LOSSES]), world.checked(**CONTINUOUS)
    world.start(wide.window)
    starting.start_assessment(world.secretariat, own.window, data_set=DataSet.objects.get(name="streams"))
    enter_rises(lambda run: 1)
    assert readiness.why_void(ballot := world.ballot(own.window)) == []
    world.decide(world.ballot(wide.window))
    assert f"Its baseline lacks {wide.reference}" in " ".join(readiness.why_void(ballot))
