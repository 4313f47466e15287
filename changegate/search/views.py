from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from changegate.search.results import QueryForm, search
from core.web.views import page_of, user_of

SHOWN_OF_EACH_KIND = 5


def search_page(request: HttpRequest) -> HttpResponse:
    """The first few hits of each kind, or all hits of one kind, in pages."""
    form = QueryForm(request.GET)
    form.full_clean()  # an unknown kind shows them all
    query = form.cleaned_data.get("q", "")
    groups = search(user_of(request), query)
    asked = (group for group in groups if group.kind == form.cleaned_data.get("kind") or len(groups) == 1)
    context = {"form": form, "query": query, "groups": groups, "total": sum(group.count for group in groups)}
    if chosen := next(asked, None):
        page = page_of(request, chosen.hits)
        context |= {"chosen": chosen, "page": page, "shown": [(chosen, page)]}
    else:
        context["shown"] = [(group, group.hits[:SHOWN_OF_EACH_KIND]) for group in groups]
    return render(request, "search/results.html", context)
