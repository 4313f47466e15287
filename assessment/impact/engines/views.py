from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from accounts import clock
from accounts.models import Algorithm
from assessment.impact import baseline
from assessment.impact.models import EngineVersion


def engines_page(request: HttpRequest) -> HttpResponse:
    today = clock.today()
    algorithms = [
        (label, baseline.setup_on(algorithm, today), EngineVersion.objects.filter(algorithm=algorithm))
        for algorithm, label in Algorithm.choices
    ]
    return render(request, "assessment/monitoring/engines.html", {"algorithms": algorithms, "today": today})
