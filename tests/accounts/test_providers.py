from datetime import timedelta

import pytest
from allauth.socialaccount.models import SocialAccount
from django.test import Client

from accounts.models import Invitation, User
from accounts.services import invitations, people
from tests.accounts.signing_in import CODE, SET_UP, code_of, is_in, set_up_second_factor, with_password
from tests.world import PASSWORD

START = "/accounts/oidc/nemo/login/"
LINK = "/accounts/oidc/nemo/link/"


def way_back(provider, client, start=START, **form):
    return provider.authorize(client.post(start, form)["Refresh"].removeprefix("0; url="))


def through(provider, client=None, start=START, **form):
    """The page that the person ends on."""
    client = client or Client()
    return client.get(way_back(provider, client, start, **form), follow=True)


@pytest.fixture
def linked(world, provider):
    assert "You linked an identity" in through(provider, with_password(world.staff), LINK).text


@pytest.fixture
def secret(world):
    return invitations.invite(world.secretariat, email="new@example.org", role="voter", party=world.nemo).link.split(
        "/"
    )[-2]


def test_a_linked_identity_signs_in_and_goes_where_it_was_going(world, provider, linked):
    page = through(provider, next="/requests/")
    assert (page.request["PATH_INFO"], page.context["user"]) == ("/requests/", world.staff)
    assert through(provider, next="https://example.org/").redirect_chain == [("/", 302)]


def test_a_provider_cannot_make_an_account_or_claim_one_by_its_address(world, provider):
    provider.claims |= {"email": world.secretariat.email, "preferred_username": "secretariat"}
    before, page = User.objects.count(), through(provider)
    assert "No account here is linked" in page.text
    assert (is_in(page.client), User.objects.count(), SocialAccount.objects.count()) == (False, before, 0)


def test_an_invitation_is_accepted_through_the_provider(world, provider, secret):
    person = through(provider, invitation=secret).context["user"]
    assert (person.username, person.first_name, person.role, person.party) == ("new", "Given", "voter", world.nemo)
    assert not (person.has_usable_password() or Invitation.objects.exists())
    assert through(provider).context["user"] == person
    provider.claims["sub"] = "18"
    assert "has been used or withdrawn" in through(provider, invitation=secret).text


def test_an_identity_belongs_to_one_account(world, provider, linked, secret):
    assert "linked to another account" in through(provider, with_password(world.regulator), LINK).text
    assert "already has an account" in through(provider, invitation=secret).text
    assert SocialAccount.objects.get().user == world.staff


def test_the_second_factor_is_still_needed(world, provider, secret, production, time_machine):
    client = through(provider, invitation=secret).client
    assert client.get("/").url == SET_UP
    time_machine.shift(timedelta(minutes=11))
    assert "sign in again through your organisation" in client.get(SET_UP, follow=True).text
    through(provider, client)
    key = set_up_second_factor(client)

    page = through(provider)
    assert (page.request["PATH_INFO"], is_in(page.client)) == (CODE, False)
    page.client.post(CODE, {"code": code_of(key)})
    assert is_in(page.client)


def test_an_unattended_session_cannot_link_an_identity(world, provider, time_machine):
    client = with_password(world.staff)
    time_machine.shift(timedelta(minutes=11))
    assert "Confirm that it is you" in through(provider, client, LINK).text
    assert not SocialAccount.objects.exists()
    client.post("/accounts/confirm/", {"password": PASSWORD})
    assert SocialAccount.objects.get().user == world.staff


@pytest.mark.parametrize("how", ["unlinked", "suspended", "moved"])
def test_it_stops_signing_in_once(world, provider, linked, how):
    if how == "unlinked":
        with_password(world.staff).post("/accounts/oidc/nemo/unlink/")
    else:
        people.save_person(
            world.secretariat, world.staff, **{"party": world.tso} if how == "moved" else {"is_active": False}
        )
    assert "No account here is linked" in through(provider).text


@pytest.mark.parametrize("claims", [{"aud": "another-client"}, {"iss": "https://example.org"}, {"exp": 1}])
def test_a_token_for_another_client_issuer_or_time_is_refused(provider, linked, claims):
    provider.claims |= claims
    page = through(provider)
    assert "did not confirm who you are" in page.text and not is_in(page.client)


def test_an_answer_counts_only_in_the_browser_that_asked(provider, linked):
    other = Client()
    assert "did not confirm" in other.get(way_back(provider, Client()), follow=True).text
    assert not is_in(other)


@pytest.mark.parametrize("answer", [(500, ""), (200, "<html>"), (200, "[]"), (200, '{"access_token": "a"}')])
def test_a_broken_provider_gives_a_message(provider, linked, answer):
    provider.answers["/token"] = answer
    assert "did not confirm" in through(provider).text
    provider.answers["/.well-known/openid-configuration"] = answer
    assert "did not confirm" in Client().post(START, follow=True).text


def test_only_configured_providers_have_routes(db, provider):
    assert Client().post("/accounts/oidc/other/login/").status_code == 404
    assert Client().get(START).status_code == 405
