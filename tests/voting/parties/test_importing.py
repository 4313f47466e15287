"""The workbook of parties: by page, API and command, and sent again."""

import json
from datetime import date, timedelta
from io import BytesIO, StringIO

import openpyxl
import pytest
from django.core.management import CommandError, call_command

from accounts.models import Event, Invitation, MemberState, Party, User
from accounts.services import invitations, people
from accounts.services.tokens import create_token
from core import tasks
from core.errors import RefusedError
from tests.forms import Browser
from tests.voting.parties import made_up
from tests.voting.parties.made_up import preview, small, store, upload
from tests.world import PASSWORD, fresh, in_days
from voting.electorate import present_seats, seats_on
from voting.parties.workbook import europe, writing
from voting.rules.tally import electorate_faults

NEW = ["new@nemo-one.example", "New", "Colleague", "NEMO One", "Staff"]


def shares(day=None, algorithm="day_ahead"):
    seats = seats_on(day, algorithm) if day else present_seats(algorithm)
    return {seat.party_name: seat.share for seat in seats}


def differences(seen):
    return [(each.row, each.field, each.before, each.after) for each in seen.differences]


def test_europe_moves_in_by_page_and_its_export_changes_nothing(db, mailoutbox):
    clerk = User.objects.create_superuser("first")
    browser = Browser(clerk)
    content = made_up.workbook(template=browser.client.get("/parties/template.xlsx").getvalue())
    page = browser.open("/actions/import-parties/").send(file=upload(content))
    seen = page.response.context["preview"]
    assert list(map(str, seen.counts)) == [
        *("States: 27 new.", "Parties: 47 new.", "Vote shares: 83 new.", "People: 100 new.")
    ]
    assert [query[:41] for query in seen.queries] == [
        "27 States have the template's population:",
        "These would see every party's order books",
    ]
    assert not Party.objects.exists()
    browser.client.post(f"{page.address}do/confirm/", page.forms[1][1] | {"agreed": "on"})
    assert (MemberState.objects.count(), Party.objects.count(), Invitation.objects.count()) == (27, 47, 100)
    assert not electorate_faults(present_seats("intraday"))
    assert sum(state.population for state in MemberState.objects.all()) == pytest.approx(449_206_600, abs=1_000)
    tasks.send_mail()
    assert len(mailoutbox) == 100
    assert "46 of the 46 parties with a share have no voter yet" in browser.open("/vote-shares/").text

    form = Browser().open(Invitation.objects.get(email="voter@grid-1.example").link)
    form.send(password=PASSWORD, again=PASSWORD)
    voter = User.objects.get(email="voter@grid-1.example")
    assert (str(voter), voter.role, voter.party.name) == ("Voter of Grid 1", "voter", "Grid 1")
    for again in (content, browser.client.get("/parties/parties.xlsx").getvalue()):
        seen = preview(again, clerk)
        assert (seen.faults, seen.changes_anything, seen.needs_agreement) == ([], False, False)


def test_by_api_it_needs_the_scope_for_votes_and_accounts(world):
    def caller(scope):
        return {"Authorization": f"Bearer {create_token(world.secretariat, name=scope, use='api', scope=scope)}"}

    client, path, content = world.client(), "/api/v1/actions/import-parties/", small(People=[NEW])
    assert client.post(path, {"file": upload(content)}, headers=caller("work")).status_code == 403
    headers = caller("all")
    path = f"/api/v1/parties-imports/{client.post(path, {'file': upload(content)}, headers=headers).json()['id']}/"
    code = client.get(path, headers=headers).json()["preview_code"]
    assert client.post(f"{path}confirm/", {"preview_code": code}, headers=headers).json()["detail"] == "People: 1 new."
    assert preview(client.get("/api/v1/parties/parties.xlsx", headers=headers).getvalue()).counts[-1].already_there == 8


def test_by_command_with_nobody_signed_in(world, tmp_path):
    (path := tmp_path / "in.xlsx").write_bytes(small(States=[["MT", 563_000, 2.6]], People=[NEW]))
    with pytest.raises(CommandError, match="--agree"):
        call_command("import_parties", path, stdout=StringIO())
    call_command("import_parties", path, "--dry-run", "--json", stdout=(said := StringIO()), stderr=StringIO())
    call_command("import_parties", path, "--agree", json.loads(said.getvalue())["preview_code"], stdout=StringIO())
    invitations.accept(Invitation.objects.get().link.split("/")[-2], username="new", password=PASSWORD)
    assert "has accepted an invitation to NEMO One" in world.secretariat.notices.get().text
    call_command("export_parties", tmp_path / "out.xlsx")
    assert openpyxl.load_workbook(tmp_path / "out.xlsx")["States"]["A3"].value == "Malta"
    with pytest.raises(CommandError, match="File exists"):
        call_command("export_parties", path)


def test_sent_again_it_shows_the_differences_and_keeps_what_is_left_out(world):
    content = small(
        States=[["state a", 1_100]],
        Parties=[["NEMO Uno", "both", None, None, "NEMO One"]],
        Shares=[["State A", "NEMO Uno", "NEMO", "1", "1/2"], ["State A", "NEMO Two", None, None, "1/2"]],
        People=[["STAFF@example.org", "First", None, "NEMO One", "Voter"]],
    )
    seen = store(world.secretariat, content)
    assert differences(seen) == [
        ("State A", "population", "1,000", "1,100"),
        ("NEMO One", "name", "NEMO One", "NEMO Uno"),
        ("NEMO One", "kind", "NEMO", "NEMO and TSO"),
        ("State A: NEMO Uno, as NEMO", "day-ahead share", "1/2", "1"),
        ("State A: NEMO Two, as NEMO", "day-ahead share", "1/2", "none"),
        ("staff@example.org", "first name", "", "First"),
        ("staff@example.org", "role", "Staff", "Voter"),
    ]
    assert "These parties are not in the file, and stay as they are: Authority, NEMO Two and TSO." in seen.notes
    assert shares() == {"NEMO Uno": "1", "TSO": "1"}
    assert fresh(world.state).present == (1_100, 100)
    assert (fresh(world.staff).party, fresh(world.staff).sessions_ended) == (world.nemo, 1)


def test_a_coming_change_waits_for_its_day_and_the_past_stays(world, time_machine):
    ballot = world.own_ballot(
        world.checked(type="II", purposes=["bug_fix"], operations=[], go_live="2027-06-01"), "rejected"
    )
    day, today = in_days(5), in_days(0)
    content = small(
        States=[["State A", 2_000, None, day]],
        Parties=[["NEMO Two", "NEMO", None, day], ["NEMO Three", "NEMO", day]],
        Shares=[["State A", "NEMO One", None, "1/4", "1/4", day], ["State A", "NEMO Three", None, 0.75, 0.75, day]],
    )
    assert ("State A", "population", "1,000", "1,000, then 2,000 from 15 May 2027") in differences(store(None, content))
    before = {"NEMO One": "1/2", "NEMO Two": "1/2", "TSO": "1"}
    assert shares() == before
    assert not preview(writing.export()).changes_anything
    listed = world.client(world.staff).get(f"/api/v1/parties/{world.nemo.pk}/").json()
    assert [{each["share"] for each in listed[key]} for key in ("vote_shares", "coming_vote_shares")] == [
        {"1/2"},
        {"1/4"},
    ]
    time_machine.shift(timedelta(days=6))
    assert shares() == {"NEMO One": "1/4", "NEMO Three": "3/4", "TSO": "1"}
    assert {seat.population for seat in present_seats("intraday")} == {2_000}
    assert not preview(content).changes_anything
    store(None, small(Shares=[["State A", "NEMO Three", None, 1, 1]]))
    assert (shares(today), shares(day)["NEMO One"]) == (before, "1/4")
    assert {seat.party_name: seat.share for seat in fresh(ballot).seats} == before


def test_invitations_are_sent_again_only_when_they_have_expired(world, time_machine):
    content = small(People=[NEW, ["later@tso.example", None, None, "TSO", "Staff", "no"]])
    store(world.secretariat, content)
    first = Invitation.objects.get()
    assert not preview(content).changes_anything
    time_machine.shift(timedelta(days=8))
    assert not preview(writing.export()).changes_anything
    assert differences(store(world.secretariat, content)) == [(NEW[0], "invitation", "Expired", "Sent again")]
    assert Invitation.objects.get().key != first.key
    store(world.secretariat, small(People=[[*NEW, None, "yes"]]))
    assert not Invitation.objects.exists()


def test_one_form_sends_all_expired_invitations_again(world, time_machine):
    store(world.secretariat, small(People=[NEW, ["other@tso.example", None, None, "TSO", "Voter"]]))
    time_machine.shift(timedelta(days=8))
    browser = Browser(world.secretariat)
    assert "2 in all, of which 2 have expired" in browser.open("/people/").text
    assert browser.open("/actions/renew-invitations/").send().messages == [("success", "Invitations sent again: 2.")]
    assert [(each.first_name, each.expired) for each in Invitation.objects.all()] == [("New", False), ("", False)]


def test_someone_who_has_left_is_not_let_back_in_by_an_old_file(world):
    old = writing.export()
    store(world.secretariat, small(People=[[world.staff.email, None, None, "NEMO One", "Staff", None, "yes"]]))
    assert not fresh(world.staff).is_active
    seen = preview(old)
    assert not seen.changes_anything and any("have left, and are not invited again" in note for note in seen.notes)


def test_a_person_changes_party_only_with_a_new_address(world):
    row = [world.staff.email, None, None, "NEMO Two", "Staff", None, None, "staff"]
    [fault] = preview(small(People=[row])).faults
    assert "could read the new party's mail" in fault
    store(world.secretariat, small(People=[["moved@nemo-two.example", *row[1:]]]))
    assert (fresh(world.staff).party, fresh(world.staff).email) == (world.rival, "moved@nemo-two.example")


def test_a_refusal_at_the_last_row_stores_nothing(world):
    """The colleague who confirms is the one whom the file says has left."""
    colleague = people.save_person(
        world.secretariat, username="colleague", email="c@office.example", role="secretariat", password=PASSWORD
    )
    content = small(
        States=[["Malta", 563_000]], People=[[colleague.email, None, None, None, "Secretariat", None, "yes"]]
    )
    held = made_up.PARTIES.receive(world.secretariat, name="parties.xlsx", content=content)
    events = Event.objects.count()
    with pytest.raises(RefusedError, match="your own account"):
        made_up.PARTIES.confirm(colleague, held, preview_code=made_up.PARTIES.preview(held).code, agreed=True)
    assert (MemberState.objects.count(), Event.objects.count()) == (1, events)


def test_names_stay_text_in_the_export(world):
    names = ["=1+1", "{=2+2}", "http://example.org/"]
    store(None, small(Parties=[[f" {name}", "TSO", date(2030, 1, 1)] for name in names]))
    book = openpyxl.load_workbook(BytesIO(writing.export()))
    cells = [row[0] for row in book["Parties"].iter_rows() if row[0].value in names]
    assert [(cell.data_type, cell.hyperlink) for cell in cells] == [("s", None)] * 3


def test_the_template_says_where_its_populations_come_from(db):
    sheet = openpyxl.load_workbook(BytesIO(writing.template()))["States"]
    assert europe.SOURCE in sheet["A1"].value and "Check" in sheet["A1"].value
    assert sheet.max_row == 2 + 27
