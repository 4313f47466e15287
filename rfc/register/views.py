"""What imported requests still need, the page for their operations, and the export."""

from io import BytesIO

from django.contrib import messages
from django.core.exceptions import PermissionDenied, ValidationError
from django.db.models import Count, Q
from django.http import FileResponse, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from core.errors import ForbiddenError, RefusedError
from core.service import locked
from core.web import once, unsent
from core.web.views import as_form_data, show_refusal, user_of
from rfc.choices import Type
from rfc.forms.imported import OperationsForm
from rfc.forms.operations import OperationRows, offered, with_uploads
from rfc.lists import LackingList
from rfc.models import Request, SuppliedTable
from rfc.register.export import workbook
from rfc.register.importer import REGISTER
from rfc.services.imported import enter_operations
from rfc.services.tables import TABLE_BYTES
from rfc.zones import nameable_zones

IMPORTS_SHOWN = 10


def overview(request: HttpRequest) -> HttpResponse:
    if not (user := user_of(request)).is_secretariat:
        raise PermissionDenied("Only the secretariat imports requests.")
    type_i = Q(type=Type.NON_NOTIFIABLE)
    counts = Request.objects.filter(imported_on__isnull=False).aggregate(
        all=Count("pk"), type_i=Count("pk", filter=type_i), held_back=Count("pk", filter=Q(held_back=True) & ~type_i)
    )
    context = {
        "counts": counts | {"published": counts["all"] - counts["type_i"] - counts["held_back"]},
        "lacking": LackingList.page(request, Request.objects.lacking_operations().in_brief()),
        "imports": REGISTER.visible_to(user).defer("content", "findings")[:IMPORTS_SHOWN],
    }
    return render(request, "rfc/register/overview.html", context)


def export(request: HttpRequest) -> FileResponse:
    if not user_of(request).oversees:
        raise PermissionDenied("Only the secretariat and regulators can export the whole register.")
    return FileResponse(BytesIO(workbook()), as_attachment=True, filename="register.xlsx")


@unsent.refills
def operations(request: HttpRequest, reference: str) -> HttpResponse:
    user, typed, sending = user_of(request), unsent.typed(request), once.Sending(request)
    rfc = get_object_or_404(Request.objects.visible_to(user), reference=reference)
    then = "imported-requests" if user.is_secretariat else rfc
    if sending.repeats():
        messages.info(request, once.SENT_ALREADY)
        return redirect(then)
    refusal = None
    try:
        enter_operations.check(user, rfc)
    except ForbiddenError as error:
        raise PermissionDenied(str(error)) from None
    except RefusedError as error:
        refusal = error
    data = with_uploads(user, request.POST, request.FILES) if request.FILES and user.party else typed
    form = OperationsForm(data or as_form_data({"version": rfc.version, "markets": rfc.markets}))
    zones = nameable_zones(but=rfc)
    rows = OperationRows(data or as_form_data({}), zones, rfc.algorithm, SuppliedTable.objects.of(user))
    button, _, detail = request.POST.get("do", "").partition(":")
    if data is None:
        rows = rows.showing(rfc.operations)
    elif button in ("save", "none") and not refusal and form.is_valid() & (button == "none" or rows.is_valid()):
        try:
            if button == "save" and not rows.forms:
                raise RefusedError("Add a step, or declare that it has none.")
            entered = rows.operations(rfc.operations) if button == "save" else []
            with locked():
                enter_operations(user, rfc, operations=entered, **form.cleaned_data)
                sending.record()
        except (RefusedError, ValidationError) as error:
            rfc.refresh_from_db()
            show_refusal(form, error)
        else:
            messages.success(request, f"{rfc.former_reference} {'has its' if entered else 'has no'} operations now.")
            return redirect(then)
    else:
        rows.arrange(button, detail)
    context = {"rfc": rfc, "form": form, "rows": rows.forms, "groups": offered(user), "zones": zones}
    shown = {"here": request.path, "refusal": refusal, "typed": data is not None, "refused": button in ("save", "none")}
    return render(request, "rfc/register/operations.html", context | shown)


vars(operations)["upload_bytes"] = 2 * TABLE_BYTES
