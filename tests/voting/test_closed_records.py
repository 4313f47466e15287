"""Nothing that is renamed or edited later changes what a closed ballot, its decisions and their reports say."""

import re
from datetime import date, timedelta
from fractions import Fraction
from importlib import import_module

import pytest
from django.apps import apps

from accounts import clock
from accounts.models import Party
from accounts.services import directory, people
from assessment.impact.steering import assess_set
from core.policies import set_policy
from coupling.release import RELEASE
from rfc.services import review
from tests.voting.test_ballots import pdf_text
from tests.world import cast, enter_times
from transparency.services.decisions import publish
from voting.electorate import VOTING_RULE
from voting.models import Decision
from voting.parties.services import set_shares
from voting.report import request
from voting.rules.tally import VotingRule
from voting.services import ballots, escalating, votes


@pytest.fixture
def closed(world):
    """On two requests, with a vote by proxy. The first is to be amended, and the second is accepted."""
    first, second = world.checked(), world.checked()
    assessment = world.assessed(first.window)
    assess_set(world.secretariat, assessment, entries=assessment.assessed.filter(rank=2))
    enter_times()
    ballot, in_favour = world.ballot(first.window, rank1="amended"), {first.reference: "for", second.reference: "for"}
    votes.give_proxy(world.voters[0], ballot, holder=world.rival)
    cast(world.voters[1], ballot, in_favour, party=world.nemo)
    for voter in world.voters[1:]:
        cast(voter, ballot, in_favour)
    ballots.close_ballot(world.secretariat, ballot)
    publish(world.secretariat, ballot)
    return ballot


def main_part(response):
    assert response.status_code == 200
    return re.sub(r'(name="[^"]*") value="[^"]*"', r"\1", response.text.partition("<main")[2].partition("</main>")[0])


def records(world, ballot):
    client, decision = world.client(world.regulator), Decision.objects.first().get_absolute_url()
    return {
        "minutes": main_part(client.get(ballot.get_absolute_url())),
        "API": client.get(f"/api/v1/ballots/{ballot.pk}/").json(),
        "report": main_part(client.get(decision)),
        "PDF": pdf_text(client.get(f"{decision}pdf/")),
    }


def rename_parties(world, ballot):
    for party in Party.objects.exclude(kind="regulator"):
        directory.save_party(world.secretariat, party, name=f"Renamed {party.pk}")


def rename_people(world, ballot):
    for person in (world.secretariat, *world.voters):
        people.save_person(world.secretariat, person, first_name="Renamed", last_name="Voter")


def change_the_electorate_and_the_rule(world, ballot):
    directory.save_state(world.secretariat, world.state, name="Renamed", population=5)
    set_shares(world.secretariat, world.nemo, shares={"day_ahead": {world.state: Fraction(1)}})
    set_shares(world.secretariat, world.rival, shares={"day_ahead": {}})
    rule = VotingRule("simple")
    set_policy(world.secretariat, policy=VOTING_RULE, algorithm="day_ahead", starts_on=clock.today(), values=rule)


def amend_and_vote_again(world, ballot):
    rfc = ballot.requests[0]
    world.amend(rfc, title="Renamed", description="Rewritten.")
    review.recategorise(world.secretariat, rfc, type="I", go_live=date(2027, 6, 5), reason="It is.")
    review.check(world.secretariat, rfc, confirmed=[], note="Seen.")
    world.own_ballot(rfc)


@pytest.mark.parametrize(
    "later", [rename_parties, rename_people, change_the_electorate_and_the_rule, amend_and_vote_again]
)
def test_a_closed_ballot_and_its_reports_never_change(world, closed, time_machine, later):
    before = records(world, closed)
    time_machine.move_to(date(2027, 6, 1))
    later(world, closed)
    assert records(world, closed) == before


def test_an_escalation_keeps_the_name_of_the_party_that_raised_it(world, closed):
    rfc = closed.requests[1]
    escalating.challenge(world.voters[1], rfc, grounds="Too soon.")
    rename_parties(world, closed)
    assert "challenged the decision: NEMO Two, on" in world.client(world.staff).get(rfc.get_absolute_url()).text


def test_a_later_ballot_has_the_new_name(world, closed, time_machine):
    directory.save_party(world.secretariat, world.nemo, name="NEMO Three")
    time_machine.shift(timedelta(minutes=1))
    amend_and_vote_again(world, closed)
    assert "type I · NEMO Three" in world.client(world.staff).get("/ballots/").text


def test_an_upgrade_restores_the_names_that_were_changed_before_it(world, time_machine):
    directory.save_party(world.secretariat, world.nemo, name="NEMO One")
    ballot = world.decided().motions.get().ballot
    time_machine.shift(timedelta(days=1))
    Party.objects.filter(pk=world.nemo.pk).update(name="NEMO Three")  # as earlier releases did, it keeps no former name
    directory.save_party(world.secretariat, world.nemo, name="NEMO Three")
    import_module("accounts.migrations.0007_former_names").read_from_the_audit_trail(apps, None)
    assert "NEMO Three" not in world.client(world.regulator).get(ballot.get_absolute_url()).text


def test_a_report_names_the_release_that_made_it_and_an_earlier_one_gains_none(world, closed):
    decision = Decision.objects.first()
    public = decision.editions.get().content
    assert f"Changegate {RELEASE}" in records(world, closed)["PDF"]
    assert request.document(public).sections[-1].blocks[0].facts[0] == ["Made with", f"Changegate {RELEASE}"]
    del public["release"]
    assert [name for name, _ in request.document(public).sections[-1].blocks[0].facts] == ["Hash at publication"]


def test_a_later_run_adds_no_evidence_to_a_closed_ballot(world):
    first, _ = world.checked(), world.checked()
    assessment = world.assessed(first.window)
    ballot = world.decide(world.ballot(first.window, rank1="criteria", rank2="criteria"))
    client = world.client(world.regulator)
    before = main_part(client.get(ballot.get_absolute_url()))
    assess_set(world.secretariat, assessment, entries=assessment.assessed.filter(rank=1))
    enter_times()
    assert main_part(client.get(ballot.get_absolute_url())) == before
