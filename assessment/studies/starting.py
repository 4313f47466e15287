"""Starting a study."""

from accounts.models import User
from assessment.impact import events, running
from assessment.impact.models import Assessment
from assessment.studies.planning import Plan
from core.errors import RefusedError


def start(actor: User, plan: Plan) -> Assessment:
    """For a service to call."""
    study = plan.study
    same = Assessment.objects.filter(study=study.study, data_set=study.data_set, title=study.title)
    if same.filter(state=Assessment.State.RUNNING).exists():
        raise RefusedError("This study is running already.")
    plan.require_room()
    study.started_by = actor
    study.save()
    study.sessions.set(plan.sessions)
    events.STUDY_STARTED.record(actor, study, data_set=str(study.data_set))
    running.advance(study.pk)
    study.refresh_from_db()
    return study
