"""Earlier releases gave a study a verdict even with no production times to judge by. Its trials stay as they are."""

from typing import Any

from django.apps.registry import Apps
from django.db import migrations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor

SUMMARY = "Whether performance is adequate cannot be judged: no production times are on record."
FINDINGS: dict[str, dict[str, Any]] = {
    "scalability": {"adequate": None, "summary": SUMMARY},
    "usage_range": {"factor": None, "at_least": False, "range": {}, "summary": SUMMARY},
}


def withdraw_verdicts(apps: Apps, schema_editor: BaseDatabaseSchemaEditor) -> None:
    studies = apps.get_model("assessment", "Assessment").objects.filter(study__in=FINDINGS)
    for pk, kind, brief, findings in list(studies.values_list("pk", "study", "brief", "findings")):
        if findings and brief.get("production", True) is None:
            studies.filter(pk=pk).update(findings=FINDINGS[kind])


class Migration(migrations.Migration):
    dependencies = [("assessment", "0013_complete_totals")]

    operations = [migrations.RunPython(withdraw_verdicts, migrations.RunPython.noop)]
