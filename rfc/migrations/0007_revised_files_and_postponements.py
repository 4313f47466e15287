from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("rfc", "0006_index_for_search"),
    ]

    operations = [
        migrations.AddField(
            model_name="request",
            name="postponed_from",
            field=models.DateField(
                blank=True, help_text="A go-live up to this day undoes its originator's postponements.", null=True
            ),
        ),
        migrations.AddField(
            model_name="revision",
            name="attachments",
            field=models.ManyToManyField(related_name="+", to="rfc.attachment"),
        ),
    ]
