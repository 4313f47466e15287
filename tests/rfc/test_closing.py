"""Nothing stays open on a request that has ended."""

import pytest

from rfc.services import originators, review
from tests.world import fresh, in_days
from voting.services import consulting


def withdraw(world, rfc):
    originators.withdraw(world.staff, rfc, reason="Overtaken.")


def reject(world, rfc):
    world.assessed(rfc.window)
    world.decide(world.ballot(rfc.window, rank1="rejected"))


def test_withdrawing_a_request_closes_its_consultation(world):
    rfc, public = world.checked(), world.client()
    consulting.open_consultation(world.secretariat, rfc, preliminary_decision="Accept.", respond_by=in_days(20))
    path = f"/public/requests/{rfc.reference}/"
    assert "Your view is wanted" in public.get(path).text
    withdraw(world, rfc)
    assert "Your view is wanted" not in public.get(path).text
    assert "The request was withdrawn." in public.get(f"/public/consultations/{rfc.reference}-1/").text
    assert (fresh(rfc).consulted_since, rfc.consultations.get().respond_by) == (None, in_days(0))
    assert "Under consultation" not in world.client(world.staff).get(rfc.get_absolute_url()).text


@pytest.mark.parametrize("end", [withdraw, reject])
def test_an_ended_request_awaits_no_answer_and_nobody_to_join(world, end):
    rfc = world.checked(purposes=["performance"])
    review.ask(world.secretariat, rfc, text="How many?", answer_by=in_days(5))
    originators.make_common(world.staff, rfc, common_to="nemo")
    end(world, rfc)
    page = world.client(world.staff).get(rfc.get_absolute_url()).text
    assert [text for text in ("Answer a question", "To be answered by", "Yet to join") if text in page] == []
