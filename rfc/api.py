"""A request's own content, and its files. `changegate.api.requests` adds what the other apps know of it."""

from typing import Any

from rest_framework import serializers

from core.api.files import download
from core.api.forms import validated
from core.api.reading import plain, routes
from rfc import views
from rfc.forms.request import RequestForm
from rfc.models import Attachment, Request, Revision
from rfc.table_api import TableViewSet

OF_AN_IMPORT = ("former_reference", "imported_on", "operations_pending", "held_back")


class DeadlineSerializer(serializers.Serializer[Any]):
    what = serializers.CharField()
    day = serializers.DateField()
    article = serializers.CharField()
    met = serializers.BooleanField(allow_null=True, help_text="Null where it is met outside Changegate.")


AttachmentSerializer = plain(Attachment, "id", "name", "size", "is_instruction")


RevisionSerializer = plain(
    Revision, "number", "created_at", "note", "content", attachments=AttachmentSerializer(many=True)
)


class RequestSerializer(serializers.ModelSerializer[Request]):
    originator = serializers.CharField(read_only=True)
    zones = serializers.ListField(child=serializers.CharField(), source="zones.codes", read_only=True)
    all_zones = serializers.BooleanField(source="zones.everywhere", read_only=True)
    except_zones = serializers.ListField(child=serializers.CharField(), source="zones.excepted_codes", read_only=True)

    class Meta:
        model = Request
        fields = ["reference", "originator", "state", "version", "window", "issued_at", *Request.CONTENT]
        fields += ["zones", "all_zones", "except_zones"]
        fields += OF_AN_IMPORT
        read_only_fields = ["state", "version", "window", "issued_at", *OF_AN_IMPORT]


class EditSerializer(serializers.Serializer[Any]):
    version = serializers.IntegerField(
        min_value=1,
        max_value=10**8,
        help_text="The version that your edit began at. What others have changed since is kept; a clash gives 409.",
    )
    note = serializers.CharField(default="", allow_blank=True, max_length=2_000, help_text="Needed for an amendment.")


class PatchSerializer(EditSerializer, RequestSerializer):
    class Meta(RequestSerializer.Meta):
        fields = ["version", "note", *Request.CONTENT]
        read_only_fields: list[str] = []


def content_of(body: dict[str, Any], partial: bool) -> dict[str, Any]:
    """The service checks the operations, which are written as in a change file."""
    fields = {name: value for name, value in body.items() if name != "operations"}
    content = validated(RequestForm, fields).content() | {"operations": body.get("operations", [])}
    return {name: content[name] for name in body} if partial else content


urlpatterns = [
    download("exports/requests/", views.request_export, "The requests as a spreadsheet, filtered as their list is"),
    download("attachments/<int:pk>/", views.attachment, "An attachment"),
    download("tables/<int:pk>/file/", views.supplied_table, "A supplied table, as it was sent"),
    *routes({"tables": TableViewSet}),
]
