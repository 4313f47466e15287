from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("voting", "0003_indexes_for_lists"),
    ]

    operations = [
        migrations.AlterField(
            model_name="motion",
            name="result",
            field=models.CharField(
                blank=True,
                choices=[
                    ("carried", "Carried"),
                    ("failed", "Not carried"),
                    ("no_quorum", "No quorum"),
                    ("lapsed", "Carried, but without effect: the requests carried fail their assessment together"),
                    ("untested", "Carried, but without effect: the requests carried could not be assessed together"),
                ],
                max_length=20,
            ),
        ),
    ]
