from django.apps.registry import Apps
from django.db import migrations, models

import accounts.clock


def read_from_the_audit_trail(apps: Apps, schema_editor: object) -> None:
    """Each save of a party or a person recorded the name that it left."""
    former_names = apps.get_model("accounts", "FormerName").objects
    names: dict[str, str] = {}
    for event in apps.get_model("accounts", "Event").objects.filter(code="directory.saved").order_by("pk"):
        if event.subject.startswith(("accounts.party:", "accounts.user:")):
            before = names.get(event.subject, event.data["name"])
            if before != event.data["name"]:
                former_names.create(subject=event.subject, name=before, created_at=event.created_at)
            names[event.subject] = event.data["name"]


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0006_tokens_expire"),
    ]

    operations = [
        migrations.CreateModel(
            name="FormerName",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("created_at", models.DateTimeField(default=accounts.clock.now, editable=False)),
                ("subject", models.CharField(help_text="As the audit trail names it.", max_length=80)),
                ("name", models.CharField(max_length=301)),
            ],
            options={
                "ordering": ["pk"],
                "abstract": False,
            },
        ),
        migrations.RunPython(read_from_the_audit_trail, migrations.RunPython.noop),
    ]
