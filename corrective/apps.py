from django.apps import AppConfig
from django.db.models.signals import post_save


class CorrectiveConfig(AppConfig):
    name = "corrective"

    def ready(self) -> None:
        from assessment.market_data.signals import data_imported
        from corrective import study  # noqa: F401 (it registers its kind)
        from corrective.services import announcing, checking
        from voting.models import Escalation

        data_imported.connect(checking.check_usage)
        post_save.connect(announcing.call_off_if_challenged, sender=Escalation)
