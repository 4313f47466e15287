"""Searching, filtering, sorting and paging a long list. `parts/list_controls.html` draws the form."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, NamedTuple, TypeVar

import django_filters as filters
from django import forms
from django.core.paginator import Page
from django.db.models import F, OrderBy, QuerySet
from django.db.models.functions import Lower
from django.http import HttpRequest

from core.search import LONGEST_QUERY, keys_matching, matcher
from core.web.fields import DayField
from core.web.listing import Listing
from core.web.views import PAGE_SIZE, page_of
from core.wording import counted

Row = TypeVar("Row")

SHORT = 10  # rows. A list up to this length is read at a glance, and gets no form


class Order:
    def __init__(self, label: str, *by: str | OrderBy) -> None:
        self.label, self.by = label, by


def alphabetical(field: str) -> OrderBy:
    return Lower(field).asc(nulls_last=True)


def rising(field: str) -> OrderBy:
    """Rows without a value come last, which the two databases would not agree on."""
    return F(field).asc(nulls_last=True)


def falling(field: str) -> OrderBy:
    return F(field).desc(nulls_last=True)


def choice(label: str, choices: Any, field: str | None = None, **more: Any) -> filters.ChoiceFilter:
    return filters.ChoiceFilter(field, label=label, choices=choices, empty_label="Any", **more)


class DayFilter(filters.Filter):
    field_class = DayField


class SearchForm(forms.Form):
    q = forms.CharField(label="Search this list", required=False, max_length=LONGEST_QUERY, widget=forms.SearchInput)


class ListFilter(filters.FilterSet):
    """A list names its rows, the fields that its search box reads, its orders and its filters."""

    nouns: ClassVar[tuple[str, ...]]  # as `counted` takes them
    searched: ClassVar[tuple[Any, ...]] = ()
    orders: ClassVar[Mapping[str, Order]]  # by their names in the address. The first is the default

    def get_form_class(self) -> Any:
        sort = _sort_field({name: order.label for name, order in self.orders.items()})
        bases = (super().get_form_class(), *[SearchForm] * bool(self.searched))
        return type("ListForm", bases, {"sort": sort})

    def filter_queryset(self, queryset: QuerySet[Any]) -> QuerySet[Any]:
        asked = self.form.cleaned_data
        for name in self.filters.keys() & asked.keys():
            queryset = self.filters[name].filter(queryset, asked[name])
        order = self.orders[asked.get("sort") or next(iter(self.orders))]
        return queryset.order_by(*order.by, "-pk")  # so that no row is on two pages

    @property
    def rows(self) -> QuerySet[Any] | Sequence[Any]:
        rows = self.qs
        query = self.searched and self.form.cleaned_data.get("q")
        return found_in(rows, query, *self.searched) if query else rows

    @classmethod
    def page(cls, request: HttpRequest, rows: QuerySet[Any] | Listing[Any], **more: Any) -> Page[Any]:
        found = cls(request.GET, rows.rows if isinstance(rows, Listing) else rows, **more)
        shown = Listing(found.rows, rows.lines) if isinstance(rows, Listing) else found.rows
        page = page_of(request, shown)
        vars(page)["controls"] = Controls(found.form, page.paginator.count, cls.nouns)
        return page


def found_in(rows: QuerySet[Any], query: str, *fields: Any) -> Sequence[Any]:
    """The rows that have each word of the query in one of these fields. Only the rows that are shown are loaded."""

    def read(keys: list[Any]) -> list[Any]:
        return list(rows.filter(pk__in=keys))

    return Listing(keys_matching(rows, query, *fields), read)


@dataclass(frozen=True)
class Column(Generic[Row]):
    name: str  # in the address
    label: str
    key: Callable[[Row], Any]  # None for a row that has no value, which comes last in both directions

    def sorted(self, rows: Sequence[Row], descending: bool) -> list[Row]:
        """Equal rows keep their order."""
        valued = sorted((row for row in rows if self.key(row) is not None), key=self.key, reverse=descending)
        return valued + [row for row in rows if self.key(row) is None]


class Heading(NamedTuple):
    label: str
    sort: str  # what its link asks for
    direction: str  # as `aria-sort` takes it. Empty unless the table is sorted by this column


def worked_out_page(
    request: HttpRequest,
    rows: Sequence[Row],
    text: Callable[[Row], str],
    noun: str,
    columns: Sequence[Column[Row]] = (),
    size: int = PAGE_SIZE,
) -> Page[Any]:
    """The same for rows that no query gives. They are their page's answer, so the form waits for a second page."""
    form, headings = SearchForm(request.GET), []
    if columns:
        ways = (("", ""), ("-", ", reversed"))
        form.fields["sort"] = _sort_field(
            {sign + each.name: each.label + way for each in columns for sign, way in ways}
        )
    form.full_clean()
    if query := form.cleaned_data.get("q"):
        has_words = matcher(query)
        rows = [row for row in rows if has_words(text(row))]
    for column in columns:
        asked = form.cleaned_data.get("sort") or columns[0].name
        direction = {column.name: "ascending", f"-{column.name}": "descending"}.get(asked, "")
        headings.append(Heading(column.label, "-" * (direction == "ascending") + column.name, direction))
        if direction:
            rows = column.sorted(rows, direction == "descending")
    page = page_of(request, rows, size)
    vars(page)["controls"] = Controls(form, len(rows), (noun,), size, headings)
    return page


def _sort_field(orders: Mapping[str, str]) -> forms.ChoiceField:
    return forms.ChoiceField(label="Sort by", choices=list(orders.items()), required=False)


@dataclass(frozen=True)
class Controls:
    form: forms.BaseForm
    count: int
    nouns: tuple[str, ...]
    short: int = SHORT
    headings: Sequence[Heading] = ()  # for `parts/sort_heading.html`

    @property
    def narrowed(self) -> bool:
        return bool(set(self.form.changed_data) - {"sort"})

    @property
    def needed(self) -> bool:
        return self.count > self.short or self.narrowed

    @property
    def choices(self) -> list[forms.BoundField]:
        """All fields but the search box."""
        return [field for field in self.form if field.name != "q"]

    @property
    def chosen(self) -> bool:
        """Whether a filter is set, which a narrow screen must then not fold away."""
        return bool(set(self.form.changed_data) - {"q", "sort"} or self.form.errors)

    @property
    def summary(self) -> str:
        found = counted(self.count, *self.nouns)
        if not self.narrowed:
            return found
        if not self.count:
            return f"No {self.nouns[0]} matches. Try other words, or fewer filters."
        return f"{found} {'matches' if self.count == 1 else 'match'}."
