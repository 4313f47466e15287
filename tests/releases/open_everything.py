"""For `changegate shell`: finish the work that was under way, and open the page of every stored row."""

from allauth.mfa.models import Authenticator
from allauth.mfa.utils import decrypt
from django.apps import apps
from django.test import Client

from accounts.models import User
from assessment.impact.models import Assessment, Measurement
from assessment.impact.runs import measuring
from voting.models import Decision

while waiting := Measurement.objects.filter(state="waiting").first():
    measuring.run_measurement(waiting.pk)
assert not Assessment.objects.filter(state="running")
assert all(decrypt(factor.data["secret"]) == "A" * 32 for factor in Authenticator.objects.filter(type="totp"))

models = [model for model in apps.get_models() if hasattr(model, "get_absolute_url")]
paths = {row.get_absolute_url() for model in models for row in model.objects.all()}
paths |= {f"/api/v1/decisions/{decision.pk}/pdf/" for decision in Decision.objects.all()}
paths |= {"/", "/ballots/", "/settings/", "/monitoring/", "/api/v1/assessments/", "/api/v1/public/requests/"}
clients = [Client(SERVER_NAME="localhost") for _ in range(2)]
for client, name in zip(clients, ("secretariat", "staff"), strict=True):
    client.force_login(User.objects.get(username=name))
for path in sorted(paths):
    assert any(client.get(path).status_code == 200 for client in clients), path
print(len(paths), "pages")
