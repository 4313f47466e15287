"""Earlier releases kept only a breach's first and last day, and marked steps (a) and (e) by themselves."""

from typing import Any

from django.db import migrations
from django.db.models import Q

NOTICE_SENT = "Changegate sent a notice to every regulator's account at once."
MEASURE_PROPOSED = "A corrective measure is proposed, as "
# Each indicator, with the name and the default of its limit.
LIMITS: dict[str, dict[str, tuple[str, float]]] = {
    "day_ahead": {"first_solution_seconds": ("time_limit_seconds", 1800)},
    "intraday": {"first_solution_seconds": ("time_limit_seconds", 900)},
    "continuous": {
        "order_95_seconds": ("order_95_seconds", 1),
        "order_995_seconds": ("order_995_seconds", 2),
        "output_95_seconds": ("output_95_seconds", 1.5),
        "output_995_seconds": ("output_995_seconds", 3),
    },
}


def name_sessions(apps: Any, schema_editor: Any) -> None:
    """Those between its days that were over the lowest limit ever set."""
    for breach in apps.get_model("assessment", "Breach").objects.filter(kind="performance"):
        continuous = breach.algorithm == "continuous"
        versions = apps.get_model("accounts", "PolicyVersion").objects.filter(
            name="continuous_thresholds" if continuous else "thresholds",
            algorithm="intraday" if continuous else breach.algorithm,
        )
        slow = Q()
        for indicator, (name, default) in LIMITS[breach.algorithm].items():
            lowest = min([default, *(version.values.get(name, default) for version in versions)])
            slow |= ~Q(**{f"{indicator}__lte": lowest})
        rows = apps.get_model("assessment", "TradingDay" if continuous else "ProductionDay").objects.filter(
            slow, algorithm=breach.algorithm, made_up=breach.made_up, day__range=(breach.began_on, breach.last_day)
        )
        breach.sessions = [f"{row.day} {getattr(row, 'auction', '')}".strip() for row in rows]
        breach.save()


def mark_steps(apps: Any, schema_editor: Any) -> None:
    steps = apps.get_model("assessment", "BreachStep").objects
    steps.filter(point="a", text=NOTICE_SENT).update(partial=True)
    for step in steps.filter(point="e", text__startswith=MEASURE_PROPOSED):
        reference = step.text.removeprefix(MEASURE_PROPOSED).partition(":")[0]
        step.request = apps.get_model("rfc", "Request").objects.filter(reference=reference).first()
        step.save()


class Migration(migrations.Migration):
    dependencies = [("assessment", "0007_corrections_and_breaches")]

    operations = [
        migrations.RunPython(name_sessions, migrations.RunPython.noop),
        migrations.RunPython(mark_steps, migrations.RunPython.noop),
    ]
