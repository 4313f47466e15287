from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("assessment", "0019_quality"),
    ]

    operations = [
        migrations.AddField(
            model_name="measurement",
            name="passed_over",
            field=models.JSONField(default=list, help_text="The baseline's operations that do not fit the session."),
        ),
    ]
