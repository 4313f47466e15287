import io
from datetime import timedelta
from typing import Any

from django.http import FileResponse, Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.views.decorators.cache import never_cache
from django_htmx.http import HttpResponseClientRefresh

from accounts import clock
from assessment.jobs.models import Job
from assessment.market_data.comparing import data_set_named
from assessment.market_data.models import Upload
from assessment.market_data.uploads.forms import ConfirmForm, DetailsForm
from assessment.market_data.uploads.previewing import shown
from assessment.market_data.uploads.templates import TEMPLATES
from core import audit
from core.web.views import page_of, user_of
from coupling.files.tabular.templates import CONTENT_TYPES

STALLED_AFTER = timedelta(seconds=20)


@never_cache
def upload_page(request: HttpRequest, pk: int) -> HttpResponse:
    user = user_of(request)
    upload = get_object_or_404(Upload.objects.visible_to(user), pk=pk)
    stalled = upload.state == Job.State.WAITING and clock.now() - upload.touched_at > STALLED_AFTER
    context: dict[str, Any] = {"upload": upload, "stalled": stalled}
    if request.headers.get("HX-Request"):
        checking = upload.stage == Upload.Stage.CHECKING
        return render(request, "assessment/_upload_progress.html", context) if checking else HttpResponseClientRefresh()
    preview = upload.preview
    page = page_of(request, preview.corrections)
    context |= {
        "preview": preview,
        "page": page,
        "corrections": [
            (each["row"], each["field"].replace("_", " "), shown(each["before"]), shown(each["after"])) for each in page
        ],
        "data_set": data_set_named(preview.data_set),
        "confirm_form": ConfirmForm(actor=user, subject=upload),
        "again_form": DetailsForm(actor=user, subject=upload),
        "events": audit.history(upload),
    }
    return render(request, "assessment/upload.html", context)


def template_file(request: HttpRequest, kind: str, suffix: str) -> HttpResponseBase:
    if kind not in TEMPLATES or suffix not in CONTENT_TYPES:
        raise Http404
    content = io.BytesIO(TEMPLATES[kind].write(suffix))
    return FileResponse(content, as_attachment=True, filename=f"{kind}.{suffix}", content_type=CONTENT_TYPES[suffix])
