"""An hour that was pasted twice, left out or taken for a quarter-hour gives valid rows, and a wrong session."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from coupling.files.market_tables.calendar import LONGER_PERIODS
from coupling.files.market_tables.draft import Draft
from coupling.files.tabular.coded import Coded
from coupling.files.tabular.tables import Row, Table
from coupling.wording import counted


def refuse_doubled(rows: Sequence[Row], what: str, advice: str) -> None:
    """`rows` are all of one period. Some may well be alike, but not each of them."""
    contents = [tuple([row[column] for column in row.table.values]) for row in rows]
    if contents.count(contents[0]) > 1 and min(Counter(contents).values()) > 1:
        cause = f"repeats row {rows[0].line}, and each of {what} in this period is there more than once"
        raise rows[contents.index(contents[0], 1)].error(
            f"{cause}. Remove the copies or, if all of them count, {advice}"
        )


def require_one_table(rows: Sequence[Row]) -> None:
    if rows[0].table is not rows[-1].table:
        cause = f"{rows[0].place} has orders of this kind for the same zone, side and period, so they might count twice"
        raise rows[-1].error(f"{cause}. If both count, put them in one table")


def check_zones(draft: Draft, tables: Sequence[Table]) -> None:
    """A zone may lack orders in a period, which is noted."""
    calendar, covered = draft.calendar, defaultdict[str, set[int]](set)
    for table in tables:
        placings = Coded.zipped(table.column("zone"), table.column("period"))
        numbered = defaultdict(list)
        for row in (Row(table, int(positions[-1])) for positions in placings.groups):
            covered[draft.zone(row["zone"])].update(calendar.span(row))
            if not row["period"].minutes and not row["mtu_minutes"]:
                numbered[draft.zone(row["zone"])].append(row)
        for zone, rows in numbered.items():
            starts = {calendar.span(row).start for row in rows}
            if calendar.may_be_longer(starts) or _once_an_hour(draft, rows):
                cause = f"{zone} has orders in {counted(len(starts), 'period')}, but the day has {calendar.periods}"
                raise rows[-1].error(f"{cause}. {LONGER_PERIODS}; if not, add the column mtu_minutes", "period")
    for zone, periods in sorted(covered.items()):
        if missing := calendar.missing(periods):
            draft.notes.append(f"{zone} has no orders in period {missing}")


def _once_an_hour(draft: Draft, rows: Sequence[Row]) -> bool:
    calendar, minutes_past = draft.calendar, {row["period"].minute for row in rows}
    every_hour = calendar.mtu_minutes < 60 and len(rows) * 60 == calendar.periods * calendar.mtu_minutes
    return every_hour and len(minutes_past) == 1 and None not in minutes_past
