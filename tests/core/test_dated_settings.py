import re
from datetime import date

import pytest

from accounts.models import PolicyVersion
from assessment.performance.policies import THRESHOLDS
from changegate.pages.policies import POLICY_FORMS
from core.policies import set_policy
from harness.rules.verdict import Thresholds
from rfc import timeline
from rfc.services.windows import set_frequency
from voting.electorate import VOTING_RULE
from voting.rules.tally import VotingRule

FORM = "/actions/set-thresholds/"
OF_2028 = Thresholds(time_limit_seconds=1200, increase_percent=20)


def schedule(world, policy, starts_on, values, algorithm="day_ahead"):
    set_policy(world.secretariat, policy=policy, algorithm=algorithm, starts_on=starts_on, values=values)


def as_shown(response):
    return {field.name: field.value() for field in response.context["form"] if field.value() is not None}


@pytest.mark.parametrize("slug", POLICY_FORMS)
def test_the_version_with_the_latest_start_date_that_has_come_is_in_force(world, time_machine, slug):
    policy = POLICY_FORMS[slug].policy
    algorithm = policy.algorithms[0]
    for month in (3, 2):
        schedule(world, policy, date(2028, month, 1), policy.default(algorithm), algorithm)
    in_force = []
    for month in (1, 2, 3):
        time_machine.move_to(date(2028, month, 15))
        in_force.append(policy.in_force(algorithm).number)
    assert in_force == [0, 2, 1]


def test_a_ballot_opens_under_the_rule_that_started_last(world, time_machine):
    schedule(world, VOTING_RULE, date(2027, 7, 1), VotingRule("unanimity"))
    schedule(world, VOTING_RULE, date(2027, 6, 1), VotingRule("simple"))
    rfc = world.checked()
    world.assessed(rfc.window)
    time_machine.move_to(date(2027, 7, 2))
    assert world.ballot(rfc.window).rule.method == "unanimity"


def test_each_year_has_the_windows_that_started_last(world):
    for year, count in ((2030, 4), (2029, 3)):
        set_frequency(
            world.secretariat,
            policy=timeline.WINDOWS,
            algorithm="day_ahead",
            starts_on=date(year, 1, 1),
            values=timeline.Frequency(count),
        )
    ends = [timeline.regular_window("day_ahead", date(year, 1, 1)).ends_on.month for year in (2028, 2029, 2030)]
    assert ends == [6, 4, 3]


def test_the_page_says_which_version_is_in_force_coming_or_superseded(world, time_machine):
    for month in (9, 6, 9, 7):
        schedule(world, VOTING_RULE, date(2027, month, 1), VotingRule())
    time_machine.move_to(date(2027, 7, 2))
    page = world.client(world.staff).get("/settings/").text
    assert re.findall(r"Version (\d), from [^<]*<span[^>]*>([\w ]+)", page) == [
        ("3", "Coming"),
        ("1", "Superseded"),
        ("4", "In force"),
        ("2", "Superseded"),
    ]


def test_saving_the_form_as_it_opens_brings_no_future_figure_forward(world):
    schedule(world, THRESHOLDS, date(2028, 1, 1), OF_2028)
    client = world.client(world.secretariat)
    assert client.post(FORM, as_shown(client.get(FORM))).status_code == 302
    assert THRESHOLDS.in_force("day_ahead").values == Thresholds()


@pytest.mark.parametrize(
    ("opened_on", "moved_to", "limit"), [("2027-05-10", "2028-06-01", 1200), ("2028-01-01", "2027-05-10", 1800)]
)
def test_untouched_figures_follow_a_changed_date_before_anything_is_saved(world, opened_on, moved_to, limit):
    schedule(world, THRESHOLDS, date(2028, 1, 1), OF_2028)
    client = world.client(world.secretariat)
    typed = as_shown(client.get(FORM, {"starts_on": opened_on})) | {"starts_on": moved_to, "increase_percent": 30}
    refilled = client.post(FORM, typed)
    assert PolicyVersion.objects.count() == 1
    assert "It now shows them for “Time limit (seconds)”." in refilled.text
    client.post(FORM, as_shown(refilled))
    saved = THRESHOLDS.on("day_ahead", date.fromisoformat(moved_to))
    assert (saved.number, saved.values) == (2, Thresholds(time_limit_seconds=limit, increase_percent=30))


def test_a_form_left_open_does_not_undo_a_colleagues_version(world):
    client = world.client(world.secretariat)
    typed = as_shown(client.get(FORM)) | {"within_limit_percent": 99}
    schedule(world, THRESHOLDS, date(2027, 5, 10), OF_2028)
    client.post(FORM, as_shown(client.post(FORM, typed)))
    assert vars(THRESHOLDS.in_force("day_ahead").values) == vars(OF_2028) | {"within_limit_percent": 99}


@pytest.mark.parametrize(
    ("algorithm", "starts_on", "limit"),
    [("day_ahead", "2027-06-01", 1800), ("day_ahead", "2028-06-01", 1200), ("intraday", "2028-06-01", 900)],
)
def test_the_api_takes_figures_left_out_from_the_version_of_that_algorithm_and_date(world, algorithm, starts_on, limit):
    schedule(world, THRESHOLDS, date(2028, 1, 1), OF_2028)
    body = {"algorithm": algorithm, "starts_on": starts_on, "increase_percent": 30}
    assert world.client(world.secretariat).post(f"/api/v1{FORM}", body, "application/json").status_code == 200
    assert PolicyVersion.objects.last().values["time_limit_seconds"] == limit
