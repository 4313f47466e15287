"""What each party is told of its limit, and the daily check of every kind of limit (Art. 12(9) and (10))."""

from datetime import date

import pytest
from django.core.management import call_command

from assessment.market_data import daily_figures
from assessment.market_data.models import PartyUsage
from corrective import usage
from corrective.services import announcing, checking
from tests.corrective.trouble import Trouble
from tests.world import fresh

day = date.fromisoformat
DEAR_FAMILIES = {"linked_blocks": 60, "curves": 40, "family_size": 30}


def excesses():
    return [(each.limit.party.name, str(each.day), each.usage) for each in checking.unanswered()]


def test_a_party_with_no_share_is_told(trouble, world):
    trouble.announced()
    told = world.voters[2].notices.first().text
    assert "TSO may submit no complex orders" in told
    assert "It has no share" in told
    assert "NEMO Two may submit 72 complex orders a session" in world.rival_staff.notices.first().text


@pytest.fixture
def families(world, time_machine):
    return Trouble(world, time_machine, DEAR_FAMILIES)


def in_force(trouble, op):
    search = trouble.search()
    key = next(
        row["key"]
        for row in search.study.findings["measures"]
        if row["operations"][0]["op"] == op and not row["objection"]
    )
    measure = trouble.accepted(trouble.propose(search, measure=key, reason="It is simple."))
    trouble.uses("2027-05-01", "blocks", {trouble.world.nemo: 300, trouble.world.rival: 100})
    announcing.announce_start(trouble.secretariat, measure, starts_on=day("2027-06-30"))
    trouble.on("2027-07-02")
    return fresh(measure)


def test_a_limit_on_a_feature_is_checked_against_each_days_largest(families, world):
    measure = in_force(families, "limit_feature")
    assert "may submit 4 blocks in one linked family" in world.voters[2].notices.first().text
    assert usage.unchecked_days(measure) == [day("2027-06-30"), day("2027-07-01")]
    for zone in ("NORD", "SUD"):
        families.uses("2027-06-30", "family_size", {world.nemo: 4, world.rival: 3, world.tso: 4}, zone)
    families.uses("2027-07-01", "family_size", {world.nemo: 5})
    assert (excesses(), usage.unchecked_days(measure)) == ([("NEMO One", "2027-07-01", 5)], [day("2027-07-01")])
    assert "exceeded its limit of 4 blocks in one linked family" in world.regulator.notices.first().text
    assert "family_size" in world.client(world.rival_staff).get(measure.get_absolute_url()).text


def test_the_withdrawal_of_a_kind_of_order_is_checked(families, world):
    measure = in_force(families, "withdraw_product")
    assert usage.unchecked_days(measure) == [day("2027-06-30"), day("2027-07-01")]
    families.uses("2027-06-30", "linked_blocks", {world.nemo: 0, world.rival: 2})
    assert (excesses(), usage.unchecked_days(measure)) == ([("NEMO Two", "2027-06-30", 2)], [day("2027-07-01")])


def test_withdrawing_a_partys_figure_clears_its_excess(trouble, world):
    measure, first = trouble.in_force(), day("2027-06-30")
    trouble.uses("2027-06-30", "complex", {world.nemo: 999, world.rival: 999})
    chosen = {"model": PartyUsage, "algorithm": "day_ahead", "first_day": first, "last_day": first}
    daily_figures.withdraw_figures(world.secretariat, party=world.nemo, reason="Another day's.", **chosen)
    assert excesses() == [("NEMO Two", "2027-06-30", 999)]
    assert first in usage.unchecked_days(measure)


def test_a_table_of_usage_takes_kinds_and_features(world, tmp_path):
    table = tmp_path / "usage.csv"
    rows = [f"2027-05-01,NEMO One,{name},4" for name in ("blocks", "Linked block orders", "family_size")]
    table.write_text("\n".join(["day,party,functionality,count", *rows]))
    call_command("import_data", table)
    assert [row.functionality for row in PartyUsage.objects.all()] == ["blocks", "family_size", "linked_blocks"]
