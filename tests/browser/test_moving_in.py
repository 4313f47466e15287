"""A secretariat's way from an empty installation, through both workbooks at the real scale, to published decisions."""

import re
from datetime import timedelta

import pytest
from playwright.sync_api import expect

from accounts import clock
from accounts.models import User
from core import tasks
from rfc.models import Request
from tests.browser.accessibility import faults_of
from tests.browser.visitor import PHONE
from tests.core.test_operator import png
from tests.rfc.register import made_up as register
from tests.voting.parties import made_up
from tests.world import PASSWORD, World, in_days, session_bytes

pytestmark = pytest.mark.slow

OPERATOR, CONTACT = "Example Coupling Office", "secretariat@office.example"
ACCEPTED, OPEN = [f"CR-0{number}" for number in range(71, 75)], [f"CR-0{number}" for number in range(75, 81)]


class Empty(World):
    def __init__(self):
        self.secretariat = User.objects.create_superuser("first", "first@office.example", PASSWORD)


@pytest.fixture
def live_world(transactional_db, broker):
    return Empty()


def count_forms(visitor):
    """The addresses of all the forms that this browser goes on to send."""
    sent = []
    visitor.page.on(
        "request", lambda each: each.is_navigation_request() and each.method == "POST" and sent.append(each.url)
    )
    return sent


def attach(visitor, label, *files):
    payloads = [{"name": name, "mimeType": "application/octet-stream", "buffer": content} for name, content in files]
    visitor.main.get_by_label(label).first.set_input_files(payloads)
    return visitor


def name_the_operator(secretariat):
    secretariat.go("/").sees("Set up this installation").follow("Name the operator")
    attach(secretariat.fill({"Name": OPERATOR, "Contact": CONTACT}), "Logo", ("logo.png", png()))
    secretariat.press("Name the operator").sees(f"The operator is {OPERATOR}")


def import_the_parties(secretariat):
    secretariat.go("/").follow("Import the parties and their people").sees("Check them")
    with secretariat.page.expect_download() as download:
        secretariat.follow("the template")
    template, rows = download.value.path().read_bytes(), made_up.rows()
    rows["Vote shares"][0][3], rows["People"][0][3] = "0.9", "Exchnage 1"
    attach(secretariat, "Workbook", ("parties.xlsx", made_up.workbook(rows, template))).press("Import parties")
    secretariat.sees("shares of Austria add up to 0.9, not 1").sees("Is 'Exchange 1' meant?").follow("upload it again")
    attach(secretariat, "Workbook", ("parties.xlsx", made_up.workbook(template=template))).press("Import parties")
    secretariat.sees("Parties: 47 new").sees("People: 100 new").sees("Have you checked them")
    secretariat.tick("are right").press("Confirm the import").sees("What was stored").follow("See what is stored")
    secretariat.sees("46 of the 46 parties with a share have no voter yet")
    assert faults_of(secretariat.page) == []


def accept_the_invitation(visitor, mails, party):
    [mail] = [each for each in mails if each.to == [made_up.address("voter", party)]]
    assert mail.body.endswith(f"{OPERATOR}\n{CONTACT}\n")
    visitor.go(re.search(r"/accounts/invitation/\S+", mail.body)[0]).sees(party)
    return (
        visitor.fill({"Password": PASSWORD, "Type it again": PASSWORD})
        .press("Create my account")
        .sees("What needs you")
    )


def import_the_register(secretariat):
    secretariat.go("/").follow("Import your register")
    attach(secretariat, "Workbook", ("register.xlsx", register.workbook(made_up.VOTING, clock.today())))
    secretariat.press("Import a register").sees("Requests: 80 new").press("Confirm the import")
    secretariat.go("/").follow("Enter the operations of the imported requests").sees("holds up")
    for former in OPEN:
        secretariat.follow(re.compile(f"Enter its operations.*{former}")).press("Scale a product's usage")
        secretariat.choose("Product", "Block orders").fill({"Multiply their number by": 1.02})
        secretariat.press("Save the operations").sees(f"{former} has its operations now")
    secretariat.follow("Declare that some have none").tick(*ACCEPTED).press("Declare that they have no operations")
    secretariat.follow("Publish the imported requests").press("Publish the imported requests").sees("Published 73")


def assess_the_window(secretariat):
    secretariat.go("/").follow("Import market data").fill({"Data set": "Made-up days"})
    attach(secretariat, "Files", ("day.json", session_bytes(in_days(-60)))).press("Upload data")
    secretariat.sees("Sessions: 1 new", 60).press("Confirm the import")
    secretariat.follow("Declare it the whole market").press("Declare it the whole market")
    secretariat.takes_up("Name the data set that counts").press("Make it the data set that counts")
    expect(secretariat.go("/").sees("Work queue").main).not_to_contain_text("Set up this installation")
    secretariat.takes_up("Assess the window").press("Start the assessment").sees("These are proposals", 300)


def test_from_an_empty_installation_to_six_published_decisions(live_world, worker, visit, time_machine, mailoutbox):
    secretariat = visit()
    forms = count_forms(secretariat)
    secretariat.go("/accounts/login/").fill({"Username": "first", "Password": PASSWORD}).press("Sign in")
    name_the_operator(secretariat)
    import_the_parties(secretariat)
    tasks.send_mail()
    assert len(mailoutbox) == 100
    voter = accept_the_invitation(visit(**PHONE), mailoutbox, made_up.BOTH)
    secretariat.go("/").sees("1 of the 46 parties with a share have one so far")
    import_the_register(secretariat)
    assess_the_window(secretariat)
    secretariat.opens("Ballots", "Meetings").follow("Call a meeting")
    secretariat.fill({"Date": clock.today(), "Place": "Brussels"}).press("Call a meeting").sees("Brussels")
    meeting = secretariat.page.url
    secretariat.follow("Put it to the vote").press("Open the ballot")
    assert 20 < len(forms) < 30, forms  # with the mistake, and the operations of all six

    voter.go(meeting).follow("Read the evidence and vote").sees("You are asked to vote on 6 proposals")
    for option in voter.main.get_by_label("For", exact=True).all():
        option.check()
    voter.press("Cast votes").sees("Your party has voted on 6 proposals")
    requests = Request.objects.filter(former_reference__in=OPEN)
    secretariat.go(meeting).follow("Take the attendance").tick("Present").press("Take the attendance")
    secretariat.sees("46 of 46 parties take part").follow("Record the votes")
    for rfc in requests:
        secretariat.choose(f"All the others on {rfc.reference}", "For")
    secretariat.press("Record the votes").sees("Recorded 270 votes of 45 parties")
    secretariat.follow("Close the ballot").press("Close the ballot").sees("provisional until")

    time_machine.move_to(clock.now() + timedelta(days=13))  # past five working days, even at Christmas
    secretariat.go(meeting).follow("Close the ballot").press("Close the ballot").sees("6 of 6 proposals are carried")
    secretariat.follow("Publish").press("Publish").sees("Published")
    public = visit()
    assert [rfc.state for rfc in requests.all()] == ["accepted"] * 6
    for rfc in requests:
        public.go(f"/public/requests/{rfc.reference}/reports/1/").sees(rfc.title).sees("27 of 27 States in favour")
    expect(public.page.get_by_role("banner")).to_contain_text(OPERATOR)
