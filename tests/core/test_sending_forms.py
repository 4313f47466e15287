"""Forms that are sent twice, late, or after someone else has acted."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from accounts.models import Token
from core.web.once import SENT_ALREADY
from rfc.forms.operations import OperationRows
from rfc.models import Request
from rfc.services import writing
from tests.forms import Browser
from tests.world import BLOCKS, CONTENT, fresh, in_days

TYPED = {name: value for name, value in CONTENT.items() if name != "operations"}
TYPED |= dict(OperationRows.as_data([BLOCKS]).lists())


def editing(user, rfc=None):
    return Browser(user).open(f"/requests/{rfc.reference}/edit/" if rfc else "/requests/new/")


def test_save_back_submit_back_submit_makes_one_request(world):
    page = editing(world.staff)
    page.send(do="save", **TYPED)
    assert ("success", "The request is submitted.") in page.send(do="submit", **TYPED | {"title": "Final"}).messages
    assert page.send(do="submit", **TYPED | {"title": "Final"}).messages == [("info", SENT_ALREADY)]
    assert [(rfc.title, rfc.state) for rfc in Request.objects.all()] == [("Final", "submitted")]


def test_reloading_a_refused_submission_makes_no_second_draft(world):
    page = editing(world.staff)
    for _ in range(2):
        assert "earliest go-live date" in page.send(do="submit", **TYPED | {"go_live": "2027-08-01"}).text
    assert Request.objects.get().version == 1


def test_going_back_past_an_added_step_still_edits_the_same_draft(world):
    first = editing(world.staff)
    first.send(do="add:scale_usage", title="Mine").send(do="save")
    first.send(do="save", title="Second thoughts")
    assert Request.objects.get().title == "Second thoughts"


def test_going_back_to_undo_an_edit_undoes_it_and_keeps_a_colleagues(world):
    rfc = world.draft(title="First")
    page = editing(world.staff, rfc)
    editing(world.voters[0], rfc).send(do="save", description="A colleague's text.")
    page.send(do="save", title="Second")
    page.send(do="save", title="First")
    assert (fresh(rfc).title, fresh(rfc).description) == ("First", "A colleague's text.")


@pytest.mark.parametrize(
    ("button", "stored"), [("amend", [("Later", "submitted")]), ("copy", [("Later", "draft"), ("First", "submitted")])]
)
def test_a_change_typed_after_submitting_becomes_an_amendment_or_a_draft(world, button, stored):
    page = editing(world.staff)
    page.send(do="submit", **TYPED | {"title": "First"})
    again = page.send(do="submit", **TYPED | {"title": "Later"})
    assert "has been submitted meanwhile" in again.text
    for _ in range(2):
        again.send(do=button, note="A better title.")
    assert [(rfc.title, rfc.state) for rfc in Request.objects.all()] == stored


def test_a_saved_step_stays_until_its_emptied_field_is_corrected(world):
    rfc = world.draft()
    page = editing(world.staff, rfc).send(do="save", title="Renamed", **{"op0-factor": ""})
    assert (fresh(rfc).title, fresh(rfc).operations) == ("Renamed", rfc.operations)
    page.send(do="save", **{"op0-factor": "5"})
    assert [each["factor"] for each in fresh(rfc).operations] == [5]


def test_the_text_of_a_draft_that_a_colleague_discarded_is_offered_back(world):
    rfc = world.draft()
    page = editing(world.staff, rfc)
    writing.discard(world.voters[0], rfc)
    offered = page.send(do="save", description="Hours of work")
    assert "has been discarded" in offered.text
    for _ in range(2):
        offered.send(do="copy")
    [copy] = Request.objects.visible_to(world.staff)
    assert (copy.description, copy.operations) == ("Hours of work", rfc.operations)


def test_a_rival_learns_nothing_by_posting_to_a_discarded_draft(world):
    rfc = world.draft()
    writing.discard(world.staff, rfc)
    assert world.client(world.rival_staff).post(f"/requests/{rfc.reference}/edit/", TYPED).status_code == 404


def test_what_was_typed_shows_when_the_right_to_send_it_is_gone(world):
    page = Browser(world.secretariat).open(f"/requests/{world.submitted().reference}/do/ask/")
    world.secretariat.role, world.secretariat.party = "staff", world.rival
    world.secretariat.save()
    answer = page.send(text="A long <question>")
    assert answer.response.status_code == 403 and "A long &lt;question&gt;" in answer.text


@pytest.mark.parametrize("in_another_tab", [True, False])
def test_a_form_comes_back_filled_after_signing_in_again(world, in_another_tab):
    browser = Browser(world.staff)
    page = browser.open("/requests/new/")
    browser.lapse()
    if in_another_tab:
        browser.sign_in(world.staff)
    back = page.send(do="save", **TYPED | {"description": "Hours of work"})
    back = back if in_another_tab else browser.sign_in(world.staff, back)
    assert not Request.objects.exists() and "nothing is saved yet" in back.text
    back.send(do="save")
    assert [(rfc.description, len(rfc.operations)) for rfc in Request.objects.all()] == [("Hours of work", 1)]


def test_each_open_tab_gets_its_own_form_back(world):
    rfc, browser = world.submitted(), Browser(world.secretariat)
    tabs = [browser.open(f"/requests/{rfc.reference}/do/ask/") for _ in range(2)]
    browser.lapse()
    waiting = [tab.send(text=f"Question {number}", answer_by=in_days(9)) for number, tab in enumerate(tabs)]
    browser.sign_in(world.secretariat)
    for sign_in in waiting:
        browser.open(sign_in.response.wsgi_request.GET["next"]).send()
    assert [each.text for each in rfc.questions.all()] == ["Question 0", "Question 1"]


def test_a_form_from_another_site_is_neither_acted_on_nor_offered(world):
    page = editing(world.staff).send({"Origin": "https://elsewhere.example"}, do="save", title="Planted text")
    assert page.response.status_code == 403 and "Planted" not in page.text
    assert not Request.objects.exists()


def test_a_password_is_never_kept_or_shown(world):
    browser = Browser(world.staff)
    page = browser.open("/accounts/password/")
    browser.lapse()
    browser.sign_in(world.staff)
    assert "my secret" not in page.send(old_password="my secret words").text
    assert "secret" not in str(dict(browser.client.session))


def test_reloading_after_making_a_token_makes_no_second(world):
    page = Browser(world.staff).open("/accounts/")
    page.send(name="Script")
    assert "made already" in page.send(name="Script").text
    assert Token.objects.count() == 1


def test_an_action_sent_twice_is_done_once_unless_its_form_was_changed(world):
    rfc = world.submitted()
    page = Browser(world.staff).open(f"/requests/{rfc.reference}/do/comment/")
    levels = [page.send(text=text).messages[0][0] for text in ("One.", "One.", "Two.")]
    assert levels == ["success", "info", "success"]
    assert [each.text for each in rfc.comments.all()] == ["One.", "Two."]


def test_a_corrected_file_of_the_same_name_and_size_is_no_repeat(world):
    rfc = world.draft()
    page = Browser(world.staff).open(f"/requests/{rfc.reference}/do/attach/")
    for content in (b"5000", b"5000", b"500 "):
        page.send(file=SimpleUploadedFile("figures.txt", content))
    assert [each.file.read() for each in rfc.attachments.all()] == [b"5000", b"500 "]


def test_a_refused_form_can_be_sent_again_unchanged(world):
    rfc = world.checked()
    page = Browser(world.secretariat).open(f"/windows/{rfc.window.pk}/do/assess/")
    data_set = world.data_set()
    running = world.start(rfc.window)
    assert "already running" in page.send(data_set=data_set.pk).text
    Browser(world.secretariat).open(f"/assessments/{running.pk}/do/cancel/").send()
    assert page.send(data_set=data_set.pk).messages == [("success", "The assessment has started.")]
