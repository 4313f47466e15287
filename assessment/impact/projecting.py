"""What the bundled engine's projections rest on: production's times, and how much of the market the data holds."""

from collections.abc import Sequence
from statistics import fmean

from assessment.impact.models import Basis, Coverage
from assessment.market_data.models import DataSet, StoredSession
from assessment.performance import production
from core.wording import counted, listed
from harness import completing
from harness.rules.projection import Production, of_the_same_auctions
from harness.rules.verdict import Thresholds, duration

ZONES_NAMED = 12


def production_of(data_set: DataSet, sessions: Sequence[StoredSession]) -> Production:
    """The times of these days and of the recent ones, as they are on record now."""
    on_record = production.times(data_set.algorithm, data_set.made_up)
    recent = {str(day): day.seconds() for day in production.recent_days(data_set.algorithm, data_set.made_up)}
    recent = of_the_same_auctions(recent, map(str, sessions))
    own = {name: on_record[name] for name in map(str, sessions) if name in on_record}
    timed = [seconds for seconds in recent.values() if seconds]
    return Production(own | recent, fmean(timed) if timed else None)


def coverage_of(data_set: DataSet, sessions: Sequence[StoredSession]) -> Coverage:
    return Coverage(
        zones=sorted({zone for session in sessions for zone in session.zones}),
        share_of_europe=fmean(completing.share_of_europe(session.usage) for session in sessions),
        partial=any(completing.is_partial(session.zones) for session in sessions),
        declared_whole=data_set.whole_market,
    )


def coverage_in_words(coverage: Coverage) -> str:
    zones = counted(len(coverage.zones), "zone")
    named = f"{zones} ({listed(coverage.zones)})" if len(coverage.zones) <= ZONES_NAMED else zones
    stored = f"The stored days have {named}, and {completing.share_in_words(coverage.share_of_europe)}"
    if coverage.completed:
        return f"{stored}. The rest of Europe is made up, and no line joins it to them"
    return stored + ". The secretariat has declared them to be the whole market" * coverage.partial


def projections_in_words(basis: Basis) -> str:
    known, thresholds = basis.production, basis.thresholds
    if known is None or not isinstance(thresholds, Thresholds):
        return ""
    if known.recent_mean is None and not any(known.times.values()):
        return f"An assumed {duration(thresholds.assumed_seconds)} a session, since production has no time on record"
    if known.recent_mean is None:
        return f"Production's own time of each day, or else an assumed {duration(thresholds.assumed_seconds)}"
    return f"Production's own time of each day, or else its recent mean of {duration(known.recent_mean)}"
