"""Earlier releases kept consultations on requests and on drafts in two tables, whose ids overlap."""

import json

import pytest

from tests.commands.test_upgrade import RELEASES, installation

READ = """
import json
from django.test import Client
from accounts.models import User
from core import audit
from voting.models import Consultation
from voting.services import consulting

client = Client(SERVER_NAME="localhost")
consulting.conclude(User.objects.get(username="secretariat"), Consultation.objects.get(key="document-1-1"),
                    outcome="Clear.", early=True)
print(json.dumps({
    line["key"]: [
        line["kind"], line["question"], client.get(line["path"][line["path"].index("/public/"):]).status_code,
        [each.receipt for each in row.responses.all()], [event.code for event in audit.history(row)],
    ]
    for line in client.get("/api/v1/public/consultations/").json()["results"]
    for row in [Consultation.objects.get(key=line["key"])]
}))
"""


@pytest.mark.slow
def test_each_keeps_its_address_its_responses_and_its_history(tmp_path):
    with installation(RELEASES / "2", tmp_path) as (database, changegate):
        for number in (1, 2):
            database.execute(
                "insert into voting_consultation select ?, ?, '2027-05-01', '2027-05-02', '2027-05-03', 'Noted.', id "
                "from rfc_request where reference = 'RFC-8GWDTG'",
                [number, f"Accept {number}."],
            )
        [[stored]] = database.execute("select receipt from transparency_response")
        database.execute(
            "insert into transparency_response (on_request_id, key, receipt, organisation, email, text, "
            "may_be_published, public_text, sender, created_at) "
            "values (2, 'RFC-8GWDTG-2', 'R', '', '', 'No.', 0, '', '', '2027-05-02 08:00:00')"
        )
        changegate("migrate")
    history = ["draft.consulted", "draft.concluded"]
    assert json.loads(changegate("shell", "--no-imports", "--command", READ)) == {
        "RFC-8GWDTG-1": ["Preliminary decision", "Accept 1.", 200, [], []],
        "RFC-8GWDTG-2": ["Preliminary decision", "Accept 2.", 200, ["R"], []],
        "day-ahead-research-2027-1": ["Draft report", "Words.", 200, [], history],
        "document-1-1": ["Document", "Clear?", 200, [stored], history],
    }
    changegate("verify_record")
