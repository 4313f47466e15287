from django.apps import AppConfig


class VotingConfig(AppConfig):
    name = "voting"

    def ready(self) -> None:
        from rfc.signals import revising, withdrawn
        from voting.services import consulting, deciding

        revising.connect(deciding.follow_revision)
        withdrawn.connect(consulting.close_on_withdrawal)
