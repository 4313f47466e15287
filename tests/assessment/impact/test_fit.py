from assessment.impact import fit
from coupling.changes.products.scale import ScaleUsage
from coupling.changes.specification import operations_to_data
from coupling.changes.zones.add import AddZone
from coupling.changes.zones.remove import MergeZones, RemoveZone
from harness.rules.baseline import undated


def drafts(world, *changes):
    return [world.draft(operations=operations_to_data(each)) for each in changes]


def test_zones_are_followed_through_the_baseline_and_earlier_requests(world):
    data_set = world.data_set()
    old = data_set.zones[0]
    new_zone = AddZone(new_zone="New", like=old, neighbour=old, capacity=100)
    adding, using = drafts(world, [new_zone], [ScaleUsage("blocks", 2, ("New",))])

    assert fit.problems(data_set, [adding, using], []) == []
    assert fit.problems(data_set, [using], [undated([new_zone])]) == []
    assert fit.problems(data_set, [using], [])[0].startswith(
        f"{using.reference} cannot run on {data_set}: unknown zone 'New'; the sessions have {old}"
    )
    assert "the new zone 'New' exists already" in fit.problems(data_set, [adding], [undated([new_zone])])[0]
    assert "an accepted change ends it" in fit.problems(data_set, [adding], [undated([RemoveZone(old)])])[0]


def test_a_conflict_names_both_requests_and_is_told_once(world):
    data_set = world.data_set()
    one, other = data_set.zones[:2]
    merging, scaling = drafts(world, [MergeZones((one, other), "Both")], [ScaleUsage("blocks", 2, (one,))])

    told = [f"{merging.reference} merges the zone {one}, which {scaling.reference} needs."]
    assert fit.conflicts_in([merging, scaling]) == told
    assert fit.problems(data_set, [merging, scaling], []) == fit.problems(data_set, [scaling, merging], []) == told
