"""What a thousand requests consist of, and the rows that grow from them."""

from collections.abc import Mapping
from datetime import timedelta

from django.db import connection, transaction

from accounts import clock
from accounts.models import Algorithm, Event, Notice
from assessment.impact.models import Assessment, Measurement, Trial
from benchmarks.load.data import past, present
from benchmarks.load.data.bulk import multiply
from benchmarks.load.data.setting import TEXT, Setting, hash_of
from benchmarks.load.data.writer import Writer
from voting.models import Motion, Vote

# With the 25 open requests of `present`, these make a thousand. A round is of eight.
PAST: Mapping[past.Episode, int] = {
    past.passing_round: 72,
    past.failing_round: 8,
    past.type_i: 150,
    past.bug_fix: 100,
    past.research: 20,
    past.withdrawn: 55,
    past.discarded: 9,
    past.corrective_measure: 1,
    past.trial_run: 30,
    past.study: 10,
    past.incident: 20,
}


@transaction.atomic
def add_thousands(setting: Setting, thousands: int, mix: Mapping[past.Episode, int] = PAST, in_full: int = 130) -> None:
    """More of everything, over the same years. Only the last `in_full` episodes keep each session's times."""
    writer, span = Writer(setting), setting.today - timedelta(60) - setting.first_day
    before = {model: writer.batch.last_id(model) for model in (Trial, Motion, Event)}
    episodes = [
        (setting.first_day + span * ((n + 0.5) / (count * thousands)), episode, n)
        for episode, count in mix.items()
        for n in range(count * thousands)
    ]
    for number, (day, episode, n) in enumerate(sorted(episodes, key=lambda each: each[0])):
        writer.in_full, writer.algorithm = number >= len(episodes) - in_full, _in_turns(n)
        episode(writer, day)
    for n in range(thousands):
        writer.algorithm = _in_turns(n)
        present.add_open_work(writer)
    writer.batch.write()
    present.bring_up_to_date()
    _add_runs(before[Trial])
    _add_votes(before[Motion])
    _add_notices(before[Event])


def _in_turns(n: int) -> str:
    """The first of each kind is day-ahead, which pages show unasked, so none is empty at the smaller size."""
    return Algorithm.values[n % 2]


def _add_runs(after: int) -> None:
    through = Assessment.sessions.through._meta.db_table
    sides = {
        f"{side}_{name}": value
        for side in ("before", "after")
        for name, value in {
            "hash": hash_of(side),
            "result": hash_of(side, "result"),
            "seconds": 8.61234567,
            "effort": 123_456_789,
        }.items()
    }
    usage = {"curves": 806_400, "blocks": 4_500, "complex": 100, "flow_based_rows": 19_200}
    multiply(
        Measurement(
            state="done", attempts=1, machine="worker", after_usage=usage, unchanged_effort=123_456_789, **sides
        ),
        f"""assessment_trial t JOIN {through} s ON s.assessment_id = t.assessment_id
        CROSS JOIN (SELECT 'historical' AS name UNION SELECT 'near_future') scenario
        WHERE t.id > {after} AND (t.key = '' OR scenario.name = 'historical') ORDER BY t.id, scenario.name, s.id""",
        trial_id="t.id",
        session_id="s.storedsession_id",
        scenario="scenario.name",
    )


def _add_votes(after: int) -> None:
    """Every party has voted on a closed ballot, and a different half of them on each open one."""
    multiply(
        Vote(sequence=1, choice="for"),
        f"""voting_motion m CROSS JOIN accounts_user u WHERE m.id > {after} AND u.role = 'voter'
        AND (m.result <> '' OR (u.id * 37 + m.ballot_id * 11) %% 50 < 25)""",
        motion_id="m.id",
        party_id="u.party_id",
        cast_by_id="u.id",
    )


def _add_notices(after: int) -> None:
    """The originator's people hear of each event but a draft's, and the secretariat of submissions."""
    now = connection.ops.adapt_datetimefield_value(clock.now() - timedelta(60))
    multiply(
        Notice(text=TEXT, path="/requests/", mailed_at=clock.now()),
        f"""accounts_event e JOIN rfc_request r ON e.subject = 'rfc.request:' || r.id
        JOIN accounts_user u ON u.party_id = r.originator_id OR (u.party_id IS NULL AND e.code = 'rfc.submitted')
        WHERE e.id > {after} AND e.code <> 'rfc.draft_saved' ORDER BY e.id""",
        user_id="u.id",
        key="e.digest",
        created_at="e.created_at",
        read_at=f"CASE WHEN e.created_at < '{now}' THEN e.created_at END",
    )
