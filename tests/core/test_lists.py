"""Searching, filtering, sorting and paging, which all long lists share."""

from datetime import timedelta

from accounts import clock
from accounts.models import Notice
from rfc.models import Request
from tests.transparency.helpers import incident
from tests.world import in_days


def notices(world, count):
    Notice.objects.bulk_create(
        Notice(
            user=world.staff,
            key=str(number),
            text=f"{'Élan' if number % 2 else 'Other'} {number}",
            path="/",
            created_at=clock.now() - timedelta(days=count - number),
        )
        for number in range(count)
    )
    return world.client(world.staff)


def test_a_search_a_filter_and_an_order_hold_from_page_to_page(world):
    client, asked = notices(world, 80), f"/notices/?q=ELAN&since={in_days(-70)}&sort=oldest"
    first, second = client.get(asked), client.get(f"{asked}&page=2")
    assert "35 notices match." in first.text
    assert f"{asked.removeprefix('/notices/')}&page=2".replace("&", "&amp;") in first.text
    shown = [notice.text for answer in (first, second) for notice in answer.context["page"]]
    assert shown == [f"Élan {number}" for number in range(11, 80, 2)]


def test_a_short_list_has_no_form_and_one_narrowed_to_nothing_says_so(world):
    client = notices(world, 10)
    assert "Sort by" not in client.get("/notices/").text
    nothing = client.get("/notices/?q=zebra").text
    assert "No notice matches." in nothing
    assert "Show the whole list" in nothing
    assert "No notices yet" not in nothing


def test_a_bad_filter_is_told_beside_its_field_and_the_rest_still_holds(world):
    answer = notices(world, 12).get("/notices/?q=elan&since=soon&sort=text&page=x")
    assert set(answer.context["page"].controls.form.errors) == {"since", "sort"}
    assert "Enter a date such as" in answer.text
    assert len(answer.context["page"]) == 6


def test_rows_without_a_value_come_last_in_both_directions(world):
    early, late, none = world.draft(go_live="2028-03-15"), world.draft(go_live="2029-03-15"), world.draft()
    Request.objects.filter(pk=none.pk).update(go_live=None)
    client = world.client(world.staff)
    for order, expected in (("go_live", [early, late, none]), ("-go_live", [late, early, none])):
        assert list(client.get("/requests/", {"sort": order}).context["page"]) == expected


def test_every_list_takes_each_of_its_orders_and_choices(world):
    rfc = world.checked()
    assessment = world.assessed(rfc.window)
    incident(world)
    client = world.client(world.secretariat)
    paths = f"""
        /requests/ /notices/ /people/ /parties/ /studies/ /ballots/ /meetings/ /corrective-measures/
        /publishing/reports/ /publishing/incidents/ /publishing/documents/ /publishing/consultations/
        /assessments/{assessment.pk}/runs/ /market-data/{assessment.data_set_id}/
    """
    for path in paths.split():
        whole = client.get(path).context["page"]
        fields = whole.controls.form.fields
        for order, _ in fields["sort"].choices[1:]:
            assert len(client.get(path, {"sort": order}).context["page"]) == len(whole)
        last = {name: list(field.choices)[-1][0] for name, field in fields.items() if hasattr(field, "choices")}
        narrowed = client.get(path, last | {"q": "zebra", "since": in_days(1)}).context["page"]
        assert (narrowed.controls.form.errors, len(narrowed)) == ({}, 0), path


def test_the_work_queue_is_searched_by_a_step_or_its_subject(world):
    wanted, _ = world.submitted(title="Côte blocks"), world.submitted(title="Other")
    steps = world.client(world.secretariat).get("/?q=cote+check").context["steps"]
    assert [step.subject for step in steps] == [wanted]


def test_a_window_is_searched_and_keeps_its_order(world):
    *_, last = [world.submitted(title=title) for title in ("Côte A", "Other", "Côte B")]
    page = world.client(world.staff).get(last.window.get_absolute_url(), {"q": "cote", "sort": "-title"})
    assert [row.rfc.title for row in page.context["rows"]] == ["Côte B", "Côte A"]
    assert '<option value="-title" selected>' in page.text


def test_imported_requests_that_lack_operations_are_found_by_their_former_references(world):
    wanted, other = world.submitted(), world.submitted()
    for rfc, former in ((wanted, "ÄND-1"), (other, "CR-2")):
        Request.objects.filter(pk=rfc.pk).update(
            former_reference=former, imported_on=in_days(0), operations_pending=True
        )
    page = world.client(world.secretariat).get("/requests/imported/?q=and-1")
    assert list(page.context["lacking"]) == [wanted]
    assert "1 request matches." in page.text
