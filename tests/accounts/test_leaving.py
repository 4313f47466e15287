import pytest
from django.core import mail
from django.core.exceptions import PermissionDenied
from django.test import Client

from accounts.models import User
from accounts.services import people
from accounts.services.tokens import create_token
from core import notices, tasks
from core.errors import ForbiddenError, RefusedError
from tests.accounts.signing_in import is_in, program, try_password, with_password
from tests.world import BUG_FIX, cast, fresh

WAYS = {
    "leaves": lambda world: people.record_leaving(world.secretariat, world.staff),
    "is suspended": lambda world: people.save_person(world.secretariat, world.staff, is_active=False),
    "moves": lambda world: people.save_person(
        world.secretariat, world.staff, party=world.rival, email="moved@example.org"
    ),
    "is promoted": lambda world: people.save_person(world.secretariat, world.staff, role="voter"),
    "is signed out": lambda world: people.sign_out_everywhere(world.secretariat, world.staff),
}


@pytest.mark.parametrize("way", WAYS)
def test_sessions_tokens_and_feeds_end_at_once_and_for_good(world, way):
    browser, script = with_password(world.staff), program(world.staff)
    feed = f"/calendar/{create_token(world.staff, name='t', use='calendar')}.ics"
    people.save_person(world.secretariat, world.staff, first_name="Renamed", party=world.nemo, role="staff")

    def works():
        return [is_in(browser), script.get("/api/v1/steps/").status_code == 200, Client().get(feed).status_code == 200]

    assert all(works())
    WAYS[way](world)
    User.objects.update(is_active=True)
    assert not any(works())


def test_someone_who_moves_takes_nothing_of_the_old_party_along(world):
    draft = world.draft(title="Secret plan")
    notices.notify(notices.staff_of([world.nemo]), f"About {draft}", draft.get_absolute_url())
    WAYS["moves"](world)
    client = with_password(world.staff)
    assert client.get(draft.get_absolute_url()).status_code == 404
    assert not any("Secret plan" in client.get(path).text for path in ("/", "/requests/", "/notices/", "/accounts/"))
    tasks.send_mail()
    assert [message.to for message in mail.outbox] == [["voter-0@example.org"]]
    assert "Secret plan" in world.client(world.voters[0]).get(draft.get_absolute_url()).text


@pytest.mark.parametrize(("typed", "mailed"), [("staff@example.org", False), ("moved@example.org", True)])
def test_the_new_partys_mail_does_not_go_to_the_mailbox_at_the_old_one(world, typed, mailed):
    people.save_person(world.secretariat, world.staff, party=world.rival, email=typed)
    notices.notify(notices.staff_of([world.rival]), "Secret plan", "/")
    tasks.send_mail()
    assert ([typed] in [message.to for message in mail.outbox]) == mailed
    assert world.secretariat.notices.filter(text__contains="gets no mail").exists() != mailed


def test_a_voter_who_has_left_cannot_sign_in_or_finish_a_vote_but_the_one_cast_stands(world):
    rfc, voter = world.submitted(**BUG_FIX), world.voters[0]
    ballot = world.own_ballot(rfc)
    cast(voter, ballot, {rfc.reference: "for"})
    world.client(world.secretariat).post(f"/people/{voter.pk}/do/leave/")
    with pytest.raises(ForbiddenError, match="no longer has access"):
        cast(voter, ballot, {rfc.reference: "against"})  # `voter` was read before, as by a request under way
    assert "password is wrong" in try_password(Client(), voter.username).text
    assert ballot.motions.get().choices() == {world.nemo.pk: "for"}
    assert "has left NEMO One" in world.client(world.secretariat).get(voter.get_absolute_url()).text


def test_a_change_of_password_under_way_does_not_bring_a_leaver_back(world):
    read_before = fresh(world.staff)
    WAYS["leaves"](world)
    read_before.set_password("another-long-password")
    with pytest.raises(PermissionDenied):
        read_before.save()
    assert not fresh(world.staff).is_active


def test_the_secretariat_cannot_lock_itself_out(world):
    with pytest.raises(RefusedError, match="your own account"):
        people.record_leaving(world.secretariat, fresh(world.secretariat))
