import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0006_tokens_expire"),
        ("assessment", "0006_withdrawn_data"),
        ("rfc", "0006_index_for_search"),
    ]

    operations = [
        migrations.RemoveConstraint(
            model_name="partyusage",
            name="each_usage_once",
        ),
        migrations.RemoveConstraint(
            model_name="productionday",
            name="each_auction_once",
        ),
        migrations.RemoveConstraint(
            model_name="publishedprices",
            name="each_day_priced_once",
        ),
        migrations.RemoveConstraint(
            model_name="tradingday",
            name="each_trading_day_once",
        ),
        migrations.AddField(
            model_name="breach",
            name="sessions",
            field=models.JSONField(
                default=list, help_text="The failing ones that it accounts for, by day and auction."
            ),
        ),
        migrations.AddField(
            model_name="breach",
            name="withdrawn_because",
            field=models.TextField(blank=True),
        ),
        migrations.AddField(
            model_name="breach",
            name="withdrawn_on",
            field=models.DateField(help_text="When it turned out to be none. That closes it too.", null=True),
        ),
        migrations.AddField(
            model_name="breachstep",
            name="partial",
            field=models.BooleanField(default=False, help_text="It is less than the step requires."),
        ),
        migrations.AddField(
            model_name="breachstep",
            name="request",
            field=models.ForeignKey(
                help_text="The measure started.",
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="rfc.request",
            ),
        ),
        migrations.AddField(
            model_name="partyusage",
            name="struck_out_because",
            field=models.TextField(blank=True),
        ),
        migrations.AddField(
            model_name="partyusage",
            name="struck_out_on",
            field=models.DateField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="productionday",
            name="struck_out_because",
            field=models.TextField(blank=True),
        ),
        migrations.AddField(
            model_name="productionday",
            name="struck_out_on",
            field=models.DateField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="publishedprices",
            name="struck_out_because",
            field=models.TextField(blank=True),
        ),
        migrations.AddField(
            model_name="publishedprices",
            name="struck_out_on",
            field=models.DateField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="tradingday",
            name="struck_out_because",
            field=models.TextField(blank=True),
        ),
        migrations.AddField(
            model_name="tradingday",
            name="struck_out_on",
            field=models.DateField(blank=True, null=True),
        ),
        migrations.AddConstraint(
            model_name="partyusage",
            constraint=models.UniqueConstraint(
                condition=models.Q(("struck_out_on", None)),
                fields=("algorithm", "day", "party", "functionality", "zone"),
                name="each_usage_once",
            ),
        ),
        migrations.AddConstraint(
            model_name="productionday",
            constraint=models.UniqueConstraint(
                condition=models.Q(("struck_out_on", None)),
                fields=("algorithm", "day", "auction"),
                name="each_auction_once",
            ),
        ),
        migrations.AddConstraint(
            model_name="publishedprices",
            constraint=models.UniqueConstraint(
                condition=models.Q(("struck_out_on", None)),
                fields=("algorithm", "day", "zone"),
                name="each_day_priced_once",
            ),
        ),
        migrations.AddConstraint(
            model_name="tradingday",
            constraint=models.UniqueConstraint(
                condition=models.Q(("struck_out_on", None)), fields=("algorithm", "day"), name="each_trading_day_once"
            ),
        ),
    ]
