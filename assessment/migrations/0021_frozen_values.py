from bisect import bisect_left
from typing import Any

from django.db import migrations, models


def freeze(apps: Any, schema_editor: Any) -> None:
    """As a basis that is started now stores them. A study never goes stale."""
    assessments = apps.get_model("assessment", "Assessment").objects.filter(study="")
    for bases in (assessments, apps.get_model("assessment", "Part").objects.all()):
        for basis in bases.only("baseline").iterator(chunk_size=20):
            days = sorted(day.isoformat() for day in basis.sessions.values_list("delivery_day", flat=True))
            baseline = [
                {"operations": change["operations"], "sessions": lacking}
                for change in basis.baseline
                if (lacking := bisect_left(days, change["live_from"]) if change["live_from"] else len(days))
            ]
            bases.filter(pk=basis.pk).update(frozen_values={"days": days, "baseline": baseline})


class Migration(migrations.Migration):
    dependencies = [
        ("assessment", "0020_passed_over"),
    ]

    operations = [
        *(
            migrations.AddField(
                model_name=name,
                name="frozen_values",
                field=models.JSONField(
                    default=dict, help_text="Its days, and the part of the baseline that they lack."
                ),
            )
            for name in ("assessment", "part")
        ),
        migrations.RunPython(freeze, migrations.RunPython.noop),
    ]
