from django.apps.registry import Apps
from django.db import migrations, models
from django.db.backends.base.schema import BaseDatabaseSchemaEditor


def fill_in(apps: Apps, schema_editor: BaseDatabaseSchemaEditor) -> None:
    """Both earlier releases were 0.1.0. A window's dates are taken to be those that it was assessed for."""
    assessments = apps.get_model("assessment", "Assessment").objects
    window = apps.get_model("rfc", "Window").objects.filter(pk=models.OuterRef("window"))
    assessments.update(
        release="0.1.0",
        window_starts_on=models.Subquery(window.values("starts_on")),
        window_ends_on=models.Subquery(window.values("ends_on")),
    )
    apps.get_model("assessment", "Measurement").objects.update(release="0.1.0")


def keep_ballots_void(apps: Apps, schema_editor: BaseDatabaseSchemaEditor) -> None:
    """A ballot was void from the moment that a request joined its window."""
    requests = apps.get_model("rfc", "Request").objects
    voted_on = apps.get_model("assessment", "Assessment").objects.filter(entries__request__state="voting")
    for assessment in voted_on.exclude(window=None).distinct():
        joined = requests.filter(window=assessment.window_id, state="submitted").exclude(development="needed")
        first = joined.exclude(entries__assessment=assessment).aggregate(first=models.Min("regrouped_at"))["first"]
        assessment.stale_since = first
        assessment.save(update_fields=["stale_since"])


class Migration(migrations.Migration):
    dependencies = [("assessment", "0009_what_verdicts_rest_on")]

    operations = [migrations.RunPython(each, migrations.RunPython.noop) for each in (fill_in, keep_ballots_void)]
