"""What the users of a server do in these benchmarks. It answers each line of JSON with another.

The earlier commit's Python runs this file too, so it imports nothing from the benchmarks.
"""

import io
import json
import sys
from importlib import import_module
from typing import Any

import django
from django.apps import apps
from django.core.management import call_command

Data = dict[str, Any]


def rows(label: str) -> Any:
    return apps.get_model(label).objects.all()


def user(name: str) -> Any:
    return rows("accounts.User").get(username=name)


def set_up(history: str, changes: list[Data]) -> None:
    """Import the days, and submit the changes to one window, in their order of priority."""
    from accounts import clock
    from changegate.demo.requests import FINER_CURVES
    from rfc.choices import CheckItem
    from rfc.rules.calendar import Calendar
    from rfc.services import review, writing

    call_command("migrate", verbosity=0)
    call_command("import_data", history, name="Benchmark", stdout=io.StringIO())
    party = rows("accounts.Party").create(name="NEMO", kind="nemo")
    staff = rows("accounts.User").create(username="staff", role="staff", party=party)
    secretariat = rows("accounts.User").create(username="secretariat", role="secretariat")
    for change in changes:
        content = FINER_CURVES | change | {"go_live": Calendar().earliest_go_live(clock.today())}
        writing.submit(staff, rfc := writing.create_draft(staff, content=content), early=True)
        review.check(secretariat, rfc, confirmed=CheckItem.values)


def declare_whole() -> None:
    from assessment.market_data import data_sets

    data_sets.declare_whole(user("secretariat"), rows("assessment.DataSet").get())


def amend(change: Data) -> None:
    from rfc.choices import CheckItem
    from rfc.services import review, writing

    rfc = rows("rfc.Request").get(title=change["title"])
    writing.amend(user("staff"), rfc, content=rfc.content | change, version=rfc.version, note="It asks for less.")
    review.check(user("secretariat"), rfc, confirmed=CheckItem.values)


def start() -> None:
    try:
        starting = import_module("assessment.impact.starting")
    except ModuleNotFoundError:
        starting = import_module("assessment.services.starting")
    window, data_set = rows("rfc.Request").first().window, rows("assessment.DataSet").get()
    starting.start_assessment(user("secretariat"), window, data_set=data_set)


def has_ended() -> bool:
    return not rows("assessment.Assessment").filter(state="running").exists()


def findings() -> Data:
    """Of the latest assessment. The runs that would then explain its verdict are dropped."""
    assessment = rows("assessment.Assessment").latest("pk")
    if assessment.state != "done":
        raise SystemExit(assessment.failure)
    for model in apps.get_models():
        if model.__name__ in ("Simulation", "QualityCheck"):
            model.objects.exclude(state="done").update(state="dropped")
    return {
        "trials": [_trial(trial) for trial in assessment.trials.all()],
        "proposals": list(assessment.assessed.order_by("rank").values_list("proposal", flat=True)),
    }


def _trial(trial: Any) -> Data:
    return {
        "titles": [each.request.title for each in trial.assessment.assessed.filter(rank__in=trial.ranks)],
        "verdict": trial.verdict,
        "results": trial.results,
        "runs": list(trial.measurements.values()),
    }


def counts() -> list[Data]:
    return list(rows("assessment.WorkCount").values_list("values", flat=True))


def forget_counts() -> None:
    rows("assessment.WorkCount").delete()


def query(sql: str, *values: Any) -> list[Any]:
    from django.db import connection

    with connection.cursor() as cursor:
        cursor.execute(sql, values)
        return cursor.fetchall()


def hold_the_lock(held: bool) -> None:
    from core.service import PROCEDURE_LOCK

    query(f"SELECT {'pg_advisory_lock' if held else 'pg_advisory_unlock'}(%s)", PROCEDURE_LOCK)


def make_bucket(name: str) -> bool:
    """False until the storage answers."""
    from botocore.exceptions import BotoCoreError, ClientError
    from django.core.files.storage import default_storage

    try:
        default_storage.connection.create_bucket(Bucket=name)
    except (BotoCoreError, ClientError):
        return False
    return True


if __name__ == "__main__":
    django.setup()
    for line in sys.stdin:
        name, *arguments = json.loads(line)
        print(json.dumps(globals()[name](*arguments), default=str), flush=True)
