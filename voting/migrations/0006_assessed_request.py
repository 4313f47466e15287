from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("assessment", "0012_assessed_requests"), ("voting", "0005_consultations_on_drafts")]

    operations = [migrations.RenameField("motion", "entry", "assessed")]
