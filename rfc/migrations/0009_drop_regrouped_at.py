from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [
        ("rfc", "0008_mend_stored_requests"),
        ("assessment", "0010_earlier_assessments"),  # which moves what it told into `Assessment.stale_since`
    ]

    operations = [migrations.RemoveField(model_name="request", name="regrouped_at")]
