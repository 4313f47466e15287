"""The volumes and average prices of continuous trading, Art. 20(6). Nothing here is by order, hub or NEMO."""

from datetime import date

from django.db.models import F, QuerySet

from accounts import clock
from assessment.jobs.models import Job
from assessment.market_data.contracts import contract_rows
from assessment.market_data.models import Clearing
from transparency.public.withholding import Data


def _replays() -> QuerySet[Clearing]:
    """Of days that are over. Made-up figures show only while there are no real ones."""
    done = Clearing.objects.filter(
        state=Job.State.DONE, session__data_set__published=True, session__delivery_day__lt=clock.today()
    ).filter(session__withdrawn_at=None)
    return done.filter(session__data_set__made_up=not done.filter(session__data_set__made_up=False).exists())


def days() -> list[date]:
    return list(_replays().dates("session__delivery_day", "day"))


def of_day(day: date | None = None) -> Data | None:
    """By default the newest. Of several data sets that have the day, from the one that counts."""
    found = _replays().filter(session__delivery_day=day) if day else _replays()
    named = F("session__data_set__named_at").asc(nulls_first=True)
    replay = found.select_related("session__data_set").order_by("session__delivery_day", named, "pk").last()
    if replay is None:
        return None
    stored = replay.session
    made_up = {"made_up": stored.data_set.made_up}
    rows = [row | made_up for row in contract_rows(stored.delivery_day, replay.contracts)]
    return {"day": stored.delivery_day, "source": stored.data_set.source, "rows": rows} | made_up


def contracts(day: date | None = None) -> list[Data]:
    return found["rows"] if (found := of_day(day)) else []
