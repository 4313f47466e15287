"""What someone new meets: an empty installation, and forms that could mislead."""

from django.test import Client

from accounts.models import User
from accounts.services import invitations
from changegate.pages import first_day


def test_an_empty_installation_says_what_it_lacks(db):
    client = Client()
    client.force_login(User.objects.create_superuser("first"))
    assert {need.met for need in first_day.needs()} == {False}
    assert "Set up this installation" in client.get("/").text
    assert "There is no data set to choose" in client.get("/actions/run-forecast/").text


def test_it_says_what_is_wrong_with_the_shares_and_who_is_invited(world):
    world.rival.vote_shares.all().delete()
    User.objects.filter(role="voter").update(role="staff")
    invitations.invite(world.secretariat, email="voter@tso.example", role="voter", party=world.tso)
    page = world.client(world.secretariat).get("/").text
    assert "of State A add up to 1/2, not 1" in page
    assert "0 of the 2 parties with a share have one so far, and 1 invitation is open" in page


def test_the_list_goes_once_all_is_set_up(world):
    assert [need.what for need in first_day.needs() if not (need.met or need.optional)] == ["Import market data"]
    world.data_set()
    client = world.client(world.secretariat)
    assert "Set up this installation" not in client.get("/").text
    assert "to choose, so" not in client.get("/actions/run-forecast/").text


def test_a_form_leads_back_only_to_a_page_of_this_site(world):
    client = world.client(world.secretariat)
    for referrer, back in {
        "http://testserver/roadmap/?algorithm=intraday": "/roadmap/?algorithm=intraday",
        "http://testserver//example.org/": "/",
        "http://example.org/roadmap/": "/",
        "http://testserver/actions/add-party/": "/",
    }.items():
        assert f'href="{back}">Go back' in client.get("/actions/add-party/", headers={"Referer": referrer}).text


def test_a_new_form_counts_its_preset_type_and_presets_no_product(world):
    client = world.client(world.staff)
    assert [item.words for item in client.get("/requests/new/").context["checklist"] if item.given] == ["The type"]
    row = client.post("/requests/new/", {"do": "add:scale_usage"}).context["rows"][0]
    assert row.fields["product"].choices[0] == ("", "Choose")


def test_the_check_shows_what_is_checked(world):
    rfc = world.submitted(description="Only these words.")
    page = world.client(world.secretariat).get(f"{rfc.get_absolute_url()}do/check/").text
    assert all(text in page for text in ("Only these words.", rfc.window.name, "Art. 17(7)(iv)"))
