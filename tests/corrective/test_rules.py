from datetime import date
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from corrective.rules import dates, kinds, sharing
from corrective.rules.search import Conditions, Performance, next_round, objection, restrictiveness
from corrective.study import caps_within, describe, key_of
from coupling.files.change_reader import change_from_operations
from tests.corrective.trouble import DEAR_BLOCKS, RANGE, USAGE, seconds

seeded = settings(max_examples=40, deadline=None, derandomize=True)


def test_the_dates_of_a_measure_from_30_june_2027():
    start = date(2027, 6, 30)
    assert dates.announce_by(start) == date(2027, 6, 23)
    assert dates.earliest_after_notice(date(2027, 6, 23)) == start
    assert dates.report_by(start) == date(2027, 7, 28)
    assert dates.end_by(start) == date(2028, 2, 29)


def test_the_sharing_rule_cuts_the_excess_and_the_safeguard_in_proportion():
    overall = sharing.overall_limit(8_500, 300)
    assert 10_000 - overall == 1_800
    assert sharing.share(overall, {"A": 6_000, "B": 3_000, "C": 1_000}) == {"A": 4_920, "B": 2_460, "C": 820}


@seeded
@given(st.integers(0, 10**6), st.lists(st.fractions(Fraction(1, 90), 10**6), min_size=1, max_size=20))
def test_limits_are_rounded_down_and_treat_all_alike(overall, usage):
    limits = sharing.share(overall, dict(enumerate(usage)))
    assert overall - len(usage) < sum(limits.values()) <= overall
    assert all(0 <= used * overall / sum(usage) - limits[party] < 1 for party, used in enumerate(usage))


@pytest.mark.parametrize(
    ("operation", "kind", "legal"),
    [
        ({"op": "withdraw_product", "product": "mic"}, "a", False),
        ({"op": "withdraw_product", "product": "blocks"}, "a", True),
        ({"op": "lengthen_mtu", "mtu_minutes": 60}, "a", True),
        ({"op": "limit_feature", "feature": "family_size", "most": 2}, "c", False),
        ({"op": "limit_feature", "feature": "block_hours", "most": 2}, "c", True),
        ({"op": "limit_usage", "product": "complex", "most": 2}, "d", False),
        ({"op": "limit_usage", "product": "curves", "most": 2}, "d", True),
        ({"op": "limit_usage", "product": "flow_based_rows", "most": 2}, "d", True),
        ({"op": "set_parameter", "name": "rough_tolerance", "value": 2}, "e", False),
    ],
)
def test_each_operation_has_its_kind_and_may_limit_a_legal_requirement(operation, kind, legal):
    assert (kinds.kind_of(operation), kinds.limits_legal_requirement([operation])) == (kind, legal)
    assert kinds.faults([operation]) == []


@pytest.mark.parametrize(
    ("operations", "fault"),
    [
        ([], "changes nothing"),
        ([{"op": "scale_usage", "product": "blocks", "factor": 0.5}], "none of the kinds"),
        ([{"op": "withdraw_product", "product": "mic", "zones": ["NORD"]}], "all zones alike"),
        ([{"op": "limit_usage", "product": "linked_blocks", "most": 5}], "no usage range"),
    ],
)
def test_what_is_no_corrective_measure(operations, fault):
    assert fault in " ".join(kinds.faults(operations))


@pytest.mark.parametrize(
    ("starts_on", "same_cause", "same_subject", "carries_on"),
    [
        (date(2028, 3, 29), False, True, True),
        (date(2028, 3, 30), False, True, False),
        (date(2028, 3, 1), False, False, False),
        (date(2029, 1, 1), True, False, True),
    ],
)
def test_a_measure_that_carries_on_another_shares_its_eight_months(starts_on, same_cause, same_subject, carries_on):
    first = dates.Earlier(date(2027, 6, 30), date(2028, 2, 29), same_cause, same_subject)
    assert dates.counts_from(starts_on, [first]) == (first.counts_from if carries_on else starts_on)


def search(costs, cut):
    """The measures that may be applied where the time must fall by `cut` percent, and how to judge any other."""
    conditions, tried = Conditions(USAGE, [caps_within(RANGE, USAGE, 3)], tunable=True), {}
    before = seconds([], costs)[0]

    def outcome(candidate):
        time = seconds(change_from_operations(candidate).operations, costs)[0] / before
        return Performance(time <= 1 - cut / 100, increase_percent=100 * (time - 1))

    while candidates := next_round(conditions, lambda each: outcome(each) if key_of(each) in tried else None):
        tried.update({key_of(each): each for each in candidates})
    pairs = [(each, outcome(each)) for each in tried.values()]
    return [each for each, found in pairs if not objection(each, found, pairs)], outcome


@pytest.mark.parametrize(
    ("costs", "proposed", "kind"),
    [
        ({"complex": 50, "blocks": 50, "parameter": 15}, "Set the engine's parameter", "e"),
        ({"linked_blocks": 40, "complex": 50, "family_size": 15}, "Limit the size of a linked family to 4", "c"),
        ({"complex": 50, "blocks": 50}, "Limit complex orders to 291", "d"),
        ({"mfrr": 20, "flexible": 20, "blocks": 60}, "Withdraw offers of mFRR", "b"),
        ({"complex": 20, "blocks": 80}, "Withdraw complex orders", "a"),
        ({"complex": 20, "flexible": 20, "blocks": 60}, "Withdraw flexible orders", "a"),
        (
            {"complex": 7, "flexible": 1, "linked_blocks": 6, "blocks": 86},
            "Withdraw complex orders in all zones; w",
            "a",
        ),
        (DEAR_BLOCKS, "Limit block orders to 8,245", "d"),
        ({"curves": 95, "blocks": 5}, "Limit curve steps to 43,650", "d"),
    ],
)
def test_the_least_restrictive_measure_that_works(costs, proposed, kind):
    mildest = min(search(costs, 10)[0], key=lambda each: restrictiveness(each, USAGE))
    assert describe(mildest).startswith(proposed)
    assert kinds.kinds_of(mildest) == [kind]


@seeded
@given(
    st.fixed_dictionaries({key: st.integers(1, 100) for key in ("curves", "blocks", "linked_blocks", "complex")}),
    st.integers(0, 100),
    st.integers(1, 60),
)
@pytest.mark.slow
def test_a_legal_requirement_is_limited_only_if_all_else_together_is_not_enough(costs, flexible, cut):
    allowed, outcome = search(costs | {"flexible": flexible}, cut)
    all_else = [{"op": "withdraw_product", "product": key} for key in ("complex", "linked_blocks", "flexible")]
    assert all(outcome(each).works for each in allowed)
    if outcome(all_else).works:
        assert allowed
        assert not any(map(kinds.limits_legal_requirement, allowed))
    else:
        assert all(map(kinds.limits_legal_requirement, allowed))
