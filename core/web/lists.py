"""Searching, filtering, sorting and paging a long list. `parts/list_controls.html` draws the form."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, TypeVar

import django_filters as filters
from django import forms
from django.core.paginator import Page
from django.db.models import F, OrderBy, QuerySet
from django.db.models.functions import Lower
from django.http import HttpRequest

from core.search import LONGEST_QUERY, keys_matching, matcher
from core.web.fields import DayField
from core.web.listing import Listing
from core.web.views import page_of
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
        choices = [(name, order.label) for name, order in self.orders.items()]
        sort = forms.ChoiceField(label="Sort by", choices=choices, required=False)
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
        return _page(request, shown, found.form, cls.nouns)


def found_in(rows: QuerySet[Any], query: str, *fields: Any) -> Sequence[Any]:
    """The rows that have each word of the query in one of these fields. Only those of a slice are read whole."""

    def read(keys: list[Any]) -> list[Any]:
        return list(rows.filter(pk__in=keys))

    return Listing(keys_matching(rows, query, *fields), read)


def searched_page(request: HttpRequest, rows: Sequence[Row], text: Callable[[Row], str], noun: str) -> Page[Any]:
    """For rows that are worked out and not queried, and that have one natural order."""
    form = SearchForm(request.GET)
    if form.is_valid() and (query := form.cleaned_data["q"]):
        has_words = matcher(query)
        rows = [row for row in rows if has_words(text(row))]
    return _page(request, rows, form, (noun,))


@dataclass(frozen=True)
class Controls:
    form: forms.BaseForm
    count: int
    nouns: tuple[str, ...]

    @property
    def narrowed(self) -> bool:
        return bool(set(self.form.changed_data) - {"sort"})

    @property
    def needed(self) -> bool:
        return self.count > SHORT or self.form.has_changed()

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


def _page(request: HttpRequest, rows: Any, form: forms.BaseForm, nouns: tuple[str, ...]) -> Page[Any]:
    page = page_of(request, rows)
    vars(page)["controls"] = Controls(form, page.paginator.count, nouns)
    return page
