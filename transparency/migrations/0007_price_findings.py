from typing import Any

from django.db import migrations

import transparency.price_findings
from core.derived import fill


def derive(apps: Any, _: Any) -> None:
    fill(apps.get_model("transparency", "Report"), ["price_findings"])


class Migration(migrations.Migration):
    dependencies = [("transparency", "0006_window_reports")]

    operations = [
        migrations.AddField(
            model_name="report",
            name="price_findings",
            field=transparency.price_findings.PriceFindingsField(default=list, editable=False),
        ),
        migrations.RunPython(derive, migrations.RunPython.noop),
    ]
