import pytest

from core.errors import RefusedError
from tests.transparency.crawler import read
from tests.transparency.helpers import respond
from tests.world import in_days
from transparency.models import Response
from transparency.services import responses
from voting.services.consulting import open_consultation


@pytest.fixture
def key(world):
    rfc = world.submitted()
    open_consultation(world.secretariat, rfc, preliminary_decision="To accept it.", respond_by=in_days(9))
    return f"{rfc.reference}-1"


def test_a_response_is_public_only_with_consent_and_once_the_secretariat_has_read_it(world, key):
    path = f"/public/consultations/{key}/"
    sent = {
        "text": "Too soon, says Pat.",
        "organisation": "A trader",
        "email": "desk@example.org",
        "may_be_published": "on",
    }
    for _ in range(2):  # a double click
        page = world.client().post(path, sent, follow=True)
    response, confidential = Response.objects.get(), respond(key, "Our position is short.")
    assert response.receipt in page.text and "Too soon" not in page.text
    assert world.secretariat.notices.filter(text__contains="has new responses").count() == 1
    with pytest.raises(RefusedError, match="did not agree"):
        responses.publish_response(world.secretariat, confidential, public_text=confidential.text)

    responses.publish_response(world.secretariat, response, public_text="Too soon.", public_organisation="A trader")
    page = read(path)
    assert all(
        text in page for text in ("Too soon.", "A trader", "edited by the secretariat", "2 received, of which 1")
    )
    assert not any(text in page for text in ("Pat.", "desk@", "Our position"))
    responses.take_down_response(world.secretariat, response)
    assert "Too soon" not in read(path)


def test_parties_cannot_read_what_traders_sent_in_confidence(world, key):
    respond(key, "Our position is short.")
    paths = [f"/publishing/consultations/{key}/", f"/publishing/consultations/{key}/responses.csv"]
    for path in (*paths, "/api/v1/publishing/responses/"):
        assert "Our position" in read(path, world.client(world.regulator))
        assert b"Our position" not in world.client(world.staff).get(path).getvalue()


def test_responses_end_at_midnight_in_brussels_and_a_late_one_is_shown_again(world, key, time_machine):
    time_machine.move_to("2027-05-19T21:59Z")
    respond(key)
    time_machine.move_to("2027-05-19T22:01Z")
    page = world.client().post(f"/public/consultations/{key}/", {"text": "An hour's work."})
    assert "Responses closed on 19 May 2027" in page.text and "An hour&#x27;s work." in page.text
    assert Response.objects.count() == 1
    assert "<textarea" not in read(f"/public/consultations/{key}/")


@pytest.mark.parametrize(
    ("sent", "error"),
    [({"text": " "}, "required"), ({"text": "x" * 20_001}, "at most 20000"), ({"text": "a\0b"}, "Null characters")],
    ids=["empty", "long", "null"],
)
def test_a_bad_response_is_refused_with_its_cause(world, key, sent, error):
    assert error in world.client().post(f"/public/consultations/{key}/", sent).text
    assert not Response.objects.exists()


def test_one_network_cannot_flood_a_consultation(world, key, time_machine):
    for number in range(responses.RESPONSES_AN_HOUR):
        respond(key, f"View {number}.")
    with pytest.raises(RefusedError, match="Try again later"):
        respond(key)
    respond(key, address="192.0.2.2")
    time_machine.shift(3601)
    respond(key)


def publish(world, response, **edited):
    world.client(world.secretariat).post(
        f"/api/v1/publishing/responses/{response.pk}/publish/", edited, content_type="application/json"
    )


@pytest.mark.parametrize("again", [{}, {"text": "Second thoughts."}, {"address": "192.0.2.9"}])
def test_answering_again_without_consent_withdraws_it(world, key, again):
    sent = {"text": "My view.", "organisation": "A trader", "email": "desk@example.org"}
    first = respond(key, **sent, may_be_published=True)
    publish(world, first)
    assert "My view." in read(f"/public/consultations/{key}/")
    respond(key, **sent | again)
    assert "My view." not in read(f"/public/consultations/{key}/")
    with pytest.raises(RefusedError, match="withdrawn that consent"):
        responses.publish_response(world.secretariat, first, public_text="My view.")


def test_a_rival_cannot_take_a_response_down_by_copying_it(world, key):
    publish(world, respond(key, organisation="A trader", email="desk@example.org", may_be_published=True))
    respond(key, organisation="A trader", address="192.0.2.9")
    assert "My view." in read(f"/public/consultations/{key}/")


def test_the_receipt_withdraws_the_consent_even_after_the_last_day(world, key, time_machine):
    response, path = respond(key, may_be_published=True), f"/public/consultations/{key}/"
    publish(world, response)
    time_machine.shift(30 * 86_400)
    mistaken = world.client().post(path, {"receipt": "BBBBBBBB"}).text
    assert "has that receipt" in mistaken and "My view." in mistaken
    page = world.client().post(path, {"receipt": f" {response.receipt.lower()}"}, follow=True).text
    assert "confidential now" in page and "My view." not in page


def test_the_organisation_can_be_redacted_like_the_text(world, key):
    response = respond(key, organisation="Given Family, A trader", may_be_published=True)
    publish(world, response, public_organisation="A trader")
    page = read(f"/public/consultations/{key}/")
    assert "A trader" in page and "edited by the secretariat" in page and "Given Family" not in page
