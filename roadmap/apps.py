from django.apps import AppConfig


class RoadmapConfig(AppConfig):
    name = "roadmap"

    def ready(self) -> None:
        from rfc.signals import revising
        from roadmap.services.entries import follow_revision
        from roadmap.services.papers import announce_agreement
        from roadmap.studies import forecast, preliminary, prototype  # noqa: F401 (a worker must know their kinds)
        from voting.signals import paper_agreed

        revising.connect(follow_revision)
        paper_agreed.connect(announce_agreement)
