from pathlib import Path

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from core.errors import RefusedError
from rfc.choices import CheckItem
from rfc.services import review, writing
from tests.world import fresh


def attach(world, rfc, name="study.pdf", **more):
    writing.attach(world.staff, rfc, file=SimpleUploadedFile(name, b"Our bids"), **more)
    return rfc.attachments.last()


def take_down(world, user, file, **body):
    path = f"/api/v1{file.request.get_absolute_url()}remove-attachment/"
    return world.client(user).post(path, {"attachment": file.pk} | body, content_type="application/json")


def test_attaching_to_a_submitted_request_is_an_amendment(world):
    rfc = world.checked()
    attach(world, rfc)
    assert (rfc.latest_revision.number, fresh(rfc).checked) == (2, False)
    assert "was amended, as revision 2" in world.secretariat.notices.first().text
    client = world.client(world.regulator)
    assert "<ins>study.pdf" in client.get(f"{rfc.get_absolute_url()}revisions/").text
    revisions = client.get(f"/api/v1{rfc.get_absolute_url()}revisions/").json()
    assert [[file["name"] for file in each["attachments"]] for each in revisions] == [[], ["study.pdf"]]


def test_nothing_is_attached_while_the_request_is_on_a_ballot(world):
    rfc = world.checked(type="IV")
    world.own_ballot(rfc)
    with pytest.raises(RefusedError, match="On a ballot"):
        attach(world, rfc)


@pytest.mark.parametrize("made", ["draft", "submitted"])
def test_the_form_says_who_will_read_the_file(world, made):
    rfc = getattr(world, made)()
    assert "your competitors" in world.client(world.staff).get(f"{rfc.get_absolute_url()}do/attach/").text


@pytest.mark.parametrize("who", ["staff", "secretariat"])
def test_a_file_that_is_taken_down_can_be_fetched_by_nobody(world, who, django_capture_on_commit_callbacks, broker):
    rfc = world.submitted()
    wrong, right = attach(world, rfc, "bids.xlsx"), attach(world, rfc)
    stored = Path(wrong.file.path)
    with django_capture_on_commit_callbacks(execute=True):
        assert take_down(world, getattr(world, who), wrong, reason="The wrong file.").status_code == 200

    assert not stored.exists()
    for user in (world.staff, world.rival_staff, world.secretariat, world.regulator):
        client = world.client(user)
        assert {client.get(f"{root}/attachments/{wrong.pk}/").status_code for root in ("", "/api/v1")} == {404}
    assert client.get(f"/attachments/{right.pk}/").getvalue() == b"Our bids"
    assert "Took down the file bids.xlsx: The wrong file." in client.get(rfc.get_absolute_url()).text
    assert "<del>bids.xlsx" in client.get(f"{rfc.get_absolute_url()}revisions/").text


def test_taking_down_needs_a_reason_and_the_right_person_and_happens_once(world):
    rfc = world.submitted()
    wrong, right = attach(world, rfc, "bids.xlsx"), attach(world, rfc)
    assert take_down(world, world.rival_staff, wrong, reason="Ours is better.").status_code == 403
    assert "reason" in take_down(world, world.staff, wrong).text
    assert take_down(world, world.staff, wrong, attachment=None, reason="Which?").status_code == 400
    assert [take_down(world, world.staff, wrong, reason="A slip.").status_code for _ in range(2)] == [200, 400]
    assert list(rfc.attachments.filter(removed=False)) == [right]


def test_a_file_comes_down_during_a_ballot_which_stands_and_its_voters_are_told(world):
    rfc = world.submitted()
    wrong = attach(world, rfc)
    review.check(world.secretariat, rfc, confirmed=CheckItem.values)
    world.assessed(rfc.window)
    ballot = world.ballot(rfc.window)
    writing.remove_attachment(world.staff, rfc, attachment=wrong, reason="The wrong file.")
    assert "had a file taken down" in world.voters[2].notices.first().text
    world.decide(ballot)
    assert (fresh(rfc).state, rfc.decisions.get().report["check"] is None) == ("accepted", False)


def test_a_request_whose_instruction_was_taken_down_needs_another_before_its_check(world):
    rfc = world.draft(regulator_instructed=True)
    wrong = attach(world, rfc, is_instruction=True)
    writing.submit(world.staff, rfc)
    writing.remove_attachment(world.staff, rfc, attachment=wrong, reason="The wrong letter.")
    assert "Still missing" in world.client(world.staff).get(rfc.get_absolute_url()).text
    with pytest.raises(RefusedError, match="written instruction"):
        review.check(world.secretariat, rfc, confirmed=CheckItem.values)
    attach(world, rfc, is_instruction=True)
    review.check(world.secretariat, rfc, confirmed=CheckItem.values)
    assert rfc.checked
