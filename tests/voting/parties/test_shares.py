"""Vote shares on the pages, and a body that is both NEMO and TSO."""

import re
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction

import pytest

from accounts.models import Party, User
from accounts.services import directory, invitations, people
from core.errors import RefusedError
from rfc.services import delivery
from tests.forms import Browser
from tests.voting.parties.made_up import small, store
from tests.world import BUG_FIX, cast, fresh, in_days
from voting import snapshot
from voting.electorate import present_seats, seats_on
from voting.parties.services import set_shares
from voting.report import votes


@pytest.fixture
def both(world):
    """It takes the place of NEMO Two and of the TSO, and has one voter."""
    lines = [["NEMO One", "NEMO", "1/2"], ["Dual", "NEMO", "1/2"], ["Dual", "TSO", 1]]
    shares = [["State A", party, college, share, share] for party, college, share in lines]
    store(world.secretariat, small(Parties=[["Dual", "NEMO and TSO"]], Shares=shares))
    return User.objects.create(username="dual", role="voter", party=Party.objects.get(name="Dual"))


def test_its_one_vote_counts_in_both_colleges(world, both):
    ballot = world.own_ballot(world.submitted(**BUG_FIX), "rejected")
    [motion] = ballot.motions.all()
    cast(both, ballot, {motion.reference: "for"})
    counted = fresh(motion).tally()
    assert [(count.name, count.result) for count in counted.counts] == [("NEMOs", "failed"), ("TSOs", "carried")]
    assert (counted.voted, counted.parties) == (1, 2)
    cast(world.voters[0], ballot, {motion.reference: "for"})
    assert fresh(motion).tally().result == "carried"
    assert "Dual (NEMO and TSO)" in repr(votes.matrices({"Motion": snapshot.of_vote(fresh(motion))}))


def test_it_sees_no_more_than_any_other_party(world, both):
    session, draft, own = (
        world.data_set().sessions.get(),
        world.draft(title="Zqdraft"),
        world.draft(both, title="Zqown"),
    )
    client = world.client(both)
    for path in (session.get_absolute_url(), draft.get_absolute_url(), f"/api/v1/requests/{draft.reference}/"):
        assert client.get(path).status_code in (403, 404)
    assert world.client(world.secretariat).get(session.get_absolute_url()).status_code == 200
    listed = client.get("/requests/").text
    assert "Zqown" in listed and "Zqdraft" not in listed
    assert [world.client(voter).get(own.get_absolute_url()).status_code for voter in world.voters] == [404] * 3
    with pytest.raises(RefusedError, match="Regulators belong to a regulator"):
        people.save_person(world.secretariat, both, role="regulator")


def test_it_bears_a_nemos_costs_and_one_that_has_left_bears_none(world, both):
    directory.save_party(world.secretariat, world.rival, leaves_on=in_days(0))
    rfc = world.submitted()
    delivery.share_cost(world.secretariat, rfc, kind="assessment", amount=Decimal(800))
    assert {name: Decimal(part) for name, part in rfc.costs.get().shares} == {
        "State A": 600,
        "Dual": 100,
        "NEMO One": 100,
    }


def test_its_form_has_both_colleges(world, both):
    page = Browser(world.secretariat).open(f"/parties/{both.party_id}/do/set-shares/")
    as_nemo, as_tso = f"day_ahead-{world.state.pk}", f"tso-day_ahead-{world.state.pk}"
    assert (page.fields[as_nemo], page.fields[as_tso]) == (["1/2"], ["1"])
    assert "A share is 1 at most" in page.send(**{as_tso: "3/2"}).text
    page.send(**{as_tso: "25%"})
    held = {seat.college: seat.share for seat in present_seats("day_ahead") if seat.party == both.party_id}
    assert held == {"nemo": "1/2", "tso": "1/4"}


def test_the_grid_shows_totals_and_who_has_no_voter(world, both):
    people.record_leaving(world.secretariat, both)
    people.record_leaving(world.secretariat, world.voters[0])
    invitations.invite(world.secretariat, email="voter@dual.example", role="voter", party=both.party)
    shares = {"day_ahead": {world.state: Fraction(1, 3)}}
    set_shares(world.secretariat, world.nemo, shares=shares, starts_on=in_days(3))
    client = world.client(world.staff)
    page = client.get("/vote-shares/")
    assert [[str(row.total) for row in grid.rows] for grid in page.context["grids"]] == [["1"], ["1"]]
    assert re.findall(r'<li class="text">(.*?)</li>', page.text) == ["Dual: voter invited", "NEMO One: no voter"]
    assert "add up to 5/6, not 1" in client.get(f"/vote-shares/?on={in_days(3)}").text
    assert "add up to" not in client.get(f"/vote-shares/?on={in_days(3)}&algorithm=intraday").text
    assert client.get("/vote-shares/?on=soon&algorithm=other").context["day"] == in_days(0)


def test_a_states_new_population_holds_from_its_day(world, time_machine):
    page, today = Browser(world.secretariat).open(f"/states/{world.state.pk}/do/edit/"), in_days(0)
    assert "cannot start in the past" in page.send(population=5, starts_on=in_days(-1)).text
    page.send(population=2_000, starts_on=in_days(1))
    assert present_seats("day_ahead")[0].population == 1_000
    time_machine.shift(timedelta(days=1))
    assert world.client(world.staff).get(f"/api/v1/states/{world.state.pk}/").json()["population"] == 2_000
    assert [seats_on(day, "day_ahead")[0].population for day in (today, in_days(0))] == [1_000, 2_000]
