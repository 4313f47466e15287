from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from assessment.impact.models import Assessment
from assessment.studies.lists import StudyList


def all_studies() -> QuerySet[Assessment]:
    return Assessment.objects.exclude(study="").in_brief()


def studies_page(request: HttpRequest) -> HttpResponse:
    return render(request, "assessment/monitoring/studies.html", {"page": StudyList.page(request, all_studies())})
