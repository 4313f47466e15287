from django.apps import AppConfig


class TransparencyConfig(AppConfig):
    name = "transparency"

    def ready(self) -> None:
        from assessment.impact.effects.signals import effects_known
        from rfc.signals import became_non_notifiable
        from transparency.services.decisions import add_late_effects, correct_reported_vote, replace_reports_naming
        from transparency.services.reporting import reissue_reports_naming
        from voting.signals import vote_contested

        effects_known.connect(add_late_effects)
        became_non_notifiable.connect(replace_reports_naming)
        became_non_notifiable.connect(reissue_reports_naming)
        vote_contested.connect(correct_reported_vote)
