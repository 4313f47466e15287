"""A supplied table in the runs: on a worker, in a later baseline, in a replay, and kept from trial runs."""

import subprocess
import sys

import pytest

from assessment.impact import staleness, starting
from assessment.impact.effects import explanation
from assessment.impact.models import Measurement
from assessment.studies.scalability import study_scalability
from core.errors import RefusedError
from rfc.services import tables
from tests.assessment.impact.inputs import inputs_of
from tests.assessment.impact.test_verdicts import simulate
from tests.coupling.changes.supplied_tables import csv
from tests.rfc.supplying import HALVES, SPLIT, lines, step, upload
from tests.world import fresh, run_measurements


def test_a_worker_and_a_replay_elsewhere_both_find_the_tables(world, tmp_path):
    world.data_set()
    rfc = world.checked(operations=[step(upload(world.staff)), SPLIT])
    tables.place_orders(world.secretariat, rfc, step=2, table=upload(world.secretariat, HALVES, "halves"))
    world.start(rfc.window)
    run_measurements()
    run = Measurement.objects.filter(state="done").first()
    assert run.before_hash != run.after_hash and not run.failure

    (archive := tmp_path / "run.zip").write_bytes(inputs_of(world, run))
    replayed = subprocess.run([sys.executable, "-m", "changegate", "replay", archive], capture_output=True, text=True)
    assert "gives the same result" in replayed.stdout, replayed.stderr


def test_another_table_or_the_secretariat_s_makes_an_assessment_stale(world):
    world.data_set()
    rfc = world.checked(operations=[step(upload(world.staff)), SPLIT])
    assessment = world.assessed(rfc.window)
    assert not staleness.why_stale(assessment)
    world.amend(rfc, operations=[step(upload(world.staff, lines(1))), SPLIT])
    assert staleness.why_stale(fresh(assessment))

    assessment = world.assessed(rfc.window)
    assert not staleness.why_stale(assessment)
    tables.place_orders(world.secretariat, rfc, step=2, table=upload(world.secretariat, HALVES, "halves"))
    assert staleness.why_stale(fresh(assessment))


def test_a_lacking_day_stops_its_own_assessment_before_any_run_but_no_later_one(world):
    world.data_set(days=2)
    rfc = world.checked(operations=[step(upload(world.staff), days="same_date")])
    with pytest.raises(RefusedError, match="lacks the stored day 2 March 2026"):
        world.start(rfc.window)

    type(rfc).objects.filter(pk=rfc.pk).update(state="accepted")
    later = world.submitted(by=world.rival_staff, go_live="2029-03-15")
    preview = world.client(world.rival_staff).get(f"/api/v1/requests/{later.reference}/preview/").json()
    assert preview["delivery_day"] == "2026-03-02"
    world.start(later.window)
    assert Measurement.objects.first().recipe.baseline[0].days == "nearest_day"


def test_a_table_of_orders_gets_no_trial_run_and_its_preview_tells_only_their_number(world):
    data_set, client = world.data_set(), world.client(world.staff)

    def totals(price, hours):
        """Withdrawn, a real block would add a step for each of its hours."""
        rows = [("2026-03-01", f"H{hour}", "NORD", "sell", price, 50, "block", "b") for hour in range(1, hours + 1)]
        table = upload(world.staff, csv("day,period,zone,side,price,volume,type,id", rows), "orders")
        rfc = world.draft(operations=[step(table), {"op": "withdraw_product", "product": "blocks"}])
        with pytest.raises(RefusedError, match="other parties' orders"):
            starting.try_request(world.staff, rfc, data_set=data_set)
        return client.get(f"/api/v1/requests/{rfc.reference}/preview/").json()["totals"]

    assert totals(30, 2) == totals(3000, 20)


def test_only_a_party_s_own_run_is_guarded(world):
    data_set = world.data_set()
    rfc = world.checked(operations=[step(upload(world.staff))])
    own = starting.try_request(world.staff, rfc, data_set=data_set)
    world.start(rfc.window)
    assert {(run.trial.assessment == own, run.recipe.guarded) for run in Measurement.objects.all()} == {
        (True, True),
        (False, False),
    }


def test_a_study_runs_on_an_accepted_table(world):
    data_set = world.data_set()
    rfc = world.checked(operations=[step(upload(world.staff))])
    type(rfc).objects.filter(pk=rfc.pk).update(state="accepted")
    study = study_scalability(world.secretariat, data_set=data_set)
    run_measurements()
    runs = Measurement.objects.filter(trial__assessment=study)
    assert any(each.tables() for run in runs for each in (*run.recipe.baseline, *run.recipe.change))
    assert (fresh(study).state, {run.failure for run in runs}) == ("done", {""})


def test_supplied_orders_get_no_surplus_and_are_not_called_made_up(world):
    world.data_set()
    table = csv("day,period,zone,side,price,volume", [("2026-03-01", "H9", "NORD", "sell", 0, 50)])
    assessment = world.assessed(world.checked(operations=[step(upload(world.staff, table, "orders"))]).window)
    simulate()
    found = {(each["surplus"], each["surplus_basis"]) for each in explanation.effects(assessment).values()}
    assert found == {(None, explanation.SUPPLIED)}


def test_a_trial_run_of_a_narrower_price_limit_says_why_it_ends(world):
    data_set = world.data_set()
    rfc = world.draft(operations=[{"op": "set_price_limits", "price_max": 100}])
    own = starting.try_request(world.staff, rfc, data_set=data_set)
    run_measurements()
    assert "narrower price limit cannot be tried" in world.client(world.staff).get(own.get_absolute_url()).text
    assert not Measurement.objects.exclude(after_effort=None).exists()
