from assessment import tasks
from assessment.impact.models import InputsArchive


def inputs_of(world, run):
    """A regulator asks on the run's page, a worker builds the archive, and a script fetches it."""
    client = world.client(world.regulator)
    client.get(f"/runs/{run.pk}/inputs/")
    for row in InputsArchive.objects.all():
        tasks.attempt("InputsArchive", row.pk)
    return client.get(f"/api/v1/runs/{run.pk}/inputs/").getvalue()
